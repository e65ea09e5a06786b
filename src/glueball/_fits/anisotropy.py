"""The true anisotropy ξ = a_s/a_t, from the dispersion relation E² = M² + p²/ξ² of one state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from glueball._action import Action, OfAction
from glueball._fits.window import QUOTED_SIGMAS
from glueball._statistics.doubts import Doubtful
from glueball._statistics.least_squares import fit_polynomial
from glueball._statistics.linear import analysed

if TYPE_CHECKING:
    from pyerrors import Obs


@dataclass(frozen=True)
class Anisotropy(Doubtful, OfAction):
    """The true a_s/a_t as `measured` in one box, from the `source` "flux loop", "glueball" or "flow".

    Its error leaves out the `systematic` one. Of each action, the results rest on the one that is `used`.
    """

    action: Action
    L: int
    T: int
    source: str
    measured: Obs
    systematic: float | None
    sectors: tuple[str, ...] = ()
    used: bool = False
    _json = "L T source sectors measured systematic used doubts"

    @property
    def xi(self) -> float | None:
        """The bare one."""
        return self.action.known_xi

    @cached_property
    def _total(self) -> Obs:
        """With the systematic error as a source of its own, which all that is derived from it shares."""
        from pyerrors import cov_Obs

        if not self.systematic:
            return self.measured
        return analysed(self.measured + cov_Obs(0.0, self.systematic**2, f"anisotropy {self.action.name}"))


class Moving(NamedTuple):
    """An energy and its systematic error, at the momentum `p` in units of 1/a_s."""

    p: tuple[float, ...]
    energy: Obs
    systematic: float


def fit_anisotropy(points: Sequence[Moving], *, extended: bool) -> tuple[Obs, float] | None:
    """ξ and its systematic error, from two or more |p|. None unless the energy rises with p.

    An `extended` state is a flux loop. Its links share the momentum, so that each feels only a small one.
    """
    points = sorted(points, key=lambda point: math.hypot(*point.p))
    p2 = [sum(k**2 for k in point.p) for point in points]
    squares = [point.energy**2 for point in points]
    slope = _slope(p2, squares)
    if slope.value < QUOTED_SIGMAS * slope.dvalue:
        return None
    steps = np.diag([2 * point.energy.value * point.systematic for point in points])
    shifts = np.array(
        [_slope(p2, [y + dy for y, dy in zip(squares, step, strict=True)]).value for step in steps]
    )
    # The heavier states are much the same at each momentum, so half of each window's variance is common.
    variance = (np.sum((shifts - slope.value) ** 2) + np.sum(shifts - slope.value) ** 2) / 2
    if len(points) > 2:
        change = analysed(_slope(p2[:-1], squares[:-1]) - slope)
        variance += max(0.0, change.value**2 - change.dvalue**2)
    if not extended:
        on_the_lattice = [sum((2 * math.sin(k / 2)) ** 2 for k in point.p) for point in points]
        variance += (_slope(on_the_lattice, squares).value - slope.value) ** 2
    xi = analysed(slope**-0.5)
    return xi, float(xi.value * math.sqrt(variance) / (2 * slope.value))


def _slope(p2: Sequence[float], squares: Sequence[Obs]) -> Obs:
    return fit_polynomial(p2, squares, 1).parameters[1]
