"""Importance sampling among a few candidates, with a model of them as a control variate.

However poor the model is, the estimates stay unbiased.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]
# Every candidate keeps about this share of an even chance, which bounds the weights.
_EVEN_SHARE = 0.1


class Lottery:
    """Draws one candidate for each row, by priority, as the candidates come."""

    def __init__(self, rows: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._priorities: list[Samples] = []
        self._total = np.zeros(rows)
        self._winners = np.zeros(rows, dtype=int)

    def enter(self, priority: Samples) -> NDArray[np.bool_]:
        """Returns the rows in which this candidate takes the lead."""
        priority = _EVEN_SHARE + (1 - _EVEN_SHARE) * priority
        self._total += priority
        leads = self._rng.random(len(priority)) * self._total <= priority
        self._winners[leads] = len(self._priorities)
        self._priorities.append(priority)
        return leads

    def winning(self, values: Sequence[np.ndarray]) -> np.ndarray:
        return np.array(values)[self._winners, np.arange(len(self._winners))]

    def weighted(self, winning: np.ndarray) -> np.ndarray:
        """Unbiased for the mean, over the candidates, of whatever the winners' values measure."""
        return (winning.T * self._total / len(self._priorities) / self.winning(self._priorities)).T

    def correction(self, models: Sequence[np.ndarray]) -> np.ndarray:
        """Has the mean 0, and cancels what the model explains of a weighted value's noise."""
        return np.mean(models, axis=0) - self.weighted(self.winning(models))
