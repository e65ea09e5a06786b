"""What the samplers need from a theory. Each asks for the least that will do."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from glueball._action import Action
from glueball._operators.basis import OperatorBasis
from glueball._operators.irreducible import Operators
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import Elements, SymmetryGroup

# Independent replicas, indexed [replica, t, x, y, z, ...]. A periodic lattice has T time slices. A slab of
# thickness d has d + 1, of which the first and the last are fixed. A boundary has one.
Fields = NDArray[Any]


@dataclass(frozen=True)
class Leg:
    """A way from one boundary to another: `steps` equal steps, with `samples` sweeps at each."""

    steps: int
    samples: int = 1

    @property
    def sweeps(self) -> int:
        return self.steps * self.samples


class Sized(Hashable, Protocol):
    """Enough to plan a run."""

    @property
    def action(self) -> Action: ...

    @property
    def group(self) -> SymmetryGroup: ...

    @property
    def xi(self) -> float:
        """A forecast of the time slices in one spatial spacing. It tunes and checks, and enters no result."""

    @property
    def dtype(self) -> np.dtype: ...

    @property
    def degrees(self) -> int:
        """Of freedom, of one boundary."""

    def sweep_seconds(self, slices: int) -> float:
        """A nominal cost of one sweep of one replica. It sizes work units: no clock may set it."""

    def field_bytes(self, slices: int) -> int:
        """The memory of one replica."""


class Updatable(Sized, Protocol):
    """For Markov chains."""

    def start(self, disordered: NDArray[np.bool_], T: int, rng: np.random.Generator) -> Fields:
        """One periodic lattice for each flag: a hot start where it is set, and a cold one elsewhere."""

    def update(self, fields: Fields, sweeps: int, rng: np.random.Generator, *, slab: bool = False) -> None:
        """Advances the Markov chains in place."""

    def monitors(self, fields: Fields) -> dict[str, NDArray[np.float64]]:
        """Named observables of periodic lattices, among them the slowest to thermalise."""


class Measurable(Updatable, Protocol):
    """For correlators."""

    @property
    def light_channels(self) -> list[Channel]:
        """Where the lightest states are, which dominate a thin slab."""

    def act(self, g: Elements, fields: Fields) -> Fields:
        """Each replica transformed by its own element."""

    def operators(
        self, channels: Sequence[Channel], basis: OperatorBasis, *, all_orientations: bool = False
    ) -> Operators:
        """Operators on time slices that create the states of each channel."""

    def actions(self, fields: Fields) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The terms of S within each time slice, and those between each and the next, as [replica, t].

        The last slice has no next one.
        """


class Annealable(Measurable, Protocol):
    """For ratios of partition functions."""

    @property
    def critical_extent(self) -> float:
        """About the extent below which a direction is deconfined, in spatial spacings."""

    def nearest_image(self, g: Elements, boundaries: Fields) -> Fields:
        """A boundary that is physically act(g, boundaries), as close to `boundaries` as is cheap to find."""

    def anneal(
        self, slabs: Fields, targets: Fields, leg: Leg, rng: np.random.Generator, *, aligned: bool = True
    ) -> NDArray[np.float64]:
        """Moves the top boundaries to `targets` in place, and returns the logarithm of a weight.

        For interiors that start in equilibrium, the weight's mean is T[target, bottom] / T[top, bottom],
        and the final interiors, weighted with it, are in equilibrium with the targets. `aligned` says that
        the way leads to a `nearest_image`; it only picks the updates that have the least noise.
        """

    def hop(
        self, slabs: Fields, targets: Fields, steps: int, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        """As `anneal`, to a boundary that is physically `targets`, in an even number of steps.

        The way there and the way back are drawn from the same law, each as the other's reverse in time. So
        accepting the end with the probability min(1, weight) obeys detailed balance.
        """


class Differentiable(Measurable, Protocol):
    """For the census."""

    def mean_pulls(self, slabs: Fields, sweeps: int, rng: np.random.Generator) -> Fields:
        """Updates the interiors in place, and averages what couples to the bottom and to the top.

        The result has two time slices, and `act` transforms each as it does a boundary.
        """

    def force(self, boundaries: Fields, pulls: Fields) -> NDArray[np.floating]:
        """The derivative of -S by each degree of freedom, as [replica, t, degree].

        It leaves out the terms of S that hold a boundary alone. One replica of boundaries may serve all.
        """

    def quietened(self, boundaries: Fields, forces: NDArray[np.floating]) -> NDArray[np.floating]:
        """Forces on one replica of boundaries, less a part whose mean a symmetry makes zero.

        They come in coordinates in which the kinetic term is a plain sum of squares.
        """


class Theory(Annealable, Differentiable, Protocol):
    """An action on a lattice of some size, with all that any method needs."""
