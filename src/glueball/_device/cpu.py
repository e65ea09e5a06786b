"""One core, whose vectors hold a replica, or a block of a large one, in each lane."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._action import GaugeAction
from glueball._device.protocol import Array, Flags, Interval, Real
from glueball._device.schedule import chain_flags
from glueball._kernel import kernel
from glueball._kernel.lanes import CACHED_BYTES, finest_cuts, into_lanes, lanes_for, seeds

# The widest vector of any instruction set, so that all processors cut a run into the same units.
LANES = 16
# The flow's lists of stars, moves and prefetches.
_TABLE_BYTES_PER_BLOCK_SITE = 1250


@dataclass(frozen=True)
class Cpu:
    batch: int = LANES

    def splits(self, L: int) -> bool:
        return L % 2 == 0

    def fewest_chains(self, L: int) -> int:
        if L % 2 or L < 4:
            return self.batch
        return 1 if L % 4 == 0 and L >= 8 else 2

    def fewest_slabs(self, L: int, slab_bytes: int) -> int:
        return min(self.batch, CACHED_BYTES // slab_bytes) if self.splits(L) else self.batch

    def fields(self, array: np.ndarray) -> Array:
        return array

    def to_host(self, array: Array) -> np.ndarray:
        return array

    def update(
        self, action: GaugeAction, links: Array, flags: Flags, rng: np.random.Generator, *, slab: bool = False
    ) -> None:
        kernel().update(links, slab, action.beta, flags, *into_lanes(links, rng))

    def chains(self, action: GaugeAction, links: Array, done: int = 0) -> "ResidentChains":
        return ResidentChains(action, links, done)

    def anneal(
        self, action: GaugeAction, slabs: Array, targets: Array, flags: Flags, rng: np.random.Generator
    ) -> Real:
        fractions, log_weights = np.linspace(0, 1, len(flags) + 1), np.empty(len(slabs))
        kernel().anneal(slabs, targets, action.beta, fractions, flags, *into_lanes(slabs, rng), log_weights)
        return log_weights

    def staples(self, action: GaugeAction, slabs: Array, flags: Flags, rng: np.random.Generator) -> Array:
        sums = np.zeros_like(slabs[:, :2], order="C")
        kernel().sum_staples(slabs, action.beta, flags, *into_lanes(slabs, rng), sums)
        return sums

    def align(self, boundaries: Array, references: Array, alpha: float, steps: int, boosts: Real) -> None:
        kernel().align(boundaries, np.ascontiguousarray(references), alpha, steps, boosts)

    def plaquette(self, links: Array) -> Real:
        means = np.empty(len(links))
        kernel().plaquette(links, means)
        return means

    def flow(self, links: Array, intervals: Sequence[Interval]) -> tuple[Real, Real]:
        sizes = np.array([size for interval in intervals for size in interval], float)
        sums = np.zeros((len(links), len(intervals), 2))
        kernel().flow(links, sizes, np.array(list(map(len, intervals)), np.uint32), finest_cuts(links), sums)
        return sums[..., 0] / math.prod(links.shape[1:5]), sums[..., 1]

    def flow_bytes(self, L: int, T: int, colours: int) -> int:
        shaped = np.broadcast_to(np.complex64(0), (1, T, L, L, L, 4, colours, colours))
        reals = (4 if colours == 2 else 2 * colours**2) + colours**2  # of a link and of its generator
        block_sites = T * L**3 // math.prod(finest_cuts(shaped))
        return block_sites * (4 * reals * kernel().VECTOR_BYTES + _TABLE_BYTES_PER_BLOCK_SITE)

    def smear(self, slices: Array, alpha: float, steps: int) -> None:
        kernel().smear_slices(slices, alpha, steps)

    def blocked(self, slices: Array, span: int, weights: Sequence[float], size: int) -> Array:
        blocked = np.empty((len(slices), 1, size, size, size, *slices.shape[5:]), slices.dtype)
        kernel().block_slices(slices, span, np.array(weights), blocked)
        return blocked

    def loop_sums(
        self, slices: Array, span: int, alpha: float, levels: Array, program: Sequence[Array], waves: Array
    ) -> NDArray[np.complex128]:
        sums = np.empty((len(slices), len(levels), len(program[-1])), complex)
        kernel().loop_sums(slices, span, alpha, levels, *program, waves, sums)
        return sums


class ResidentChains:
    """Saves the way into the lanes and back, which costs two sweeps each time."""

    def __init__(self, action: GaugeAction, links: Array, done: int) -> None:
        cuts = finest_cuts(links)
        blocks = math.prod(cuts)
        at_once = lanes_for(links) // blocks
        make = kernel().ResidentSingle if links.dtype == np.complex64 else kernel().ResidentDouble
        self._sweeps, self._vectors = done, []
        for first in range(0, len(links), at_once):
            rows = slice(first, first + at_once)
            streams = len(links[rows]) * blocks
            # These seeds are only counted. Drawing them would put a copy of the chain out of step.
            vector = make(links[rows], action.beta, np.zeros((streams, 4), np.uint32), cuts)
            self._vectors.append((vector, rows, streams))

    def update(self, sweeps: int, rng: np.random.Generator) -> None:
        schedule = list(chain_flags(sweeps, self._sweeps))
        self._sweeps += sweeps
        for vector, _, streams in self._vectors:
            for flags in schedule:
                vector.sweep(flags, seeds(streams, rng))

    def store(self, out: Array) -> None:
        for vector, rows, _ in self._vectors:
            vector.store(out[rows])
