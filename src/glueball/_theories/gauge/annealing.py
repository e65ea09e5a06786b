"""Carries the top boundaries of slabs of links to other fields, along straight lines."""

import numpy as np
from numpy.typing import NDArray

from glueball._action import GaugeAction
from glueball._device import device
from glueball._device.links import dagger
from glueball._device.schedule import sweep_flags
from glueball._kernel import BACKWARDS, TOP_ONLY
from glueball._theories.protocol import Fields, Leg

_ALIGNED_SWEEPS_PER_HEAT_BATH = 36
_MOST_STEPS_PER_FAR_UPDATE = 4
_ALIGNMENT_ALPHA = 0.5


def align(boundaries: Fields, references: Fields) -> None:
    """Gauge-transforms the boundaries in place, with the near ends of their temporal links."""
    L = boundaries.shape[2]
    sweeps = 12 * L
    boosts = np.full(sweeps, 2 / (1 + 1 / L))
    boosts[-sweeps // 4 :] = 1.3
    device().align(boundaries, references, _ALIGNMENT_ALPHA, 1 + L // 8, boosts)


def annealing_flags(action: GaugeAction, slabs: Fields, leg: Leg, *, aligned: bool) -> NDArray[np.uint8]:
    """Indexed [step, sample]."""
    # An unaligned path is far noisier if heat baths are rare.
    flags = sweep_flags(leg.sweeps, _ALIGNED_SWEEPS_PER_HEAT_BATH) if aligned else sweep_flags(leg.sweeps)
    # The far side of a thick slab hardly feels the moving boundary, and needs fewer updates. But with a
    # fine time step the near side is only a thin layer, which takes up little of the change.
    far_period = max(1, round(min(slabs.shape[1] - 2, _MOST_STEPS_PER_FAR_UPDATE) / max(1, action.xi)))
    flags[np.arange(leg.sweeps) % far_period > 0] |= TOP_ONLY
    return flags.reshape(leg.steps, leg.samples)


def anneal_backwards(
    action: GaugeAction, slabs: Fields, targets: Fields, flags: NDArray[np.uint8], rng: np.random.Generator
) -> NDArray[np.float64]:
    """The reverse in time of annealing with these flags: the updates of subgroups come in reverse order."""
    recoloured, ends = (fields[..., ::-1, ::-1].copy() for fields in (slabs, targets))
    log_weights = device().anneal(action, recoloured, ends, flags[::-1] | np.uint8(BACKWARDS), rng)
    slabs[...] = recoloured[..., ::-1, ::-1]
    return log_weights


def hop(
    action: GaugeAction, slabs: Fields, targets: Fields, steps: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Nothing here tells the start from the end.

    Both are put in a random gauge, a coin says which is aligned with the other, and the second half of the
    way mirrors the updates of the first.
    """
    ends = np.concatenate([slabs[:, -1:], targets], axis=1)
    # The links that lead down from the top must follow its gauge.
    ends[:, 0, ..., 0, :, :] = dagger(slabs[:, -2, ..., 0, :, :])
    device().randomise_gauge(ends, rng)
    replicas, moving = np.arange(len(slabs)), rng.integers(2, size=len(slabs))
    aligned = ends[replicas, moving][:, None].copy()
    align(aligned, ends[replicas, 1 - moving][:, None])
    ends[replicas, moving] = aligned[:, 0]
    slabs[:, -1, ..., 1:, :, :] = ends[:, 0, ..., 1:, :, :]
    slabs[:, -2, ..., 0, :, :] = dagger(ends[:, 0, ..., 0, :, :])

    flags = annealing_flags(action, slabs, Leg(steps // 2), aligned=True)
    log_weights = device().anneal(action, slabs, ends.mean(axis=1, keepdims=True), flags, rng)
    return log_weights + anneal_backwards(action, slabs, ends[:, 1:], flags, rng)
