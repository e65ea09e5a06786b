"""How the kernels number the sites, and which links they may update at once."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glueball._device.cuda.card import upload
from glueball._device.protocol import Array

Numbers = NDArray[np.intp]


class Pass(NamedTuple):
    """Links along one axis that share no loop of the action. Their sites are a stretch of a list."""

    items: int
    first: int
    axis: int
    from_start: bool  # whether the subgroups multiply them from the left


class Passes(NamedTuple):
    """Those of a sweep hold each free link once, and begin with the temporal ones."""

    sites: Array
    everywhere: list[Pass]
    near_top: list[Pass]


@dataclass(frozen=True)
class Sites:
    """Within each time slice, sites of one colour lie together. Spatial neighbours lie `span` apart."""

    slices: int
    L: int
    span: int = 1

    @property
    def count(self) -> int:
        return self.slices * self.L**3

    @cached_property
    def places(self) -> Numbers:
        """NumPy's number of each."""
        sums = np.indices((self.L,) * 3).sum(axis=0).ravel()
        order = np.lexsort([sums % 4 * (self.L % 4 == 0), sums % 2])
        return (np.arange(self.slices)[:, None] * self.L**3 + order).ravel()

    @cached_property
    def numbers(self) -> Numbers:
        """Ours, indexed [t, x, y, z]."""
        return self.places.argsort().reshape(self.slices, *(self.L,) * 3)

    @cached_property
    def coordinates(self) -> Numbers:
        return np.array(np.unravel_index(self.places, self.numbers.shape))

    @cached_property
    def places_on_card(self) -> Array:
        return upload(self.places, np.int32)

    @cached_property
    def neighbours(self) -> Array:
        shifts = [(sign * (self.span if axis else 1), axis) for axis in range(4) for sign in (-1, 1)]
        return upload([np.roll(self.numbers, *shift).ravel()[self.places] for shift in shifts], np.int32)

    def colouring(self, axis: int, *, rectangles: bool) -> Numbers:
        """Links along the axis that have the same colour share no loop."""
        t, *space = self.coordinates
        alternating = [_ring(self.slices, 2)[t], *(_ring(self.L, 2)[x] for x in space)]
        if not rectangles:
            return _summed(alternating)
        if self.L % 4 == self.slices % 2 == 0:
            return (sum(space) + (t % 2 + space[axis - 1]) * (axis > 0)) % 4
        across = [_ring(self.L, 3)[x] for n, x in enumerate(space, 1) if n != axis]
        return 3 * _summed([*across, alternating[0]]) + alternating[axis] if axis else _summed(across)

    @cached_property
    def checkerboard(self) -> list[Array]:
        """Of a single slice: sets of sites of which no two are neighbours."""
        colours = _summed([_ring(self.L, 2)[x] for x in self.coordinates[1:]])
        return [upload(np.flatnonzero(colours == colour), np.int32) for colour in np.unique(colours)]


sites_of = lru_cache(maxsize=32)(Sites)


@lru_cache(maxsize=32)
def passes_of(sites: Sites, rectangles: bool, slab: bool) -> Passes:
    t, top, odd = sites.coordinates[0], sites.slices - 1, sites.coordinates.sum(axis=0) % 2
    # No link leaves the top of a slab, so its slices alternate whatever their number.
    ring = sites_of(sites.slices + sites.slices % 2, sites.L) if slab else sites
    chosen, everywhere, near_top, end = [], [], [], 0
    for axis in range(4):
        colours = ring.colouring(axis, rectangles=rectangles)[: sites.count]
        free = (t < top) & (t >= (axis > 0)) if slab else t >= 0
        near = t + odd * (axis == 0 and not rectangles) >= top - 1
        for colour in np.unique(colours[free]).tolist():
            own, from_start = free & (colours == colour), colour == 0 and not rectangles
            chosen += [np.flatnonzero(own & ~near), np.flatnonzero(own & near)]
            end += (count := int(own.sum()))
            everywhere.append(Pass(count, end - count, axis, from_start))
            if count := len(chosen[-1]):
                near_top.append(Pass(count, end - count, axis, from_start))
    return Passes(upload(np.concatenate(chosen), np.int32), everywhere, near_top)


def _ring(extent: int, apart: int) -> Numbers:
    """The colours of a ring of sites, in which equal ones lie at least so far apart."""
    runs = np.array_split(np.arange(extent), max(1, extent // apart))
    return np.concatenate([run - run[0] for run in runs])


def _summed(colourings: list[Numbers]) -> Numbers:
    """It tells apart two sites that just one of the colourings tells apart."""
    return np.sum(colourings, axis=0) % (np.max(colourings) + 1)
