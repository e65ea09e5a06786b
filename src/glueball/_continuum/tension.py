"""The string tension, from the energy E = σL √(1 − 2π/(3σL²)) of one flux loop round the box."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from pyerrors import Obs

from glueball._interface.reporter import Energy
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import analysed
from glueball._symmetry.channel import ZERO
from glueball._symmetry.sector import Sector

STANDARD = "variational"
# L√σ. Below it, the string's correction takes a third or more off (σL)².
SHORTEST_LOOP = 2.5


@dataclass(frozen=True)
class StringTension(Doubtful):
    """`sqrt_sigma` is a√σ, from the `energy` of `sector`. Its error leaves out the `systematic` one."""

    beta: float
    L: int
    T: int
    sector: str
    method: str
    energy: Obs
    sqrt_sigma: Obs
    systematic: float | None

    @property
    def length(self) -> float:
        """L√σ."""
        return float(self.L * self.sqrt_sigma.value)


def is_loop_at_rest(sector: Sector) -> bool:
    """Whether its lightest state is one fundamental flux loop round one axis, at rest."""
    return all(
        weight > 0
        and sorted(map(abs, channel.e or ZERO)) == [0, 0, 1]
        and channel.p in (None, ZERO)
        and -1 not in (channel.P, channel.C)
        for channel, weight in sector.terms
    )


def string_tensions(beta: float, loops: Iterable[Energy]) -> list[StringTension]:
    """One for each L, by rising L: by the standard method if possible, and from the longest T."""
    usable = [row for row in loops if row.energy is not None and row.energy.value > 0]
    best = {row.L: row for row in sorted(usable, key=_merit)}
    return [_tension(beta, best[L]) for L in sorted(best)]


def _merit(row: Energy) -> tuple[bool, bool, int, float]:
    assert row.energy is not None
    return row.method == STANDARD, row.method == "ratio", row.T, -row.energy.dvalue


def _tension(beta: float, row: Energy) -> StringTension:
    assert row.energy is not None
    root = np.sqrt((math.pi / 3) ** 2 + (row.L * row.energy) ** 2)
    sqrt_sigma = analysed(np.sqrt(math.pi / 3 + root) / row.L)
    slope = float(row.energy.value / (2 * root.value * sqrt_sigma.value))
    systematic = None if row.systematic is None else slope * row.systematic
    place = beta, row.L, row.T, row.sector, row.method
    doubts = *_doubts(beta, row, row.L * sqrt_sigma.value), *row.doubts
    return StringTension(*place, row.energy, sqrt_sigma, systematic, doubts=doubts)


def _doubts(beta: float, row: Energy, length: float) -> list[str]:
    short = f"is from a loop too short for the string formula, with L sqrt(sigma) below {SHORTEST_LOOP}"
    doubts = {
        short: length < SHORTEST_LOOP,
        "has no window error": row.systematic is None,
        "is from an approximate energy": row.method not in (STANDARD, "ratio"),
    }
    subject = f"the string tension at beta = {beta:g} and L = {row.L}"
    return [f"{subject} {text}" for text, holds in doubts.items() if holds]
