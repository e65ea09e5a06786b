"""How much one run file may ask for (docs/reference/run-file.md). Stored runs are not held to it."""

from collections.abc import Sized
from typing import Any

import numpy as np

from glueball._errors import GlueballError
from glueball._execution.memory import gigabytes, limit_origin, machine_memory
from glueball._interface.parameters import Parameters
from glueball._runs.runfile import lattices_of

RUN_FILE_BYTES = 2**18
MOST_ENTRIES = 64
MOST_CHARACTERS = 256
# The operators are every loop at every level, and their correlators go with the square of that.
_FEWER_ENTRIES = {"loops": 16, "smearing": 16}
_FEWEST_FIELDS = 4  # that any method holds
_ADVICE = dict.fromkeys(
    ["beta", "L", "T", "sectors"], "; divide them among several run files, and report on the folders together"
)


def check_size(section: str, key: str, value: Any) -> None:
    if key == "files":
        return
    entries = value if _is_list(value) else [value]
    # One tiling may be given without the outer list, and then has up to T slabs.
    most = 4096 if key == "tiling" else _FEWER_ENTRIES.get(key, MOST_ENTRIES)
    if len(entries) > most:
        raise GlueballError(
            f"[{section}] {key} has {len(entries):,} entries, and the limit is {most}{_ADVICE.get(key, '')}"
        )
    for entry in entries:
        if isinstance(entry, str) and len(entry) > MOST_CHARACTERS:
            raise GlueballError(
                f"[{section}] {key} has a text of {len(entry):,} characters, "
                f"and the limit is {MOST_CHARACTERS}"
            )


def check_volume(parameters: Parameters) -> None:
    """Comes before the methods check their sections or count their memory, which takes time of order L³."""
    T = max((T for _, T in lattices_of(parameters)), default=2)
    field, memory = parameters.theory.field_bytes(T), machine_memory()
    if _FEWEST_FIELDS * field > memory:
        raise GlueballError(
            f"the lattice with {parameters.lattice.for_times([T]).label} needs about {gigabytes(field)} "
            f"for each of several fields, but may have {gigabytes(memory)}{limit_origin(memory)} of memory: "
            "use a smaller lattice"
        )


def _is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sized) and not isinstance(value, str)
