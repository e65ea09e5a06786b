"""SU(N) Yang–Mills theory with the Wilson action. Fields are [replica, t, x, y, z, axis, row, column]."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._fits.phases import PHASES
from glueball._kernel import HEAT_BATH, kernel
from glueball._kernel.lanes import into_lanes
from glueball._operators.basis import OperatorBasis
from glueball._operators.irreducible import Operators
from glueball._symmetry.channel import ZERO, Channel, even_conjugation, scalar_channel
from glueball._symmetry.group import Elements, SymmetryGroup
from glueball._theories.gauge.annealing import align, anneal, annealing_flags, hop
from glueball._theories.gauge.force import trace_gradient, without_divergence
from glueball._theories.gauge.operators import gauge_operators
from glueball._theories.gauge.schedule import sweep_flags
from glueball._theories.gauge.symmetry import dagger, transform_links
from glueball._theories.protocol import Fields, Leg

COLOURS = tuple(PHASES)

_FORCE_SWEEPS_PER_HEAT_BATH = 32
_NOMINAL_SECONDS_PER_LINK = {2: 10e-9, 3: 40e-9, 4: 100e-9}


@dataclass(frozen=True)
class YangMills:
    beta: float
    L: int
    precision: str = "single"
    colours: int = 3

    @property
    def group(self) -> SymmetryGroup:
        return SymmetryGroup(self.L, self.colours)

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(np.complex64 if self.precision == "single" else np.complex128)

    @property
    def degrees(self) -> int:
        return 3 * self.L**3 * (self.colours**2 - 1)

    @property
    def light_channels(self) -> list[Channel]:
        glueballs = [scalar_channel(self.group), Channel((1, 0, 0), ZERO, C=even_conjugation(self.group))]
        loops = [Channel(ZERO, (1, 0, 0)), Channel(ZERO, (1, 1, 0)), Channel((1, 0, 0), (0, 1, 0))]
        return glueballs + loops + [Channel(ZERO, (k, 0, 0)) for k in range(2, self.colours // 2 + 1)]

    @property
    def critical_extent(self) -> float:
        return PHASES[self.colours].critical_extent(self.beta)

    def start(self, disordered: NDArray[np.bool_], T: int, rng: np.random.Generator) -> Fields:
        links = np.zeros((len(disordered), T, *(self.L,) * 3, 4, self.colours, self.colours), self.dtype)
        links[...] = np.eye(self.colours)
        # A few sweeps at a very strong coupling leave no order.
        hot = links[disordered]
        kernel().update(hot, False, 0.05, np.full(4, HEAT_BATH, np.uint8), *into_lanes(hot, rng))
        links[disordered] = hot
        return links

    def update(self, fields: Fields, sweeps: int, rng: np.random.Generator, *, slab: bool = False) -> None:
        flags = sweep_flags(sweeps)
        kernel().update(fields, slab, self.beta, flags, *into_lanes(fields, rng))

    def plaquette(self, fields: Fields) -> NDArray[np.float64]:
        means = np.empty(len(fields))
        kernel().plaquette(fields, means)
        return means

    def monitors(self, fields: Fields) -> dict[str, NDArray[np.float64]]:
        lines = [np.abs(_polyakov_line(fields, axis)) for axis in range(4)]
        return {
            "plaquette": self.plaquette(fields),
            "temporal Polyakov line": lines[0],
            "spatial Polyakov line": np.mean(lines[1:], axis=0),
        }

    def actions(self, fields: Fields) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        # The kernel knows periodic lattices alone, so each piece is closed into one by temporal links:
        # a slice by unit links, and a pair by the way back, which holds the same plaquettes again.
        alone, pairs = fields[:, :, None].copy(), np.stack([fields[:, :-1], fields[:, 1:]], axis=2)
        alone[..., 0, :, :] = np.eye(self.colours)
        pairs[:, :, 1, ..., 0, :, :] = dagger(pairs[:, :, 0, ..., 0, :, :])
        within, both = (
            6 * self.beta * self.L**3 * (1 - self.plaquette(f.reshape(-1, *f.shape[2:]))).reshape(len(f), -1)
            for f in (alone, pairs)
        )
        return within, both - (within[:, :-1] + within[:, 1:]) / 2

    def act(self, g: Elements, fields: Fields) -> Fields:
        return transform_links(self.group, g, fields)

    def nearest_image(self, g: Elements, boundaries: Fields) -> Fields:
        images = self.act(g, boundaries)
        align(images, boundaries)
        return images

    def anneal(
        self, slabs: Fields, targets: Fields, leg: Leg, rng: np.random.Generator, *, aligned: bool = True
    ) -> NDArray[np.float64]:
        return anneal(self.beta, slabs, targets, annealing_flags(slabs, leg, aligned=aligned), rng)

    def hop(
        self, slabs: Fields, targets: Fields, steps: int, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        return hop(self.beta, slabs, targets, steps, rng)

    def mean_pulls(self, slabs: Fields, sweeps: int, rng: np.random.Generator) -> Fields:
        flags = sweep_flags(sweeps, _FORCE_SWEEPS_PER_HEAT_BATH)
        staples = np.zeros_like(slabs[:, :2], order="C")
        kernel().sum_staples(slabs, self.beta, flags, *into_lanes(slabs, rng), staples)
        return staples / sweeps

    def force(self, boundaries: Fields, pulls: Fields) -> NDArray[np.floating]:
        return self.beta / self.colours * trace_gradient(boundaries, pulls)

    def quietened(self, boundaries: Fields, forces: NDArray[np.floating]) -> NDArray[np.floating]:
        return without_divergence(boundaries[0], forces)

    def operators(
        self, channels: Sequence[Channel], basis: OperatorBasis, *, all_orientations: bool = False
    ) -> Operators:
        return gauge_operators(self.group, tuple(channels), basis, all_orientations)

    def sweep_seconds(self, slices: int) -> float:
        return 4 * slices * self.L**3 * _NOMINAL_SECONDS_PER_LINK[self.colours] * self.dtype.itemsize / 8

    def field_bytes(self, slices: int) -> int:
        return 4 * slices * self.L**3 * self.colours**2 * self.dtype.itemsize


def _polyakov_line(links: Fields, axis: int) -> NDArray[np.complex128]:
    """The volume average of the trace of the line that winds once round an axis."""
    line, *others = np.moveaxis(links[..., axis, :, :], 1 + axis, 0)
    for link in others:
        line = line @ link
    return np.einsum("r...ii->r...", line).mean(axis=(1, 2, 3), dtype=complex) / links.shape[-1]
