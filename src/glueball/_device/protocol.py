"""What a device provides. Links are indexed [replica, t, x, y, z, axis, row, column]."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from glueball._action import Action, GaugeAction
from glueball._symmetry.group import Elements, SymmetryGroup

Array = NDArray[Any]  # in the device's memory, with NumPy's interface
Real = NDArray[np.float64]  # on the host
Flags = NDArray[np.uint8]  # what each sweep does
Interval = Sequence[float]  # the sizes of the flow's Runge-Kutta steps from one measurement to the next


@dataclass(frozen=True)
class Clover:
    """Each is [replica, interval]. The parts of E are means over sites, in units of the spatial spacing."""

    magnetic: Real
    electric: Real
    charge: Real

    @classmethod
    def of(cls, sums: Real, shape: Sequence[int], xi: float) -> Self:
        """From a kernel's sums over the sites of links of that shape."""
        sites = math.prod(shape[1:5])
        return cls(sums[..., 0] / sites, xi**2 * sums[..., 1] / sites, sums[..., 2])

    @property
    def energy(self) -> Real:
        return self.magnetic + self.electric


class Chains(Protocol):
    """Markov chains that stay in the device's own layout between measurements."""

    def update(self, sweeps: int, rng: np.random.Generator) -> None: ...

    def store(self, out: Array) -> None: ...


class Device(Hashable, Protocol):
    @property
    def name(self) -> str:
        """Of its instruction set or its card. With the same name, a seed gives the same samples."""

    @property
    def speed(self) -> float:
        """Nominal, in cores. It sizes the units of work."""

    def batch(self, L: int) -> int:
        """How many short lattices keep it busy: a power of 2. Work is cut into multiples of it."""

    def splits(self, action: Action, L: int) -> bool:
        """Whether it can spread the work on one lattice of that size."""

    def fewest_chains(self, action: Action, L: int) -> int:
        """How many keep it busy as `chains`. It divides the batch."""

    def fewest_slabs(self, action: Action, L: int, slab_bytes: int) -> int:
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

    def pulls(self, action: GaugeAction, slabs: Array, flags: Flags, rng: np.random.Generator) -> Array:
        """Updates the interiors, and sums the pulls on the bottom and on the top over the sweeps."""

    def align(self, boundaries: Array, references: Array, alpha: float, steps: int, boosts: Real) -> None:
        """Turns the boundaries' gauge towards the references', judged after `steps` of smearing.

        Each boost is the over-relaxation of one sweep.
        """

    def randomise_gauge(self, boundaries: Array, rng: np.random.Generator) -> None:
        """In place, for each slice alone. As in `align`, a temporal link changes only at its near end."""

    def transform(self, group: SymmetryGroup, g: Elements, links: Array) -> Array:
        """Each replica by its own element."""

    def action_loops(self, links: Array, rectangles: bool) -> Real:
        """Σ Re tr of the loops that start on each slice, as [replica, t, kind of `action.weights`]."""

    def polyakov_lines(self, links: Array) -> NDArray[np.complex128]:
        """The volume average of tr/N of the straight line round each axis, as [replica, axis]."""

    def flow(self, links: Array, intervals: Sequence[Interval], xi: float = 1) -> Clover:
        """In place, in single precision, for the true anisotropy `xi`."""

    def flow_bytes(self, L: int, T: int, colours: int) -> int:
        """What it holds during `flow`, beside the links."""

    def blocked(self, slices: Array, span: int, weights: Sequence[float], size: int) -> Array:
        """Links twice as long, on `size`³ sites, from links of `span` sites smeared with each weight."""

    def loop_sums(
        self, slices: Array, span: int, alpha: float, levels: Array, program: Sequence[Array], waves: Array
    ) -> NDArray[np.complex128]:
        """Runs a `LoopProgram` at each level of smearing. Gives [slice, level, sum], in its memory."""
