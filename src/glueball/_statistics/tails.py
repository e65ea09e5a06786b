"""Whether rare samples carry a mean."""

import math

import numpy as np
from numpy.typing import NDArray

_SHORTEST_TAIL = 20
# Above 1/2 there is no variance.
HEAVY_PARETO_INDEX = 0.6
_LARGEST_SHARE_OF_MEAN, _LARGEST_SHARE_OF_VARIANCE = 0.45, 0.65
# Noise of either sign widens the error as it should, so it takes more to be a symptom.
_LARGEST_SHARE_OF_NOISE = 0.9


def lone_share(samples: NDArray[np.float64], *, symmetric: bool = False) -> str | None:
    """How much of the mean one sample carries, in words, if it carries much of that and most of the error."""
    squares = (samples - samples.mean()) ** 2
    largest, total = abs(samples[squares.argmax()]), abs(samples.sum())
    share = _LARGEST_SHARE_OF_NOISE if symmetric else _LARGEST_SHARE_OF_VARIANCE
    if squares.max() <= share * squares.sum() or largest <= _LARGEST_SHARE_OF_MEAN * total:
        return None
    return f"{largest / total:.0%}" if largest < total else "all"


def pareto_index(samples: NDArray[np.float64]) -> tuple[float, float]:
    """The shape of a generalised Pareto fit to the largest deviations, and its error; 0 for a short tail."""
    from scipy.stats import genpareto

    length = min(len(samples) // 5, math.ceil(3 * math.sqrt(len(samples))))
    threshold, *tail = np.sort(np.abs(samples - np.median(samples)))[-length - 1 :]
    if length < _SHORTEST_TAIL or tail[length // 2] == threshold:
        return 0.0, math.inf
    excess = (tail - threshold) / (tail[length // 2] - threshold)
    return float(genpareto.fit(excess, 0.3, floc=0)[0]), (1 + HEAVY_PARETO_INDEX) / math.sqrt(length)
