"""Lattices cut in time into slabs, and further states of those slabs between their frozen boundaries.

A tiling lists the thicknesses from the bottom up. Lattices are periodic, or have one more slice on top.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from glueball._sampling.thermalise import advance
from glueball._store.rounds import rounds
from glueball._theories.protocol import Fields, Updatable

Values = TypeVar("Values")


def boundary_times(tiling: Sequence[int]) -> NDArray[np.int64]:
    return np.cumsum([0, *tiling[:-1]])


def tiles(lattices: Fields, tiling: Sequence[int], thickness: int) -> Fields:
    """The slabs of one thickness, in the order of [lattice, slab]."""
    slabs = np.take(lattices, _times(tiling, thickness) % lattices.shape[1], axis=1)
    return slabs.reshape(-1, *slabs.shape[2:])


def equal_tiles(lattices: Fields, T: int, thickness: int) -> Fields:
    return tiles(lattices, [thickness] * (T // thickness), thickness)


def sub_measurements(
    theory: Updatable,
    lattices: Fields,
    tiling: Sequence[int],
    states: int,
    sweeps: int,
    rng: np.random.Generator,
    measure: Callable[[Fields], Values],
) -> list[Values]:
    """Measures the lattices, and then further states that share the boundaries of their slabs."""
    if states == 1:
        return [measure(lattices)]
    lattices = lattices.copy()
    values: list[Values] = []
    for state in rounds(states, lattices, rng, values):
        for thickness in sorted(set(tiling)) if state else ():
            slabs, times = tiles(lattices, tiling, thickness), _times(tiling, thickness)
            advance(theory, slabs, sweeps, rng, slab=True)
            lattices[:, times[:, :-1]] = slabs.reshape(-1, *times.shape, *slabs.shape[2:])[:, :, :-1]
        values.append(measure(lattices))
    return values


def _times(tiling: Sequence[int], thickness: int) -> NDArray[np.int64]:
    """Of the slices of those slabs, as [slab, slice]."""
    return boundary_times(tiling)[np.equal(tiling, thickness), None] + np.arange(thickness + 1)
