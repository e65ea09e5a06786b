"""One state's correlator on a periodic lattice of extent T, and its effective energies."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from glueball._statistics.gevp import Real


def decay(energy: float, times: ArrayLike, T: float) -> Real:
    """C(t)/C(0)."""
    t = np.asarray(times, float)
    return (np.exp(-energy * t) + np.exp(-energy * (T - t))) / (1 + math.exp(-energy * T))


def step(energy: float, t: float, T: float) -> float:
    """C(t + 1)/C(t)."""
    x = math.exp(-energy)
    return x * (1 + x ** (T - 2 * t - 2)) / (1 + x ** (T - 2 * t))


def step_slope(energy: float, t: float, T: float) -> float:
    near, far = T / 2 - t - 1, T / 2 - t
    return step(energy, t, T) * (near * math.tanh(energy * near) - far * math.tanh(energy * far))


def effective_energy(ratio: float, t: float, T: int) -> float:
    """The energy whose step from t is that ratio, which must lie between 0 and 1."""
    return brentq(lambda energy: step(energy, t, T) - ratio, 0, 1 - math.log(ratio))
