"""SU(N) Yang–Mills theory. Fields are [replica, t, x, y, z, axis, row, column]."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from glueball._action import GaugeAction, Wilson
from glueball._device import device
from glueball._device.schedule import sweep_flags
from glueball._fits.scale import Scale
from glueball._kernel import HEAT_BATH
from glueball._operators.basis import OperatorBasis
from glueball._operators.irreducible import Operators
from glueball._symmetry.channel import ZERO, Channel, even_conjugation, scalar_channel
from glueball._symmetry.group import Elements, SymmetryGroup
from glueball._theories.gauge.annealing import align, annealing_flags, hop
from glueball._theories.gauge.force import quietened, trace_gradient
from glueball._theories.gauge.operators import gauge_operators
from glueball._theories.protocol import Fields, Leg

_FORCE_SWEEPS_PER_HEAT_BATH = 32
_NOMINAL_SECONDS_PER_LINK = {2: 10e-9, 3: 40e-9, 4: 100e-9}
_COST_OF_RECTANGLES = 3
_LOOPS_PER_SITE = np.array([3, 3, 6, 3])  # of each kind in `action.weights`


@dataclass(frozen=True)
class YangMills:
    action: GaugeAction
    L: int
    precision: str = "single"

    @property
    def colours(self) -> int:
        return self.action.colours

    @property
    def group(self) -> SymmetryGroup:
        return SymmetryGroup(self.L, self.colours)

    @cached_property
    def xi(self) -> float:
        return Scale(self.action).xi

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
        return Scale(self.action).critical_L

    def start(self, disordered: NDArray[np.bool_], T: int, rng: np.random.Generator) -> Fields:
        shape = len(disordered), T, *(self.L,) * 3, 4, self.colours, self.colours
        links = np.broadcast_to(device().fields(np.eye(self.colours, dtype=self.dtype)), shape).copy()
        # A few sweeps at a very strong coupling leave no order.
        hot = links[disordered]
        device().update(Wilson(0.05, self.colours), hot, np.full(4, HEAT_BATH, np.uint8), rng)
        links[disordered] = hot
        return links

    def update(self, fields: Fields, sweeps: int, rng: np.random.Generator, *, slab: bool = False) -> None:
        device().update(self.action, fields, sweep_flags(sweeps), rng, slab=slab)

    def plaquette(self, fields: Fields) -> NDArray[np.float64]:
        return self.plaquettes(fields).mean(axis=1)

    def plaquettes(self, fields: Fields) -> NDArray[np.float64]:
        """The means of Re tr/N, as [replica, spatial or temporal]."""
        return device().action_loops(fields, False)[..., :2].mean(axis=1) / (3 * self.L**3 * self.colours)

    def monitors(self, fields: Fields) -> dict[str, NDArray[np.float64]]:
        lines = np.abs(device().polyakov_lines(fields))
        plaquettes, apart = self.plaquettes(fields), self.action.xi != 1 or self.action.has_rectangles
        return {
            "plaquette": plaquettes.mean(axis=1),
            **({"spatial plaquette": plaquettes[:, 0]} if apart else {}),
            "temporal Polyakov line": lines[:, 0],
            "spatial Polyakov line": lines[:, 1:].mean(axis=1),
        }

    def actions(self, fields: Fields) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        traces = device().action_loops(fields, self.action.has_rectangles)
        terms = (self.colours * self.L**3 * _LOOPS_PER_SITE - traces) * self.action.weights
        return terms[..., ::2].sum(axis=-1), terms[:, :-1, 1::2].sum(axis=-1)

    def act(self, g: Elements, fields: Fields) -> Fields:
        return device().transform(self.group, g, fields)

    def nearest_image(self, g: Elements, boundaries: Fields) -> Fields:
        images = self.act(g, boundaries)
        align(images, boundaries)
        return images

    def anneal(
        self, slabs: Fields, targets: Fields, leg: Leg, rng: np.random.Generator, *, aligned: bool = True
    ) -> NDArray[np.float64]:
        flags = annealing_flags(self.action, slabs, leg, aligned=aligned)
        return device().anneal(self.action, slabs, targets, flags, rng)

    def hop(
        self, slabs: Fields, targets: Fields, steps: int, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        return hop(self.action, slabs, targets, steps, rng)

    def mean_pulls(self, slabs: Fields, sweeps: int, rng: np.random.Generator) -> Fields:
        flags = sweep_flags(sweeps, _FORCE_SWEEPS_PER_HEAT_BATH)
        return device().pulls(self.action, slabs, flags, rng) / sweeps

    def force(self, boundaries: Fields, pulls: Fields) -> NDArray[np.floating]:
        return self.action.weights[1] * trace_gradient(boundaries, pulls)

    def quietened(self, boundaries: Fields, forces: NDArray[np.floating]) -> NDArray[np.floating]:
        _, plaquette, _, rectangle = self.action.weights
        return quietened(boundaries[0], forces, rectangle / (plaquette + 2 * rectangle))

    def operators(
        self, channels: Sequence[Channel], basis: OperatorBasis, *, all_orientations: bool = False
    ) -> Operators:
        return gauge_operators(self.group, tuple(channels), basis, all_orientations)

    def sweep_seconds(self, slices: int) -> float:
        plain = 4 * slices * self.L**3 * _NOMINAL_SECONDS_PER_LINK[self.colours] * self.dtype.itemsize / 8
        return plain * (_COST_OF_RECTANGLES if self.action.has_rectangles else 1) / device().speed

    def field_bytes(self, slices: int) -> int:
        return 4 * slices * self.L**3 * self.colours**2 * self.dtype.itemsize
