"""Sweeps of packed links, alone or with what annealing and the census do between them."""

from collections.abc import Iterable

import cupy
import numpy as np

from glueball._action import GaugeAction
from glueball._device.cuda.card import Launch, Steps, new_clock, upload
from glueball._device.cuda.packed import Packed
from glueball._device.cuda.sites import Pass, passes_of, sites_of
from glueball._device.protocol import Array, Real
from glueball._device.schedule import chain_flags
from glueball._kernel import BACKWARDS, HEAT_BATH, REUNITARISE, TOP_ONLY


class Sweeps:
    """Of a copy of the links, which have made `done` sweeps of a chain's schedule."""

    def __init__(self, action: GaugeAction, links: Array, *, slab: bool = False, done: int = 0) -> None:
        self.field, self._slab, self._done = Packed.of(links), slab, done
        self._rectangles, self._weights = action.has_rectangles, upload(action.weights, self.field.real)
        self._clock = new_clock()
        self._lattice = self.field.data, self.field.sites.neighbours, self.field.sites.count
        self._steps = Steps[int]()

    def make(self, flags: Iterable[int], rng: np.random.Generator) -> None:
        self._clock[...] = new_clock(rng)
        self._steps.make(map(int, flags), self._step)

    def update(self, sweeps: int, rng: np.random.Generator) -> None:
        self.make(chain_flags(sweeps, self._done), rng)
        self._done += sweeps

    def store(self, out: Array) -> None:
        self.field.store(out)

    def passes(self, flags: int) -> list[Pass]:
        return passes_of(self.field.sites, self._rectangles, self._slab, bool(flags & TOP_ONLY))

    def _step(self, flags: int) -> list[Launch]:
        launches, field = self._launches(flags), self.field
        if flags & BACKWARDS:
            launches.reverse()
        for axis, sites, _ in self.passes(flags) if flags & REUNITARISE else ():
            launches.append(field.kernel("restore", len(sites), field.data, field.sites.count, sites, axis))
        return [*launches, field.tick(self._clock)]

    def _launches(self, flags: int) -> list[Launch]:
        """In the order of a step forwards."""
        name = ("heat" if flags & HEAT_BATH else "overrelax") + "_with_rectangles" * self._rectangles
        return [
            self.field.kernel(
                name, len(sites), *self._lattice, sites, axis, from_start, self._weights, self._clock
            )
            for axis, sites, from_start in self.passes(flags)
        ]


class Annealing(Sweeps):
    """The top moves half a step before the temporal links are updated, and half a step after."""

    def __init__(self, action: GaugeAction, slabs: Array, targets: Array, steps: int) -> None:
        super().__init__(action, slabs, slab=True)
        self._target, self._count = Packed.of(targets).data, steps
        self._change = self._target - Packed.of(slabs[:, -1:]).data
        self._gains = cupy.zeros((len(slabs), 3 * slabs.shape[2] ** 3), float)

    @property
    def log_weights(self) -> Real:
        return self._gains.sum(axis=1).get()

    def _launches(self, flags: int) -> list[Launch]:
        updates = super()._launches(flags)
        line = self._weights, self._target, self._change, self._clock, self._count
        halves = (1, 0) if flags & BACKWARDS else (0, 1)
        before, after = (
            self.field.kernel("move_top", self._gains.shape[1], *self._lattice, *line, half, self._gains)
            for half in halves
        )
        inside = sum(own.axis == 0 for own in self.passes(flags))
        return [before, *updates[:inside], after, *updates[inside:]]


class Pulling(Sweeps):
    def __init__(self, action: GaugeAction, slabs: Array) -> None:
        super().__init__(action, slabs, slab=True)
        self.sums = Packed.zeros(slabs, sites_of(2, slabs.shape[2]))

    def _launches(self, flags: int) -> list[Launch]:
        adding = self.field.kernel(
            "add_pulls", 3 * self.sums.sites.count, *self._lattice, self._weights, self.sums.data
        )
        return [*super()._launches(flags), adding]
