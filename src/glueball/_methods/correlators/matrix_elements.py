"""Effective matrix elements: each is exact where one state dominates its correlators."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from pyerrors import Obs

from glueball._fits.window import is_resolved
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import analysed

_LARGEST_SHARE = 0.15
NORMALISATION = (
    "States have norm 1 in the finite volume, and operators are L^(-3/2) times a sum over a time slice. For "
    "relativistic states and the operator's density, multiply <0|O|G> by sqrt(2E) and <G|J|G> by 2E L^(3/2)."
)


@dataclass(frozen=True)
class TwoPoint(Doubtful):
    """`plain` has no projector, and is given up to T/2. `projected` needs a whole slab between the sources.

    `energy` is ln C(t)/C(t+1) of the projected one, and `amplitude` is |⟨0|O|G⟩| = √(C(t) e^(energy·t)).
    They are None unless both C are resolved and C falls. One configuration carries at most `largest_share`
    of the projected C(t), and `amplitude_share` of either C.
    """

    t: int
    plain: Obs | None
    projected: Obs | None
    energy: Obs | None
    amplitude: Obs | None
    largest_share: float | None
    amplitude_share: float | None


@dataclass(frozen=True)
class ThreePoint(Doubtful):
    """J stands t1 after the source and t2 before the sink. A scalar J has its vacuum value subtracted.

    `matrix_element` is the reduced ⟨G‖J‖G⟩, or None if the two-point function at t1 + t2 is not resolved.
    One configuration carries at most `largest_share` of either function.
    """

    insertion: str
    operator: str
    t1: int
    t2: int
    projected: Obs
    matrix_element: Obs | None
    largest_share: float | None


def largest_share(*sums: Obs) -> float | None:
    """The largest part of any of these means that one sample carries. None if a mean is zero.

    A quotient must be judged by its two sides, since a sample that carries both hardly moves it.
    """
    if not all(mean.value for mean in sums):
        return None
    return max(
        float(np.abs(mean.deltas[name] + mean.r_values[name]).max() / abs(mean.value) / mean.N)
        for mean in sums
        for name in mean.deltas
    )


def two_points(plain: Sequence[Obs], projected: Sequence[Obs | None]) -> tuple[TwoPoint, ...]:
    rows = []
    for t, (unprojected, now, later) in enumerate(zip_longest(plain, projected, projected[1:])):
        energy = amplitude = share = None
        if now is not None and later is not None and _falls(now, later):
            energy = analysed(np.log(now / later))
            amplitude = analysed(np.sqrt(now) * np.exp(energy * t / 2))
            share = largest_share(now, later)
        own_share = None if now is None else largest_share(now)
        doubts = _share_doubts(share or own_share)
        rows.append(TwoPoint(t, unprojected, now, energy, amplitude, own_share, share, doubts=doubts))
    return tuple(rows)


def _falls(now: Obs, later: Obs) -> bool:
    return is_resolved(now) and is_resolved(later) and now.value > later.value


def three_point(
    insertion: str, operator: str, t1: int, t2: int, three: Obs, two: Obs, background: Obs | float
) -> ThreePoint:
    """`two` must come from the same slab estimates as `three`, for their noise to cancel."""
    connected = analysed(three - background * two)
    element = analysed(connected / two) if is_resolved(two) else None
    share = largest_share(connected, two)
    return ThreePoint(insertion, operator, t1, t2, connected, element, share, doubts=_share_doubts(share))


def _share_doubts(share: float | None) -> tuple[str, ...]:
    text = f"one sample carries over {_LARGEST_SHARE:.0%} of a correlator, so the error is uncertain"
    return (text,) if (share or 0) > _LARGEST_SHARE else ()
