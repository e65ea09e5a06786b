"""The string tension, from the energy of one flux loop round the box."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from pyerrors import Obs

from glueball._action import GaugeAction, OfAction
from glueball._fits.scale import Scale
from glueball._fits.string import root_tension, root_tension_slope
from glueball._interface.reporter import Energy
from glueball._statistics.doubts import Doubtful, doubts_of
from glueball._statistics.linear import analysed

STANDARD = "variational"
EXACT = (STANDARD, "ratio")
# L√σ. Below it, the string's correction takes a third or more off (σL)².
SHORTEST_LOOP = 2.5


@dataclass(frozen=True)
class StringTension(Doubtful, OfAction):
    """`sqrt_sigma` is a√σ, from the `energy` of `sector`. Its error leaves out the `systematic` one.

    Both hold that of the anisotropy. `area` is a_s·a_t·σ, which hardly depends on it.
    """

    action: GaugeAction
    L: int
    T: int
    sector: str
    method: str
    energy: Obs
    sqrt_sigma: Obs
    systematic: float | None
    area: Obs
    _window: float = field(repr=False)  # the energy's part of `systematic`
    _power: float = field(repr=False)  # d ln(a√σ)/d ln ξ
    _json = "L T sector method *sqrt_sigma systematic energy area area_systematic length doubts"

    @property
    def area_systematic(self) -> float | None:
        """From the energy's window."""
        relative = 2 * self._window / self.sqrt_sigma.value
        return None if self.systematic is None else float(relative * self.area.value)

    @property
    def length(self) -> float:
        """L√σ."""
        return float(self.L * self.sqrt_sigma.value)


def string_tensions(scale: Scale, loops: Iterable[Energy]) -> list[StringTension]:
    """One for each L, by rising L: by the standard method if possible, and from the longest T."""
    usable = [row for row in loops if row.energy is not None and row.energy.value > 0]
    best = {row.L: row for row in sorted(usable, key=merit)}
    return [_tension(scale, best[L]) for L in sorted(best) if scale.true_xi is not None]


def merit(row: Energy) -> tuple[bool, bool, int, float]:
    assert row.energy is not None
    return row.method == STANDARD, row.method == "ratio", row.T, -row.energy.dvalue


def _tension(scale: Scale, row: Energy) -> StringTension:
    action, anisotropy = scale.action, scale.anisotropy
    assert row.energy is not None and isinstance(action, GaugeAction)
    sqrt_sigma = analysed(root_tension(scale.true_xi * row.energy, row.L))
    slope = scale.xi * root_tension_slope(scale.xi * row.energy.value, row.L)
    window, power = slope * (row.systematic or 0), float(slope * row.energy.value / sqrt_sigma.value)
    systematic = math.hypot(window, power * sqrt_sigma.value * scale.xi_blur)
    short = f"is from a loop too short for the string formula, with L sqrt(sigma) below {SHORTEST_LOOP}"
    faults = {
        short: row.L * sqrt_sigma.value < SHORTEST_LOOP,
        "has no window error": row.systematic is None,
        "is from an approximate energy": row.method not in EXACT,
    }
    subject = f"the string tension at {action.label} and L = {row.L}"
    doubts = *(f"{subject} {text}" for text, holds in faults.items() if holds), *doubts_of([row, anisotropy])
    place = action, row.L, row.T, row.sector, row.method
    values = row.energy, sqrt_sigma, None if row.systematic is None else systematic
    return StringTension(
        *place, *values, analysed(sqrt_sigma**2 / scale.true_xi), window, power, doubts=doubts
    )
