"""What one state adds to the squared force, and how thick a slab must be for that to hold."""

import math
from typing import TypeVar

import numpy as np

Number = TypeVar("Number")

# Below this E·d, the logarithm of the transfer matrix is no longer nearly linear in the states.
SMALLEST_DECAY = 2.8


def state_weight(energy: Number, thickness: int) -> Number:
    """s(E) = sinh E e^(-2Ed) / (1 - e^(-2Ed))², of a float or an `Obs`."""
    return np.sinh(energy) / (4 * np.sinh(energy * thickness) ** 2)  # type: ignore[call-overload,operator]


def weight_slope(energy: float, thickness: int) -> float:
    """-d ln s / dE, which is positive."""
    return 2 * thickness / math.tanh(energy * thickness) - 1 / math.tanh(energy)
