"""What a device provides. Links are indexed [replica, t, x, y, z, axis, row, column]."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from glueball._action import GaugeAction

Array = NDArray[Any]  # in the device's memory, with NumPy's interface
Real = NDArray[np.float64]  # on the host
Flags = NDArray[np.uint8]  # what each sweep does
Interval = Sequence[float]  # the sizes of the flow's Runge-Kutta steps from one measurement to the next


class Chains(Protocol):
    """Markov chains that stay in the device's own layout between measurements."""

    def update(self, sweeps: int, rng: np.random.Generator) -> None: ...

    def store(self, out: Array) -> None: ...


class Device(Protocol):
    @property
    def batch(self) -> int:
        """How many small lattices keep it busy: a power of 2. Work is cut into multiples of it."""

    def splits(self, L: int) -> bool:
        """Whether it can spread the work on one lattice of that size."""

    def fewest_chains(self, L: int) -> int:
        """How many keep it busy as `chains`. It divides the batch."""

    def fewest_slabs(self, L: int, slab_bytes: int) -> int:
        """How many keep it busy in `anneal`."""

    def fields(self, array: np.ndarray) -> Array:
        """The array in its own memory. Like `to_host`, it copies only if it must."""

    def to_host(self, array: Array) -> np.ndarray: ...

    def update(
        self, action: GaugeAction, links: Array, flags: Flags, rng: np.random.Generator, *, slab: bool = False
    ) -> None: ...

    def chains(self, action: GaugeAction, links: Array, done: int = 0) -> Chains:
        """They start from a copy of periodic lattices that have made `done` sweeps of their schedule."""

    def anneal(
        self, action: GaugeAction, slabs: Array, targets: Array, flags: Flags, rng: np.random.Generator
    ) -> Real:
        """Moves the tops along straight lines, with flags [step, sample]. Gives the weights' logarithms."""

    def staples(self, action: GaugeAction, slabs: Array, flags: Flags, rng: np.random.Generator) -> Array:
        """Updates the interiors, and sums the staples of the bottom and of the top over the sweeps."""

    def align(self, boundaries: Array, references: Array, alpha: float, steps: int, boosts: Real) -> None:
        """Turns the boundaries' gauge towards the references', judged after `steps` of smearing.

        Each boost is the over-relaxation of one sweep.
        """

    def plaquette(self, links: Array) -> Real: ...

    def flow(self, links: Array, intervals: Sequence[Interval]) -> tuple[Real, Real]:
        """In place, in single precision. Gives the clover's E and Q, as [replica, interval]."""

    def flow_bytes(self, L: int, T: int, colours: int) -> int:
        """What it holds during `flow`, beside the links."""

    def smear(self, slices: Array, alpha: float, steps: int) -> None:
        """APE smearing in place."""

    def blocked(self, slices: Array, span: int, weights: Sequence[float], size: int) -> Array:
        """Links twice as long, on `size`³ sites, from links of `span` sites smeared with each weight."""

    def loop_sums(
        self, slices: Array, span: int, alpha: float, levels: Array, program: Sequence[Array], waves: Array
    ) -> NDArray[np.complex128]:
        """Runs a `LoopProgram` at each level of smearing. Gives [slice, level, sum], on the host."""
