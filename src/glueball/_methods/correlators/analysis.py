"""Amplitudes and matrix elements from two- and three-point functions, however those were sampled.

They are effective values: each is exact where one state dominates its correlators.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import ClassVar, TypeVar

import numpy as np
from pyerrors import Obs

from glueball._fits.window import is_resolved
from glueball._methods.correlators.probes import gaps
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality, analysed

_LARGEST_SHARE = 0.15
NORMALISATION = (
    "States have norm 1 in the finite volume, and operators are L^(-3/2) times a sum over a time slice. For "
    "relativistic states and the operator's density, multiply <0|O|G> by sqrt(2E) and <G|J|G> by 2E L^(3/2), "
    "with E in units of the inverse spatial spacing."
)


@dataclass(frozen=True)
class TwoPoint(Doubtful):
    """A projected `correlator` needs a whole slab between the sources. `plain` is without its projectors.

    `energy` is ln C(t)/C(t+1), and `amplitude` is |⟨0|O|G⟩| = √(C(t) e^(energy·t)). They are None unless both
    C are resolved and C falls. One sample carries at most `largest_share` of C(t), and `amplitude_share` of
    either C. Where C(t) has subtraction, `unsubtracted` is the exact estimate.
    """

    _json = "t plain correlator projected unsubtracted energy amplitude largest_share amplitude_share doubts"
    t: int
    plain: Obs | None
    correlator: Obs | None
    energy: Obs | None
    amplitude: Obs | None
    largest_share: float | None
    amplitude_share: float | None
    unsubtracted: Obs | None = None

    @property
    def projected(self) -> Obs | None:
        """Another name of `correlator`."""
        return self.correlator


@dataclass(frozen=True)
class ThreePoint(Doubtful):
    """J stands t1 after the source and t2 before the sink. A scalar J has its vacuum value subtracted.

    `matrix_element` is the reduced ⟨G‖J‖G⟩, or None if the two-point function at t1 + t2 is not resolved.
    `slope` is dE/dβ at fixed ξ and u_s, where J is the whole action of a gauge theory. One sample carries
    at most `largest_share` of either function. Where they have subtraction, `unsubtracted` is the exact
    estimate of the matrix element.
    """

    _json = (
        "insertion operator t1 t2 correlator projected matrix_element unsubtracted slope largest_share doubts"
    )
    insertion: str
    operator: str
    t1: int
    t2: int
    correlator: Obs
    matrix_element: Obs | None
    slope: Obs | None
    largest_share: float | None
    unsubtracted: Obs | None = None

    @property
    def projected(self) -> Obs:
        """Another name of `correlator`."""
        return self.correlator


Row = TypeVar("Row", TwoPoint, ThreePoint)


@dataclass(frozen=True)
class Correlator(Doubtful):
    """All that one source operator gives on one lattice, with slabs of thickness `slab` or more."""

    _json = (
        "L T sector operator slab tiling chains configs two_point three_point backward folders=agreement "
        "normalisation doubts"
    )
    normalisation: ClassVar[str] = NORMALISATION
    method: str = field(repr=False)  # whose samples it uses, and whose doubts it shares
    L: int
    T: int
    sector: str
    operator: str
    slab: int
    chains: int  # the samples
    configs: int
    two_point: tuple[TwoPoint, ...]  # indexed by the separation
    three_point: tuple[ThreePoint, ...]
    agreement: Quality | None  # the χ² between folders, of one C(t)
    backward: float | None = None  # about the part of the last C(t) that has run round the back
    tiling: tuple[int, ...] | None = None  # the thicknesses of the slabs, if they differ

    @property
    def source(self) -> str:
        """`operator`, by a name that a three-point row does not have for its insertion."""
        return self.operator

    def _sources(self) -> tuple[()]:
        """A doubt on one separation is not one on all."""
        return ()


def two_points(
    correlator: Sequence[Obs | None], plain: Sequence[Obs] = (), exact: Sequence[Obs | None] = ()
) -> tuple[TwoPoint, ...]:
    rows = []
    for t, (unprojected, now, later, unsubtracted) in enumerate(
        zip_longest(plain, correlator, correlator[1:], exact)
    ):
        energy = amplitude = share = None
        if now is not None and later is not None and _falls(now, later):
            energy = analysed(np.log(now / later))
            amplitude = analysed(np.sqrt(now) * np.exp(energy * t / 2))
            share = largest_share(now, later)
        own_share = None if now is None else largest_share(now)
        doubts = _share_doubts(share or own_share)
        rows.append(
            TwoPoint(t, unprojected, now, energy, amplitude, own_share, share, unsubtracted, doubts=doubts)
        )
    return tuple(rows)


def three_point(
    insertion: str, operator: str, t: int, connected: Obs, two: Obs, to_slope: float | None = None
) -> ThreePoint:
    """J is half-way. `two` must come from the same estimates as `connected`, for their noise to cancel.

    `to_slope` is the factor from the matrix element to dE/dβ.
    """
    element = analysed(connected / two) if is_resolved(two) else None
    slope = analysed(element * to_slope) if to_slope and element is not None else None
    share = largest_share(connected, two)
    numbers = analysed(connected), element, slope, share
    return ThreePoint(insertion, operator, *gaps(t), *numbers, doubts=_share_doubts(share))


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


def _falls(now: Obs, later: Obs) -> bool:
    return is_resolved(now) and is_resolved(later) and now.value > later.value


def _share_doubts(share: float | None) -> tuple[str, ...]:
    text = f"one sample carries over {_LARGEST_SHARE:.0%} of a correlator, so the error is uncertain"
    return (text,) if (share or 0) > _LARGEST_SHARE else ()
