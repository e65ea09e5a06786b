"""Sweeps of packed links, alone or with what annealing and the census do between them."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import cupy
import numpy as np

from glueball._action import GaugeAction
from glueball._device.cuda.card import Launch, Steps, hardware, launch_teams, new_clock, upload
from glueball._device.cuda.packed import Packed
from glueball._device.cuda.sites import Passes, passes_of, sites_of
from glueball._device.protocol import Array, Real
from glueball._device.schedule import chain_flags
from glueball._kernel import BACKWARDS, HEAT_BATH, REUNITARISE, TOP_ONLY

_KINDS = ("overrelax", "heat", "move", "add_pulls")  # as the kernels number them
_MOST_SITES_OF_A_TEAM = 4096
# Launches make a link half as dear again as a team does, and those of a sweep last as long as so many links.
_TEAM_ADVANTAGE, _LAUNCHES_IN_LINKS = 1.5, 150_000


class Operation(NamedTuple):
    """As the kernels have it."""

    kind: int
    items: int
    first: int = 0
    axis: int = 0
    from_start: bool = False
    restores: bool = False
    half: int = 0


class Sweeps:
    """Of a copy of the links, which have made `done` sweeps of a chain's schedule."""

    def __init__(self, action: GaugeAction, links: Array, *, slab: bool = False, done: int = 0) -> None:
        self.field, self._done, self._rectangles = Packed.of(links), done, action.has_rectangles
        self._slice, self._weights = slab * links.shape[2] ** 3, upload(action.weights, self.field.real)
        self._clock, self._steps, unused = new_clock(), Steps[int](), self.field.data
        self._line: tuple[Array, Array, int, Array] = unused, unused, 0, unused
        self._pulls = unused

    @cached_property
    def passes(self) -> Passes:
        return passes_of(self.field.sites, self._rectangles, bool(self._slice))

    @cached_property
    def in_teams(self) -> bool:
        """Whether each replica has a block of threads, which makes all its sweeps in one launch."""
        sites, spare = (
            self.field.sites.count,
            hardware().multiprocessors / _TEAM_ADVANTAGE - len(self.field.data),
        )
        fits = sites <= _MOST_SITES_OF_A_TEAM and not self._rectangles
        return fits and 4 * (sites - 1.75 * self._slice) * spare < _LAUNCHES_IN_LINKS

    def make(self, flags: Iterable[int], rng: np.random.Generator) -> None:
        self._clock[...] = new_clock(rng)
        if not self.in_teams:
            self._steps.make(map(int, flags), self._launches)
        elif len(each := np.fromiter(flags, int)):
            self._make_in_teams(each)

    def update(self, sweeps: int, rng: np.random.Generator) -> None:
        self.make(chain_flags(sweeps, self._done), rng)
        self._done += sweeps

    def store(self, out: Array) -> None:
        self.field.store(out)

    def _forwards(self, flags: int) -> list[Operation]:
        kind = _KINDS.index("heat" if flags & HEAT_BATH else "overrelax")
        passes = self.passes.near_top if flags & TOP_ONLY else self.passes.everywhere
        return [Operation(kind, *own, bool(flags & REUNITARISE)) for own in passes]

    def _operations(self, flags: int) -> list[Operation]:
        return self._forwards(flags)[:: -1 if flags & BACKWARDS else 1]

    @property
    def _arguments(self) -> tuple[object, ...]:
        lattice = self.field.data, self.field.sites.neighbours, self.field.sites.count, self._slice
        return *lattice, self._weights, self.passes.sites, self._clock, *self._line, self._pulls

    def _launches(self, flags: int) -> list[Launch]:
        suffix = "_with_rectangles" * self._rectangles
        launches = [
            self.field.kernel(_KINDS[kind] + suffix, items, *self._arguments, *rest)
            for kind, items, *rest in self._operations(flags)
        ]
        return [*launches, self.field.tick(self._clock)]

    def _make_in_teams(self, flags: Array) -> None:
        kinds, places = np.unique(flags, return_inverse=True)
        lists, field = [self._operations(kind) for kind in kinds], self.field
        operations, lengths = [own for listed in lists for own in listed], np.array(list(map(len, lists)))
        steps, turns = np.nonzero(np.arange(lengths.max()) < lengths[places, None])
        numbers = (lengths.cumsum() - lengths)[places[steps]] + turns
        program = upload(operations, np.int32), upload(np.transpose([numbers, steps]), np.int32), len(steps)
        # The boundaries must keep their last bits, so they stay outside.
        held = max(
            0, min(field.sites.count - 2 * self._slice, hardware().shared_bytes // field.held_site_bytes)
        )
        shape = len(field.data), max(own.items for own in operations), held * field.held_site_bytes
        launch_teams(
            "whole_sweeps", field.colours, field.data.dtype, *shape, *self._arguments, *program, held
        )


class Annealing(Sweeps):
    """The top moves half a step before the temporal links are updated, and half a step after."""

    def __init__(self, action: GaugeAction, slabs: Array, targets: Array, steps: int) -> None:
        super().__init__(action, slabs, slab=True)
        target, self._gains = Packed.of(targets).data, cupy.zeros((len(slabs), 3 * self._slice), float)
        self._line = target, target - Packed.of(slabs[:, -1:]).data, steps, self._gains

    @property
    def log_weights(self) -> Real:
        return self._gains.sum(axis=1).get()

    def _forwards(self, flags: int) -> list[Operation]:
        updates, halves = super()._forwards(flags), (1, 0) if flags & BACKWARDS else (0, 1)
        before, after = (Operation(_KINDS.index("move"), 3 * self._slice, half=half) for half in halves)
        inside = sum(own.axis == 0 for own in updates)
        return [before, *updates[:inside], after, *updates[inside:]]


class Pulling(Sweeps):
    def __init__(self, action: GaugeAction, slabs: Array) -> None:
        super().__init__(action, slabs, slab=True)
        self.sums = Packed.zeros(slabs, sites_of(2, slabs.shape[2]))
        self._pulls = self.sums.data

    def _forwards(self, flags: int) -> list[Operation]:
        return [*super()._forwards(flags), Operation(_KINDS.index("add_pulls"), 6 * self._slice)]
