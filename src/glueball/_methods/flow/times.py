"""The flow times: where the measurements are, and where t0 is."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from glueball._theories.gauge.flow import Interval


def reference_energy(colours: int) -> float:
    """t²⟨E⟩ at t0. It is 0.3 for SU(3), and the same 't Hooft coupling at leading order for other groups."""
    return 0.3 * (colours**2 - 1) / colours / (8 / 3)


def longest_time(L: int, T: int) -> float:
    """Where the smoothing radius √(8t) is half the box."""
    return min(L, T) ** 2 / 32


def halved(intervals: Sequence[Interval]) -> list[Interval]:
    """Twice the steps and twice the measurements, so that a comparison checks the interpolation too."""
    return [[size / 2 for size in interval] for interval in intervals for _ in range(2)]


def times_of(intervals: Sequence[Interval]) -> NDArray[np.float64]:
    return np.cumsum([sum(interval) for interval in intervals])
