"""Masses from the continuum dispersion relation E² = M² + c·p², in lattice units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from glueball._statistics.linear import Quality, analysed, fit_constant, fit_line
from glueball._symmetry.sector import Sector

if TYPE_CHECKING:
    from pyerrors import Obs


@dataclass(frozen=True)
class DispersionLine(Quality):
    mass_squared: Obs
    slope: Obs | None  # None where c is fixed to 1

    @property
    def mass(self) -> Obs | None:
        return _root(self.mass_squared)


@dataclass(frozen=True)
class DispersionFit:
    momenta_squared: tuple[float, ...]
    energies: tuple[Obs, ...]
    fixed: DispersionLine
    free: DispersionLine | None  # needs two different p²


def momentum_squared(n: Sequence[int], L: int) -> float:
    """p² for p = 2πn/L, with each component taken in the first Brillouin zone."""
    return (2 * math.pi) ** 2 * (sum(min(k % L, -k % L) ** 2 for k in n) / L**2)


def mass_from_energy(energy: Obs, momentum_squared: float) -> Obs | None:
    """√(E² − p²), or None unless E > |p|."""
    return _root(energy * energy - momentum_squared) if energy.value > 0 else None


def fit_dispersion(momenta_squared: Sequence[float], energies: Sequence[Obs]) -> DispersionFit:
    """Fit the energies of one state at several momenta and volumes, all at one lattice spacing."""
    squares = [energy * energy for energy in energies]
    constant = fit_constant([square - p2 for p2, square in zip(momenta_squared, squares, strict=True)])
    fixed = DispersionLine(constant.chi2, constant.dof, constant.constant, slope=None)
    free = None
    if len(set(momenta_squared)) > 1:
        line = fit_line(momenta_squared, squares)
        free = DispersionLine(line.chi2, line.dof, line.intercept, line.slope)
    return DispersionFit(tuple(momenta_squared), tuple(map(analysed, energies)), fixed, free)


def _root(square: Obs) -> Obs | None:
    return analysed(np.sqrt(square)) if square.value > 0 else None


def sector_momentum_squared(sector: Sector, L: int) -> float | None:
    """None unless all the sector's states have one |p|."""
    squares = {None if channel.p is None else momentum_squared(channel.p, L) for channel in sector.channels}
    return squares.pop() if len(squares) == 1 else None
