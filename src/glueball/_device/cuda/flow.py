"""The Wilson flow."""

from collections.abc import Sequence

import cupy
import numpy as np

from glueball._device.cuda.card import Launch, Steps
from glueball._device.cuda.packed import Packed
from glueball._device.protocol import Array, Interval, Real

# Lüscher's third-order rule: what each stage keeps of the last generator, and takes of the force.
_STAGES = ((0.0, 1 / 4), (-17 / 9, 8 / 9), (-1.0, 3 / 4))


def flow(links: Array, intervals: Sequence[Interval], xi: float) -> Real:
    """The clover's sums, as [replica, interval, magnetic or electric or charge]."""
    field = Packed.of(links)
    count, lattice = field.sites.count, (field.data, field.sites.neighbours)
    generators = cupy.zeros((len(links), field.colours**2, 4 * count), field.real)
    densities, steps, sums = cupy.empty((len(links), 3, 3 * count), float), Steps[float](), []

    def step(size: float) -> list[Launch]:
        forces = [
            field.kernel("flow_force", 4 * count, *lattice, float(xi), keep, take * size, generators)
            for keep, take in _STAGES
        ]
        return [
            launch
            for force in forces
            for launch in (force, field.kernel("flow_move", 4 * count, field.data, generators))
        ]

    for interval in intervals:
        steps.make(map(float, interval), step)
        field.kernel("clover", 3 * count, *lattice, densities)()
        sums.append(densities.sum(axis=-1).get())
    field.store(links)
    return np.stack(sums, axis=1)
