"""The steps of the Wilson flow, and a flow between whose stretches a task can stop."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from glueball._device import device
from glueball._device.protocol import Interval
from glueball._store.rounds import rounds
from glueball._theories.protocol import Fields, Sized

STEP, SMALLEST_STEP = 0.125, 0.001
# The fastest mode of a smooth isotropic field decays at the rate 16, and the rule is stable up to 2.51 / 16.
LARGEST_STEP = 0.15
CHARGE_SIGN = "Q takes time as the first axis, so its sign is opposite to MILC's and GLU's."
LONGEST_FLOW = 1000

_SHORT_INTERVALS = 2  # of half steps, while the field is rough
_INTERVALS_PER_TIME = 6  # late in the flow, where its observables change slowly
_STEP_IN_SWEEPS = 4  # with its share of the measurements
_STRETCH_SECONDS = 1.0  # nominal


def intervals_to(end: float, step: float, xi: float = 1) -> list[Interval]:
    """They stop at the first measurement from `end` on, but not before there are enough to interpolate.

    With the anisotropy `xi` as the flow's weight, the step shrinks as the fastest mode's rate grows.
    """
    step /= max(1, (12 + 4 * xi**2) / 16)
    intervals: list[Interval] = [[step / 2] * 2] * _SHORT_INTERVALS
    time = _SHORT_INTERVALS * step
    while time < end or len(intervals) <= _SHORT_INTERVALS:
        intervals.append([step] * max(2, int(time / step / _INTERVALS_PER_TIME)))
        time += sum(intervals[-1])
    return intervals


def intervals_ending_at(end: float, step: float = STEP, xi: float = 1) -> list[Interval]:
    """The same steps, but the last is cut to end just there."""
    intervals, left = list[list[float]](), end
    for interval in intervals_to(end, step, xi):
        intervals.append([])
        for size in interval:
            if left > 0:
                intervals[-1].append(min(size, left))
            left -= size
    return [interval for interval in intervals if interval] or [[]]


def halved(intervals: Sequence[Interval]) -> list[Interval]:
    """Twice the steps and twice the measurements, so that a comparison checks the interpolation too."""
    return [[size / 2 for size in interval] for interval in intervals for _ in range(2)]


def times_of(intervals: Sequence[Interval]) -> NDArray[np.float64]:
    return np.cumsum([sum(interval) for interval in intervals])


def flowable(fields: Fields) -> Fields:
    """A copy that the device can flow."""
    return fields.astype(np.complex64, order="C")


def flow_sweeps(intervals: Sequence[Interval]) -> int:
    """The nominal cost."""
    return _STEP_IN_SWEEPS * sum(map(len, intervals))


def measure_flow(
    theory: Sized, fields: Fields, intervals: Sequence[Interval], xi: float = 1
) -> NDArray[np.float32]:
    """[replica, quantity, interval], on a copy of the fields.

    The quantities are E and Q, and then the magnetic part of E unless the action is isotropic.
    """
    fields, parts = flowable(fields), list[np.ndarray]()
    longest = max(1, *map(len, intervals))
    seconds = len(fields) * _STEP_IN_SWEEPS * longest * theory.sweep_seconds(fields.shape[1])
    size = math.ceil(_STRETCH_SECONDS / seconds)
    for n in rounds(math.ceil(len(intervals) / size), fields, parts, innermost=True):
        clover = device().flow(fields, intervals[n * size : (n + 1) * size], xi)
        magnetic = [] if theory.action.isotropic else [clover.magnetic]
        parts.append(np.stack([clover.energy, clover.charge, *magnetic], axis=1))
    return np.concatenate(parts, axis=-1).astype(np.float32)


def charges_at(theory: Sized, fields: Fields, time: float) -> NDArray[np.float32]:
    """Q hardly depends on the flow's weight, so the forecast of the anisotropy will do."""
    return measure_flow(theory, fields, intervals_ending_at(time, xi=theory.xi), theory.xi)[:, 1, -1]
