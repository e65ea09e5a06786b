"""One GPU, with a thread for each link."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._action import Action, GaugeAction
from glueball._device.cpu import Cpu
from glueball._device.cuda import gauge, loops
from glueball._device.cuda.card import upload
from glueball._device.cuda.flow import flow
from glueball._device.cuda.sweeps import Annealing, Pulling, Sweeps
from glueball._device.protocol import Array, Chains, Clover, Flags, Interval, Real
from glueball._symmetry.group import Elements, SymmetryGroup

LARGEST_BATCH = 256
# In one time slice of all replicas. A pass over a slab then has a few threads for each of the card's cores.
_SITES_OF_A_BATCH = 2**17
_TEAMS = 128  # about one for each multiprocessor of a large card


@dataclass(frozen=True)
class Cuda:
    name: str  # of the card
    shrinking: int = 1  # a power of 2, by which the batches are smaller for lack of memory
    largest_batch: int = LARGEST_BATCH
    speed: float = 128

    def batch(self, L: int) -> int:
        filling = min(self.largest_batch, 2 ** round(math.log2(_SITES_OF_A_BATCH / L**3)))
        return max(1, int(filling / self.shrinking))

    def splits(self, action: Action, L: int) -> bool:
        return self.batch(L) <= 2

    def fewest_chains(self, action: Action, L: int) -> int:
        return max(1, self.batch(L) // 4)

    def fewest_slabs(self, action: Action, L: int, slab_bytes: int) -> int:
        return min(self.batch(L), _TEAMS)

    def fields(self, array: np.ndarray) -> Array:
        return upload(array)

    def to_host(self, array: Any) -> np.ndarray:
        return array.get()

    def update(
        self, action: GaugeAction, links: Array, flags: Flags, rng: np.random.Generator, *, slab: bool = False
    ) -> None:
        sweeps = Sweeps(action, links, slab=slab)
        sweeps.make(flags, rng)
        sweeps.store(links)

    def chains(self, action: GaugeAction, links: Array, done: int = 0) -> Chains:
        return Sweeps(action, links, done=done)

    def anneal(
        self, action: GaugeAction, slabs: Array, targets: Array, flags: Flags, rng: np.random.Generator
    ) -> Real:
        if flags.shape[1] > 1:  # a folder may keep the telescopic estimator that its run file no longer names
            on_host = self.to_host(slabs)
            log_weights = Cpu().anneal(action, on_host, self.to_host(targets), flags, rng)
            slabs[...] = upload(on_host)
            return log_weights
        sweeps = Annealing(action, slabs, targets, len(flags))
        sweeps.make(flags[:, 0], rng)
        sweeps.store(slabs)
        return sweeps.log_weights

    def pulls(self, action: GaugeAction, slabs: Array, flags: Flags, rng: np.random.Generator) -> Array:
        sweeps = Pulling(action, slabs)
        sweeps.make(flags, rng)
        sweeps.store(slabs)
        return sweeps.sums.unpacked()

    def align(self, boundaries: Array, references: Array, alpha: float, steps: int, boosts: Real) -> None:
        gauge.align(boundaries, references, alpha, steps, boosts)

    def randomise_gauge(self, boundaries: Array, rng: np.random.Generator) -> None:
        gauge.randomise_gauge(boundaries, rng)

    def transform(self, group: SymmetryGroup, g: Elements, links: Array) -> Array:
        return gauge.transform(g, links)

    def action_loops(self, links: Array, rectangles: bool) -> Real:
        return loops.action_loops(links, rectangles)

    def polyakov_lines(self, links: Array) -> NDArray[np.complex128]:
        return loops.polyakov_lines(links)

    def flow(self, links: Array, intervals: Sequence[Interval], xi: float = 1) -> Clover:
        return Clover.of(flow(links, intervals, xi), links.shape, xi)

    def flow_bytes(self, L: int, T: int, colours: int) -> int:
        return max(2, self.batch(L) // 4) * T * L**3 * (4 * 12 * colours**2 + 72)

    def blocked(self, slices: Array, span: int, weights: Sequence[float], size: int) -> Array:
        return loops.blocked(slices, span, weights, size)

    def loop_sums(
        self, slices: Array, span: int, alpha: float, levels: Array, program: Sequence[Array], waves: Array
    ) -> NDArray[np.complex128]:
        return loops.loop_sums(slices, span, alpha, levels, program, waves)
