"""The free real scalar field, whose exact answers test the samplers. Fields are [replica, t, x, y, z].

Charge conjugation is φ → -φ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from glueball._action import FreeScalar
from glueball._operators.basis import OperatorBasis
from glueball._operators.irreducible import Operators
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import CONJUGATION, Elements, SymmetryGroup
from glueball._theories.protocol import Fields, Leg
from glueball._theories.scalar.operators import scalar_operators

_NOMINAL_SECONDS_PER_SITE = 20e-9


@dataclass(frozen=True)
class ScalarField:
    action: FreeScalar
    L: int

    @property
    def group(self) -> SymmetryGroup:
        return SymmetryGroup(self.L, centre=1)

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(float)

    @property
    def degrees(self) -> int:
        return self.L**3

    @property
    def light_channels(self) -> list[Channel]:
        return [Channel(p, ZERO, C=-1) for p in (ZERO, (1, 0, 0), (1, 1, 0))]

    @cached_property
    def modes(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """2 cosh(energy) of each one-particle state, and the real wave functions as columns."""
        points = np.indices((self.L,) * 3).reshape(3, -1)
        momenta = 2 * np.pi * points / self.L
        phases = points.T @ momenta
        laplacian = (2 - 2 * np.cos(momenta)).sum(axis=0)
        curvature = 2 + self.action.mass**2 + self.action.stiffness * laplacian
        return curvature, (np.cos(phases) + np.sin(phases)) / self.L**1.5

    @property
    def xi(self) -> float:
        return 1.0

    @property
    def critical_extent(self) -> float:
        return 0.0

    def start(self, disordered: NDArray[np.bool_], T: int, rng: np.random.Generator) -> Fields:
        return rng.standard_normal((len(disordered), T, *(self.L,) * 3)) * disordered.reshape(-1, 1, 1, 1, 1)

    def update(self, fields: Fields, sweeps: int, rng: np.random.Generator, *, slab: bool = False) -> None:
        amplitudes = self._to_modes(fields)
        for _ in range(sweeps):
            self._sweep(amplitudes, rng, slab=slab)
        free = slice(1, -1) if slab else slice(None)
        fields[:, free] = self._to_sites(amplitudes[free])

    def monitors(self, fields: Fields) -> dict[str, NDArray[np.float64]]:
        sites = (1, 2, 3, 4)
        return {"mean square": (fields**2).mean(axis=sites), "magnetisation": np.abs(fields.mean(axis=sites))}

    def actions(self, fields: Fields) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        amplitudes = self._to_modes(fields).swapaxes(0, 1)
        return amplitudes**2 @ (self.modes[0] - 2) / 2, (np.diff(amplitudes, axis=1) ** 2).sum(axis=-1) / 2

    def act(self, g: Elements, fields: Fields) -> Fields:
        sources = self.group.site_index(self.group.source_sites(g))
        moved = np.take_along_axis(fields.reshape(*fields.shape[:2], -1), sources[:, None], axis=-1)
        return (moved * (1 - 2 * g[:, CONJUGATION, None, None])).reshape(fields.shape)

    def nearest_image(self, g: Elements, boundaries: Fields) -> Fields:
        return self.act(g, boundaries)

    def anneal(
        self, slabs: Fields, targets: Fields, leg: Leg, rng: np.random.Generator, *, aligned: bool = True
    ) -> NDArray[np.float64]:
        return self._carry(slabs, targets, leg, leg.steps, rng)

    def hop(
        self, slabs: Fields, targets: Fields, steps: int, rng: np.random.Generator
    ) -> NDArray[np.float64]:
        return self._carry(slabs, targets, Leg(steps), steps // 2, rng)

    def mean_pulls(self, slabs: Fields, sweeps: int, rng: np.random.Generator) -> Fields:
        amplitudes = self._to_modes(slabs)
        total = np.zeros_like(amplitudes[:2])
        for _ in range(sweeps):
            self._sweep(amplitudes, rng, slab=True)
            total += amplitudes[[1, -2]]
        slabs[:, 1:-1] = self._to_sites(amplitudes[1:-1])
        return self._to_sites(total / sweeps)

    def force(self, boundaries: Fields, pulls: Fields) -> NDArray[np.floating]:
        return pulls.reshape(*pulls.shape[:2], -1)

    def quietened(self, boundaries: Fields, forces: NDArray[np.floating]) -> NDArray[np.floating]:
        return forces

    def operators(
        self, channels: Sequence[Channel], basis: OperatorBasis, *, all_orientations: bool = False
    ) -> Operators:
        return scalar_operators(self.group, tuple(channels), basis, all_orientations)

    def sweep_seconds(self, slices: int) -> float:
        return slices * self.L**3 * _NOMINAL_SECONDS_PER_SITE

    def field_bytes(self, slices: int) -> int:
        return 8 * slices * self.L**3

    def _carry(self, slabs: Fields, targets: Fields, leg: Leg, turn: int, rng: np.random.Generator) -> Fields:
        """From the step `turn` on, each is the reverse in time of an ordinary one."""
        # The terms in the top boundary alone are the same at both ends of a leg, so only -top·below matters.
        amplitudes = self._to_modes(slabs)
        step = (self._to_modes(targets)[0] - amplitudes[-1]) / leg.steps
        log_weights = np.zeros(len(slabs))
        for number in range(leg.steps):
            if number >= turn:
                self._sweep(amplitudes[::-1], rng, slab=True)
            log_weights += self._factor(amplitudes, step, leg.samples, rng)
            amplitudes[-1] += step
            if number < turn:
                self._sweep(amplitudes, rng, slab=True)
        slabs[:, 1:-1] = self._to_sites(amplitudes[1:-1])
        slabs[:, -1:] = targets
        return log_weights

    def _factor(self, amplitudes: Fields, step: Fields, samples: int, rng: np.random.Generator) -> Fields:
        """ln mean exp(-ΔS) over successive states, of which one, drawn by weight, is left in `amplitudes`."""
        log_sum = np.einsum("rm,rm->r", step, amplitudes[-2])
        if samples == 1:
            return log_sum
        chosen = amplitudes.copy()
        for _ in range(samples - 1):
            self._sweep(amplitudes, rng, slab=True)
            latest = np.einsum("rm,rm->r", step, amplitudes[-2])
            log_sum = np.logaddexp(log_sum, latest)
            replace = rng.random(len(latest)) < np.exp(latest - log_sum)
            chosen[:, replace] = amplitudes[:, replace]
        amplitudes[...] = chosen
        return log_sum - np.log(samples)

    def _sweep(self, amplitudes: Fields, rng: np.random.Generator, *, slab: bool) -> None:
        """A heat bath on one whole time slice after another."""
        curvature, slices = self.modes[0], len(amplitudes)
        for t in range(1, slices - 1) if slab else range(slices):
            pull = amplitudes[t - 1] + amplitudes[(t + 1) % slices]
            amplitudes[t] = pull / curvature + rng.standard_normal(pull.shape) / np.sqrt(curvature)

    def _to_modes(self, fields: Fields) -> Fields:
        """Indexed [t, replica, mode]."""
        return np.ascontiguousarray((fields.reshape(*fields.shape[:2], -1) @ self.modes[1]).swapaxes(0, 1))

    def _to_sites(self, amplitudes: Fields) -> Fields:
        sites = (amplitudes @ self.modes[1].T).swapaxes(0, 1)
        return sites.reshape(*sites.shape[:2], *(self.L,) * 3)
