"""The two methods side by side, and the multiplicity that they give together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyerrors import Obs

from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.variational.levels import Level
from glueball._statistics.linear import analysed
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Comparison:
    """`multiplicity` is over_vacuum × exp(E·T), for the standard method's E; None if that is only a bound."""

    ratio: Ratio
    level: Level
    multiplicity: Obs | None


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
        Comparison(ratio, level, _multiplicity(ratio, level))
        for sector, ratio in ratios
        if ratio.over_vacuum is not None and (level := ground.get((ratio.L, sector.terms)))
    ]


def _multiplicity(ratio: Ratio, level: Level) -> Obs | None:
    return None if level.energy is None else analysed(ratio.over_vacuum * np.exp(level.energy * ratio.T))
