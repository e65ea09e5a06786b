"""A flux loop round the box as a Nambu-Goto string, E² = (σL)² − 2πσ/3, in units of the spatial spacing."""

import math
from typing import Any

import numpy as np

_CASIMIR = math.pi / 3


def loop_energy(sqrt_sigma: float, L: int) -> float | None:
    """None where the box is too short for a string."""
    square = (sqrt_sigma**2 * L) ** 2 - 2 * _CASIMIR * sqrt_sigma**2
    return math.sqrt(square) if square > 0 else None


def root_tension(energy: Any, L: int) -> Any:
    """√σ, from a number or an `Obs`."""
    return np.sqrt(_CASIMIR + np.sqrt(_CASIMIR**2 + (L * energy) ** 2)) / L


def root_tension_slope(energy: float, L: int) -> float:
    """d√σ/dE."""
    return float(energy / (2 * math.hypot(_CASIMIR, L * energy) * root_tension(energy, L)))
