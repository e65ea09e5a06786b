"""Whether rare samples carry a mean."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.stats import genpareto

_SHORTEST_TAIL = 20
# Above 1/2 there is no variance.
HEAVY_PARETO_INDEX = 0.6


def pareto_index(samples: NDArray[np.float64]) -> tuple[float, float]:
    """The shape of a generalised Pareto fit to the largest deviations, and its error; 0 for a short tail."""
    length = min(len(samples) // 5, math.ceil(3 * math.sqrt(len(samples))))
    threshold, *tail = np.sort(np.abs(samples - np.median(samples)))[-length - 1 :]
    if length < _SHORTEST_TAIL or tail[length // 2] == threshold:
        return 0.0, math.inf
    excess = (tail - threshold) / (tail[length // 2] - threshold)
    return float(genpareto.fit(excess, 0.3, floc=0)[0]), (1 + HEAVY_PARETO_INDEX) / math.sqrt(length)
