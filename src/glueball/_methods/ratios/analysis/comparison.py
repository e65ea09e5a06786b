"""The two methods side by side, and the multiplicity that they give together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyerrors import Obs

from glueball._fits.integers import IntegerTest, integer_tests
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._states.level import Level
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import analysed
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Comparison(Doubtful):
    """`multiplicity` is over_vacuum × exp(E·T), for the standard method's E; None if that is only a bound.

    `systematic` is from that of E, and `integers` tests each multiplicity that the sector allows.
    """

    ratio: Ratio
    level: Level
    multiplicity: Obs | None
    systematic: float | None = None
    integers: tuple[IntegerTest, ...] = ()
    _json = (
        "L=ratio.L T=ratio.T sector=ratio.sector ratio_energy=ratio.energy variational_energy=level.energy "
        "multiplicity ratio_energy_systematic=ratio.systematic "
        "variational_energy_systematic=level.systematic multiplicity_systematic=systematic integers doubts"
    )


def compare_methods(
    ratios: Sequence[tuple[Sector, Ratio]], levels: Sequence[tuple[Sector, Level]]
) -> list[Comparison]:
    """Of several runs of the standard method on one volume, that with the longest T is used."""
    ground = {
        (level.L, sector.terms): level
        for sector, level in sorted(levels, key=lambda pair: pair[1].T)
        if level.state == 0 and level.effective
    }
    return [
        _compare(sector, ratio, level)
        for sector, ratio in ratios
        if ratio.over_vacuum is not None and (level := ground.get((ratio.L, sector.terms)))
    ]


def _compare(sector: Sector, ratio: Ratio, level: Level) -> Comparison:
    if level.energy is None:
        return Comparison(ratio, level, None)
    found = analysed(ratio.over_vacuum * np.exp(level.energy * ratio.T))
    relative = None if level.systematic is None else level.systematic * ratio.T
    # An irrep allows one number of states. Twice that would be a second multiplet at the same energy.
    allowed = (
        sector.multiplicities if len(sector.multiplicities) > 1 else [ratio.multiplicity * n for n in (1, 2)]
    )
    tests = integer_tests(float(found.value), float(found.dvalue), relative, allowed)
    return Comparison(
        ratio, level, found, None if relative is None else float(abs(found.value) * relative), tests
    )
