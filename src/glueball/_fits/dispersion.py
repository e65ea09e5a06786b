"""Masses from the continuum dispersion relation E² = M² + c·p², in lattice units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from glueball._errors import GlueballError
from glueball._fits.window import shift
from glueball._statistics.gevp import Real
from glueball._statistics.least_squares import Fit, fit_constant, fit_polynomial, fit_positive_curve
from glueball._statistics.linear import Quality, analysed

if TYPE_CHECKING:
    from pyerrors import Obs

_STEP = 1e-3


@dataclass(frozen=True)
class DispersionLine(Quality):
    mass_squared: Obs
    slope: Obs | None  # None where c is fixed to 1
    # The shifts when every energy is raised by its systematic error.
    mass_squared_systematic: float | None = None
    slope_systematic: float | None = None
    _json = "mass_squared mass_squared_systematic slope slope_systematic chi2_dof dof p_value"

    @property
    def mass(self) -> Obs | None:
        return _root(self.mass_squared)

    @property
    def mass_systematic(self) -> float | None:
        mass, systematic = self.mass, self.mass_squared_systematic
        return None if mass is None or systematic is None else float(systematic / (2 * mass.value))

    def against(self, other: DispersionLine | None) -> DispersionLine:
        return replace(
            self,
            mass_squared_systematic=shift(self.mass_squared, other and other.mass_squared),
            slope_systematic=None if self.slope is None else shift(self.slope, other and other.slope),
        )


class MovingState(NamedTuple):
    """One momentum's ratio at one T, over its multiplicity. `energy` is None where that is not resolved."""

    momentum_squared: float
    T: int
    weight: Obs
    energy: Obs | None
    systematic: float | None

    def raised(self) -> MovingState:
        step = self.systematic or 0.0
        energy = None if self.energy is None else self.energy + step
        return self._replace(weight=self.weight * math.exp(-step * self.T), energy=energy)


@dataclass(frozen=True)
class DispersionFit:
    momenta_squared: tuple[float, ...]
    energies: tuple[Obs | None, ...]  # None for a weak point, which is fitted all the same
    fixed: DispersionLine
    free: DispersionLine | None  # needs two different p²


def mass_from_energy(energy: Obs, momentum_squared: Obs | float) -> Obs | None:
    """√(E² − p²), or None unless E > |p|."""
    return _root(energy * energy - momentum_squared) if energy.value > 0 else None


def deconfined_sizes(sizes: Sequence[int]) -> str:
    return (
        f"no dispersion fit joins L = {', '.join(map(str, sizes))} to another volume, "
        "since it is deconfined in space"
    )


def fit_dispersion(momenta_squared: Sequence[float], energies: Sequence[Obs]) -> DispersionFit:
    """Fit the energies of one state at several momenta and volumes, all at one lattice spacing."""
    squares = [energy * energy for energy in energies]
    fixed = _line(fit_constant([square - p2 for p2, square in zip(momenta_squared, squares, strict=True)]))
    free = _line(fit_polynomial(momenta_squared, squares, 1)) if len(set(momenta_squared)) > 1 else None
    return DispersionFit(tuple(momenta_squared), tuple(map(analysed, energies)), fixed, free)


def fit_moving_states(states: Sequence[MovingState]) -> DispersionFit | None:
    """The same, with weak points and systematic errors. None without two points, one of them resolved."""
    states = [state for state in states if state.energy is None or state.energy.value > 0]
    if len(states) < 2 or all(state.energy is None for state in states):
        return None
    with suppress(GlueballError):
        fit = _fit_states(states)
        if all(state.systematic is None for state in states):
            return fit
        other = _fit_states([state.raised() for state in states])
        return replace(
            fit, fixed=fit.fixed.against(other.fixed), free=fit.free and fit.free.against(other.free)
        )
    return None


def with_anisotropy(fit: DispersionFit, states: Sequence[MovingState], factor: Obs) -> DispersionFit:
    """Every p² has that `factor` in common, which is 1 with the error of the anisotropy."""
    moved = fit_moving_states(
        [one._replace(momentum_squared=one.momentum_squared * (1 + _STEP)) for one in states]
    )
    mass_squared, free = fit.fixed.mass_squared, fit.free
    assert moved
    response = (moved.fixed.mass_squared.value - mass_squared.value) / _STEP
    fixed = replace(fit.fixed, mass_squared=analysed(mass_squared + response * (factor - 1)))
    return replace(fit, fixed=fixed, free=free and replace(free, slope=analysed(free.slope / factor)))


def _fit_states(states: Sequence[MovingState]) -> DispersionFit:
    resolved = [state for state in states if state.energy is not None]
    fit = fit_dispersion([state.momentum_squared for state in resolved], [state.energy for state in resolved])
    if len(resolved) == len(states):
        return fit
    return DispersionFit(
        tuple(state.momentum_squared for state in states),
        tuple(state.energy for state in states),
        _fit_weights(states, fit.fixed),
        fit.free and _fit_weights(states, fit.free),
    )


def _fit_weights(states: Sequence[MovingState], start: DispersionLine) -> DispersionLine:
    """Leaving the weak momenta out would keep only those that fluctuated upwards."""
    p2, T = np.array([(state.momentum_squared, state.T) for state in states]).T
    guess = [quantity.value for quantity in (start.mass_squared, start.slope) if quantity is not None]

    def model(line: Real) -> tuple[Real, Real]:
        energies = np.sqrt(np.maximum(line[0] + p2 * (line[1] if len(line) > 1 else 1), 1e-12))
        return -T * energies, (-T / (2 * energies) * np.array([np.ones_like(p2), p2])[: len(line)]).T

    return _line(fit_positive_curve(model, [guess], [state.weight for state in states]))


def _line(fit: Fit) -> DispersionLine:
    mass_squared, *slope = fit.parameters
    return DispersionLine(fit.chi2, fit.dof, mass_squared, slope[0] if slope else None)


def _root(square: Obs) -> Obs | None:
    return analysed(np.sqrt(square)) if square.value > 0 else None
