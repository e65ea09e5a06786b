"""A first look at t0, which sets how far to flow and how long to thermalise."""

import numpy as np

from glueball._device import device
from glueball._sampling.flowing import STEP, flowable, intervals_to, times_of
from glueball._store.rounds import once, rounds
from glueball._theories.protocol import Fields

ROUGH_CONFIGS = 4
THERMALISATION_PER_T0, LEAST_THERMALISATION = 240, 120


def reference_energy(colours: int) -> float:
    """t²⟨E⟩ at t0. It is 0.3 for SU(3), and the same 't Hooft coupling at leading order for other groups."""
    return 0.3 * (colours**2 - 1) / colours / (8 / 3)


def longest_time(L: int, T: int, xi: float = 1) -> float:
    """Where the smoothing radius √(8t) is half the box."""
    return min(L, T / xi) ** 2 / 32


def thermalisation_for(t0: float, xi: float = 1) -> int:
    return max(LEAST_THERMALISATION, round(THERMALISATION_PER_T0 * t0 * max(1, xi)))


def crossings(fields: Fields, step: float, limit: float, xi: float = 1) -> list[float]:
    """The time at which each configuration's own t²E reaches the reference, or else the limit."""
    fields, intervals = flowable(fields), intervals_to(limit, step, xi)
    target, times = reference_energy(fields.shape[-1]), np.append(0, times_of(intervals))
    curves = [np.zeros(len(fields))]
    for n in rounds(len(intervals), fields, curves, until=lambda: curves[-1].min() >= target, innermost=True):
        energies = device().flow(fields, [intervals[n]], xi).energy
        curves.append(np.maximum(curves[-1], times[n + 1] ** 2 * energies[:, 0]))
    found = (np.interp(target, curve, times[: len(curve)], right=limit) for curve in np.transpose(curves))
    return [min(float(time), limit) for time in found]


def rough_t0(fields: Fields, xi: float = 1) -> float:
    """To two digits, from the first few. A small box gives its longest time instead."""
    limit = longest_time(fields.shape[2], fields.shape[1], xi)
    return float(f"{np.mean(once(lambda: crossings(fields[:ROUGH_CONFIGS], STEP, limit, xi))):.2g}")
