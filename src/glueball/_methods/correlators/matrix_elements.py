"""Effective matrix elements: each is exact where one state dominates its correlators."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from pyerrors import Obs

from glueball._fits.window import is_resolved
from glueball._statistics.linear import analysed

NORMALISATION = (
    "States have norm 1 in the finite volume, and operators are L^(-3/2) times a sum over a time slice. For "
    "relativistic states and the operator's density, multiply <0|O|G> by sqrt(2E) and <G|J|G> by 2E L^(3/2)."
)


@dataclass(frozen=True)
class TwoPoint:
    """`plain` has no projector, and is given up to T/2. `projected` needs a whole slab between the sources.

    `energy` is ln C(t)/C(t+1) of the projected one, and `amplitude` is |⟨0|O|G⟩| = √(C(t) e^(energy·t)).
    They are None unless both C are resolved.
    """

    t: int
    plain: Obs | None
    projected: Obs | None
    energy: Obs | None
    amplitude: Obs | None


@dataclass(frozen=True)
class ThreePoint:
    """J stands t1 after the source and t2 before the sink. A scalar J has its vacuum value subtracted.

    `matrix_element` is the reduced ⟨G‖J‖G⟩, or None if the two-point function at t1 + t2 is not resolved.
    """

    insertion: str
    operator: str
    t1: int
    t2: int
    projected: Obs
    matrix_element: Obs | None


def two_points(plain: Sequence[Obs], projected: Sequence[Obs | None]) -> tuple[TwoPoint, ...]:
    rows = []
    for t, (unprojected, now, later) in enumerate(zip_longest(plain, projected, projected[1:])):
        energy = amplitude = None
        if now is not None and later is not None and is_resolved(now) and is_resolved(later):
            energy = analysed(np.log(now / later))
            amplitude = analysed(np.sqrt(now) * np.exp(energy * t / 2))
        rows.append(TwoPoint(t, unprojected, now, energy, amplitude))
    return tuple(rows)


def three_point(
    insertion: str, operator: str, t1: int, t2: int, three: Obs, two: Obs, background: Obs | float
) -> ThreePoint:
    """`two` must come from the same slab estimates as `three`, for their noise to cancel."""
    connected = analysed(three - background * two)
    element = analysed(connected / two) if is_resolved(two) else None
    return ThreePoint(insertion, operator, t1, t2, connected, element)
