"""How large the time series are, and how large they may be."""

from collections.abc import Mapping, Sequence

from glueball._errors import GlueballError
from glueball._execution.memory import gigabytes, limit_origin, machine_memory
from glueball._methods.variational.recording import SERIES_DTYPE
from glueball._operators.irreducible import Label
from glueball._operators.projections import component_waves
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import SymmetryGroup

_LARGEST_UNIT_BYTES = 10**9  # it travels as one message
# A run holds all its samples in memory, and a report a second copy.
_MEMORY_OVER_SERIES = 3


def configuration_bytes(labels: Mapping[Channel, Sequence[Label]], group: SymmetryGroup, T: int) -> int:
    numbers = sum(len(own) * len(component_waves(channel, group)) for channel, own in labels.items())
    return T * numbers * SERIES_DTYPE.itemsize


def check_unit(each: int, chains: int, measurements: int) -> None:
    if (size := each * chains * measurements) > _LARGEST_UNIT_BYTES:
        most = _LARGEST_UNIT_BYTES // (each * chains)
        raise GlueballError(
            f"[variational] series would keep {gigabytes(size)} of each work unit, and the limit is "
            f"{gigabytes(_LARGEST_UNIT_BYTES)}: write measurements = {most} or fewer"
        )


def checked_total(each: int, configs: int) -> str:
    memory = machine_memory()
    if (size := each * configs) > (most := memory // _MEMORY_OVER_SERIES):
        raise GlueballError(
            f"[variational] series would keep {gigabytes(size)} of {configs:,} configurations, but they must "
            f"fit in a third of the {gigabytes(memory)}{limit_origin(memory)} of memory: "
            f"ask for at most {most // each:,} configurations, or list fewer sectors"
        )
    return f"The series will take about {size / 1e6:,.1f} MB, at {each / 1e3:,.1f} kB a configuration."
