"""One core, whose vectors hold a replica, or a block of a large one, in each lane."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._action import Action, GaugeAction
from glueball._device.links import gauge_transform, polyakov_line, random_matrices, transform_links
from glueball._device.protocol import Array, Clover, Flags, Interval, Real
from glueball._device.schedule import chain_flags
from glueball._kernel import instruction_set, kernel
from glueball._kernel.lanes import CACHED_BYTES, finest_cuts, into_lanes, lanes_for, most_blocks, seeds
from glueball._symmetry.group import Elements, SymmetryGroup

# The widest vector of any instruction set, so that all processors cut a run into the same units.
LANES = 16
# The flow's lists of stars, moves and prefetches.
_TABLE_BYTES_PER_BLOCK_SITE = 1250


@dataclass(frozen=True)
class Cpu:
    lanes: int = LANES
    speed: float = 1

    @property
    def name(self) -> str:
        return instruction_set()

    def batch(self, L: int) -> int:
        return self.lanes

    def splits(self, action: Action, L: int) -> bool:
        return L % 2 == 0 and (L > 4 or not action.has_rectangles)

    def fewest_chains(self, action: Action, L: int) -> int:
        blocks = most_blocks(L, action.has_rectangles)
        return self.lanes if blocks == 1 else LANES // blocks

    def fewest_slabs(self, action: Action, L: int, slab_bytes: int) -> int:
        if not self.splits(action, L):
            return self.lanes
        return min(
            self.lanes, max(CACHED_BYTES // slab_bytes, self.fewest_chains(action, L) * action.has_rectangles)
        )

    def fields(self, array: np.ndarray) -> Array:
        return array

    def to_host(self, array: Array) -> np.ndarray:
        return array

    def update(
        self, action: GaugeAction, links: Array, flags: Flags, rng: np.random.Generator, *, slab: bool = False
    ) -> None:
        kernel().update(links, slab, action.weights, flags, *into_lanes(links, rng, action.has_rectangles))

    def chains(self, action: GaugeAction, links: Array, done: int = 0) -> "ResidentChains":
        return ResidentChains(action, links, done)

    def anneal(
        self, action: GaugeAction, slabs: Array, targets: Array, flags: Flags, rng: np.random.Generator
    ) -> Real:
        fractions, log_weights = np.linspace(0, 1, len(flags) + 1), np.empty(len(slabs))
        kernel().anneal(
            slabs,
            targets,
            action.weights,
            fractions,
            flags,
            *into_lanes(slabs, rng, action.has_rectangles),
            log_weights,
        )
        return log_weights

    def pulls(self, action: GaugeAction, slabs: Array, flags: Flags, rng: np.random.Generator) -> Array:
        sums = np.zeros_like(slabs[:, :2], order="C")
        kernel().sum_pulls(slabs, action.weights, flags, *into_lanes(slabs, rng, action.has_rectangles), sums)
        return sums

    def align(self, boundaries: Array, references: Array, alpha: float, steps: int, boosts: Real) -> None:
        kernel().align(boundaries, np.ascontiguousarray(references), alpha, steps, boosts)

    def randomise_gauge(self, boundaries: Array, rng: np.random.Generator) -> None:
        omega = random_matrices(boundaries.shape[:5], boundaries.shape[-1], rng).astype(boundaries.dtype)
        temporal = omega @ boundaries[..., 0, :, :]
        boundaries[...] = gauge_transform(boundaries, omega)
        boundaries[..., 0, :, :] = temporal

    def transform(self, group: SymmetryGroup, g: Elements, links: Array) -> Array:
        return transform_links(group, g, links)

    def action_loops(self, links: Array, rectangles: bool) -> Real:
        sums = np.empty((*links.shape[:2], 4))
        kernel().action_loops(np.ascontiguousarray(links), rectangles, sums)
        return sums

    def polyakov_lines(self, links: Array) -> NDArray[np.complex128]:
        return np.stack([polyakov_line(links, axis) for axis in range(4)], axis=1)

    def flow(self, links: Array, intervals: Sequence[Interval], xi: float = 1) -> Clover:
        sizes = np.array([size for interval in intervals for size in interval], float)
        steps, sums = (
            np.array(list(map(len, intervals)), np.uint32),
            np.zeros((len(links), len(intervals), 3)),
        )
        kernel().flow(links, xi, sizes, steps, finest_cuts(links), sums)
        return Clover.of(sums, links.shape, xi)

    def flow_bytes(self, L: int, T: int, colours: int) -> int:
        shaped = np.broadcast_to(np.complex64(0), (1, T, L, L, L, 4, colours, colours))
        reals = (4 if colours == 2 else 2 * colours**2) + colours**2  # of a link and of its generator
        block_sites = T * L**3 // math.prod(finest_cuts(shaped))
        return block_sites * (4 * reals * kernel().VECTOR_BYTES + _TABLE_BYTES_PER_BLOCK_SITE)

    def smear(self, slices: Array, alpha: float, steps: int) -> None:
        """APE smearing in place, which ends in SU(N)."""
        kernel().smear_slices(slices, alpha, steps)

    def blocked(self, slices: Array, span: int, weights: Sequence[float], size: int) -> Array:
        blocked = np.empty((len(slices), 1, size, size, size, *slices.shape[5:]), slices.dtype)
        kernel().block_slices(np.ascontiguousarray(slices), span, np.array(weights), blocked)
        return blocked

    def loop_sums(
        self, slices: Array, span: int, alpha: float, levels: Array, program: Sequence[Array], waves: Array
    ) -> NDArray[np.complex128]:
        sums = np.empty((len(slices), len(levels), len(program[-1])), complex)
        kernel().loop_sums(np.ascontiguousarray(slices), span, alpha, levels, *program, waves, sums)
        return sums


class ResidentChains:
    """Saves the way into the lanes and back, which costs two sweeps each time."""

    def __init__(self, action: GaugeAction, links: Array, done: int) -> None:
        cuts = finest_cuts(links, action.has_rectangles)
        blocks = math.prod(cuts)
        at_once = lanes_for(links) // blocks
        make = kernel().ResidentSingle if links.dtype == np.complex64 else kernel().ResidentDouble
        self._sweeps, self._vectors = done, []
        for first in range(0, len(links), at_once):
            rows = slice(first, first + at_once)
            streams = len(links[rows]) * blocks
            # These seeds are only counted. Drawing them would put a copy of the chain out of step.
            vector = make(links[rows], action.weights, np.zeros((streams, 4), np.uint32), cuts)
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
