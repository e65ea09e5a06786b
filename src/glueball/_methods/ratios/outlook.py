"""What a run of ratios will give, in words, before its first sample."""

import json
import math
from collections.abc import Iterator, Sequence

from glueball._interface.forecast import Prospect
from glueball._methods.ratios.sampling.tiling import is_wide
from glueball._methods.ratios.units import RatioTuning
from glueball._symmetry.channel import ZERO
from glueball._symmetry.sector import Sector
from glueball._theories.protocol import Annealable

# A ratio gives an energy once it is two errors above zero.
_LARGEST_RELATIVE_ERROR = 0.5


def vacuum_advice(theory: Annealable, sectors: Sequence[Sector]) -> str:
    """For sectors that hold the vacuum, both before a run and in its report."""
    moving = next(channel for channel in theory.light_channels if channel.p != ZERO)
    names = " or ".join(sector.name for sector in sectors)
    return (
        f"[ratios] gives no energy for {names}, only its share of Z, because it holds the vacuum. For the "
        f'lightest mass write [ratios] sectors = ["{moving}"], whose momentum leaves the vacuum out. '
        f"{_standard_method(sectors[0])}"
    ).strip()


def hopeless_sectors(theory: Annealable, sectors: Sequence[Sector]) -> Iterator[str]:
    has_glueballs = theory.critical_extent > 0 and is_wide(theory)
    for sector in sectors:
        channel = sector.lone_channel
        if sector.holds_vacuum:
            yield vacuum_advice(theory, [sector])
        elif has_glueballs and channel and channel.p == channel.e == ZERO:
            yield (
                f"[ratios] will give no energy for {sector.name} at any usual cost, only a bound: its "
                f"glueballs are at least 1.4 times as heavy as the scalar one. {_standard_method(sector)}"
            )


def chosen(tuning: RatioTuning) -> Iterator[str]:
    counts = dict.fromkeys(f"{family.plan.walks} {family.plan.walk_name}" for family in tuning.families)
    slabs = " + ".join(map(str, tuning.levels.innermost))
    yield (
        f"The estimator is {tuning.estimator}{' with subtraction' * bool(tuning.subtraction)}, on slabs of "
        f"{slabs}, with {' or '.join(counts)} on each."
    )
    if tuning.objection:
        yield f"The run file asks for that, but the slabs are too thin: {tuning.objection}."
    elif any(expected.variance is None for expected in tuning.expectations):
        yield "The errors cannot be forecast on a lattice that is nearly deconfined, or so very long."


def expected_errors(tuning: RatioTuning, sectors: Sequence[Sector]) -> Iterator[Prospect]:
    T = tuning.levels.T
    for sector, expected in zip(sectors, tuning.expectations, strict=False):
        if expected.variance is None:
            continue
        if sector.holds_vacuum:
            yield Prospect(f"Z({sector.name})/Z", math.sqrt(expected.variance))
            continue
        error = math.sqrt(expected.variance) / expected.signal / T if expected.signal else None
        yield Prospect(
            f"the energy of {sector.name}", error, _LARGEST_RELATIVE_ERROR / T, _standard_method(sector)
        )


def _standard_method(sector: Sector) -> str:
    if not sector.lone_channel:
        return ""
    quoted = json.dumps(sector.name, ensure_ascii=False)
    return f"For its energy by the standard method, write [variational] sectors = [{quoted}]."
