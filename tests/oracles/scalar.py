"""Exact partition functions of the free scalar field."""

import numpy as np
from numpy.typing import NDArray

from glueball._symmetry.group import Elements
from glueball._symmetry.sector import Sector
from glueball._theories.scalar.theory import ScalarField


def twisted_ratios(theory: ScalarField, T: int, g: Elements) -> NDArray[np.float64]:
    """Z(g)/Z = det(1 - q) / det(1 - q g), for q = exp(-energy T) on the one-particle states."""
    curvature, waves = theory.modes
    q = np.exp(-T * np.arccosh(curvature / 2))
    states = waves.T.reshape(1, -1, *(theory.L,) * 3)
    moved = theory.act(g, np.broadcast_to(states, (len(g), *states.shape[1:])))
    matrices = moved.reshape(len(g), len(q), len(q)) @ waves
    return np.prod(1 - q) / np.linalg.det(np.eye(len(q)) - q * matrices)


def exact_ratio(theory: ScalarField, T: int, sector: Sector) -> float:
    """Z^(sector)/Z."""
    total = 0.0
    for channel, weight in sector.terms:
        g = theory.group.subgroup(channel.indices)
        characters = np.einsum("gii->g", channel.matrices(theory.group, g))
        total += weight * channel.dimension * np.mean(characters * twisted_ratios(theory, T, g)).real
    return float(total)


def particles_in(theory: ScalarField, sector: Sector) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The energies of the one-particle levels, and how many states of each lie in the sector."""
    curvature, waves = theory.modes
    states = waves.T.reshape(1, -1, *(theory.L,) * 3)
    shares = np.zeros(len(curvature))
    for channel, weight in sector.terms:
        g = theory.group.subgroup(channel.indices)
        characters = np.einsum("gii->g", channel.matrices(theory.group, g)).real
        moved = theory.act(g, np.broadcast_to(states, (len(g), *states.shape[1:])))
        shares += (
            weight * channel.dimension * np.einsum("g,gmxyz,mxyz->m", characters, moved, states[0]) / len(g)
        )
    levels, members = np.unique(curvature.round(10), return_inverse=True)
    return np.arccosh(levels / 2), np.bincount(members, shares).astype(float).round(10)
