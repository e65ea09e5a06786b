"""Irreducible tensor operators on time slices, for any theory whose shapes have an orbit.

O_j(U^g) = Σ_l conj(Γ_jl(g)) O_l(U) for every g of the channel's subgroup. Each component is a combination,
with coefficients of unit norm, of the amplitudes Σ_x exp(-ip·x) w(x) / √(L³) of a shape's distinct images w.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from glueball._device import device
from glueball._operators.orbit import Complex, Orbit, Shape, orbit_of
from glueball._operators.projections import Projection, orientations, projections
from glueball._symmetry.channel import ZERO, Channel, Vector
from glueball._symmetry.group import SymmetryGroup

Amplitude = tuple[Any, Vector]  # A shape and a momentum.
# Takes time slices [slice, 1, x, y, z, ...] to their amplitudes [slice, level, amplitude], on the device.
Meter = Callable[[NDArray[Any]], Complex]
_Multiplet = dict[Amplitude, Complex]


class Label(NamedTuple):
    """`variant` counts the independent operators that one shape gives, and `span` is a link's length."""

    shape: str
    level: int
    variant: int
    span: int = 1

    def __str__(self) -> str:
        blocking = f", links of {self.span}" if self.span > 1 else ""
        return f"{self.shape} #{self.variant + 1}{blocking}, smearing {self.level}"


@dataclass(frozen=True)
class Catalogue:
    """What a theory offers. A channel takes built-in shapes in order, up to `budget` operators a level."""

    group: SymmetryGroup
    built_in: dict[str, Shape]
    requested: dict[str, Shape]
    budget: int
    levels: tuple[int, ...]
    lightest_C: int
    meter: Callable[[list[Amplitude]], Meter]
    span: int = 1


class Operators(Protocol):
    """What a theory makes of an `OperatorBasis`, for each of some channels."""

    labels: dict[Channel, list[Label]]
    nominal_sweeps: int  # a measurement takes about as long

    def on_device(
        self, fields: NDArray[Any], rng: np.random.Generator | None = None
    ) -> dict[Channel, Complex]:
        """Values [replica, t, operator, component]. Each time slice is measured on its own.

        `rng` allows a cheaper estimate, which leaves the correlators of different slices unbiased.
        """

    def measure(self, fields: NDArray[Any], rng: np.random.Generator | None = None) -> dict[Channel, Complex]:
        """The same on the host."""
        return {channel: device().to_host(own) for channel, own in self.on_device(fields, rng).items()}


class Multiplets:
    """With `all_orientations`, the images of an operator at the equivalent (p, e) are further components."""

    def __init__(self, catalogue: Catalogue, channels: Sequence[Channel], all_orientations: bool) -> None:
        self.labels: dict[Channel, list[Label]] = {}
        self._coefficients: dict[Channel, tuple[NDArray[np.intp], Complex]] = {}
        self._levels = len(catalogue.levels)
        places: dict[Amplitude, int] = {}
        for channel in channels:
            turns = orientations(channel, catalogue.group) if all_orientations else [0]
            found = _channel_multiplets(catalogue, channel, turns)
            names = [name for name, _ in found]
            self.labels[channel] = [
                Label(name, level, names[:n].count(name), catalogue.span)
                for level in catalogue.levels
                for n, name in enumerate(names)
            ]
            used = list(dict.fromkeys(amplitude for _, multiplet in found for amplitude in multiplet))
            matrix = np.zeros((len(used), len(found), channel.dimension * len(turns)), complex)
            for row, amplitude in enumerate(used):
                matrix[row] = [multiplet.get(amplitude, matrix[row, 0]) for _, multiplet in found]
            rows = [places.setdefault(amplitude, len(places)) for amplitude in used]
            self._coefficients[channel] = np.array(rows, np.intp), matrix
        self._meter = catalogue.meter(list(places)) if places else None
        self.momenta = np.array([q for _, q in places], int).reshape(-1, 3)

    def values(self, fields: NDArray[Any], phases: Complex | None = None) -> dict[Channel, Complex]:
        """As `Operators.on_device`. `phases` multiply the amplitudes, as [slice, row of `momenta`]."""
        slices, values = fields.reshape(-1, 1, *fields.shape[2:]), {}
        none = np.zeros((len(slices), self._levels, 0), complex)
        amplitudes = self._meter(slices) if self._meter else device().fields(none)
        if phases is not None:
            amplitudes *= phases[:, None]
        amplitudes = amplitudes.reshape(len(slices) * self._levels, len(self.momenta))
        for channel, (rows, matrix) in self._coefficients.items():
            combined = amplitudes[:, rows] @ device().fields(
                matrix.reshape(len(rows), math.prod(matrix.shape[1:]))
            )
            values[channel] = combined.reshape(*fields.shape[:2], len(self.labels[channel]), matrix.shape[-1])
        return values


def _channel_multiplets(
    catalogue: Catalogue, channel: Channel, turns: list[int]
) -> list[tuple[str, _Multiplet]]:
    parts = projections(channel, catalogue.group, catalogue.lightest_C)
    share = -(-catalogue.budget // len(parts))

    def multiplets(shapes: dict[str, Shape], part: Projection, p: Vector) -> Iterator[tuple[str, _Multiplet]]:
        for name, shape in shapes.items():
            orbit = orbit_of(shape)
            excess = np.array([member.winding for member in orbit.members]) - (channel.e or ZERO)
            allowed = (excess % catalogue.group.centre).sum(axis=1) == 0
            for coefficients in orbit.project(p, allowed, part.weights):
                yield name, _by_amplitude(orbit, coefficients, p, turns)

    found = []
    for part in parts:
        for p in part.momenta:
            new = [*islice(multiplets(catalogue.built_in, part, p), share)]
            new += multiplets(catalogue.requested, part, p)
            found += new
            if new:
                break
    return found


def _by_amplitude(orbit: Orbit, coefficients: Complex, p: Vector, turns: list[int]) -> _Multiplet:
    star = orbit.star(p)
    components = np.concatenate([orbit.transformed(coefficients, star, g) for g in turns])
    present = np.argwhere(np.abs(components).max(axis=0) > 1e-12)
    return {(orbit.members[member], star[q]): components[:, q, member] for q, member in present}
