"""The string tension, from the energy of one flux loop round the box."""

from collections.abc import Iterable
from dataclasses import dataclass

from pyerrors import Obs

from glueball._action import GaugeAction, OfAction
from glueball._fits.string import root_tension, root_tension_slope
from glueball._interface.reporter import Energy
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import analysed

STANDARD = "variational"
# L√σ. Below it, the string's correction takes a third or more off (σL)².
SHORTEST_LOOP = 2.5


@dataclass(frozen=True)
class StringTension(Doubtful, OfAction):
    """`sqrt_sigma` is a√σ, from the `energy` of `sector`. Its error leaves out the `systematic` one."""

    action: GaugeAction
    L: int
    T: int
    sector: str
    method: str
    energy: Obs
    sqrt_sigma: Obs
    systematic: float | None
    _json = "L T sector method *sqrt_sigma systematic energy length doubts"

    @property
    def length(self) -> float:
        """L√σ."""
        return float(self.L * self.sqrt_sigma.value)


def string_tensions(action: GaugeAction, xi: float, loops: Iterable[Energy]) -> list[StringTension]:
    """One for each L, by rising L: by the standard method if possible, and from the longest T."""
    usable = [row for row in loops if row.energy is not None and row.energy.value > 0]
    best = {row.L: row for row in sorted(usable, key=_merit)}
    return [_tension(action, xi, best[L]) for L in sorted(best)]


def _merit(row: Energy) -> tuple[bool, bool, int, float]:
    assert row.energy is not None
    return row.method == STANDARD, row.method == "ratio", row.T, -row.energy.dvalue


def _tension(action: GaugeAction, xi: float, row: Energy) -> StringTension:
    assert row.energy is not None
    sqrt_sigma = analysed(root_tension(xi * row.energy, row.L))
    slope = xi * root_tension_slope(xi * row.energy.value, row.L)
    systematic = None if row.systematic is None else slope * row.systematic
    short = f"is from a loop too short for the string formula, with L sqrt(sigma) below {SHORTEST_LOOP}"
    faults = {
        short: row.L * sqrt_sigma.value < SHORTEST_LOOP,
        "has no window error": row.systematic is None,
        "is from an approximate energy": row.method not in (STANDARD, "ratio"),
    }
    subject = f"the string tension at {action.label} and L = {row.L}"
    doubts = *(f"{subject} {text}" for text, holds in faults.items() if holds), *row.doubts
    place = action, row.L, row.T, row.sector, row.method
    return StringTension(*place, row.energy, sqrt_sigma, systematic, doubts=doubts)
