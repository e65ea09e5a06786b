"""Several folders' samples of one quantity: how much each counts, and whether they agree."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from glueball._statistics.linear import Quality, analysed
from glueball._statistics.samples import FEWEST_SAMPLES, observable

if TYPE_CHECKING:
    from pyerrors import Obs

Real = NDArray[np.float64]

DISAGREEING_P_VALUE = 1e-3
# Three times the scatter of the logarithm of a squared width, from one sample.
_CLEAR_LOG_VARIANCE = 7.5


@dataclass(frozen=True)
class Pool:
    """Replicas whose samples follow each other, and the weight of one sample of each. These average to 1."""

    lengths: dict[str, int]
    weights: Real

    @classmethod
    def by_work(cls, samples: Mapping[str, Real], work: Mapping[str, float]) -> Pool:
        """A sample counts as much as the `work` that went into it.

        Inverse variances would favour the folders that have missed the rare large samples. So a folder's own
        variance is used only where the work clearly misjudges it, in the bulk of its samples too.
        """
        lengths = {name: len(values) for name, values in samples.items()}
        counts, weights = np.array(list(lengths.values())), np.array([work[name] for name in samples], float)
        parts, largest = list(samples.values()), int(np.argmax(counts * weights))
        if len(parts) > 1 and counts.min() >= FEWEST_SAMPLES:
            widths = np.array(
                [(part.var(ddof=1), np.ptp(np.quantile(part, (0.1, 0.9))) ** 2) for part in parts]
            )
            if np.all(widths > 0):
                costs = np.log(widths * weights[:, None])
                excess = costs - costs[largest]
                margin = np.maximum(
                    math.log(2), _CLEAR_LOG_VARIANCE * np.sqrt(1 / counts + 1 / counts[largest])
                )
                clear = (excess.min(axis=1) > margin) | (excess.max(axis=1) < -margin)
                weights = weights * np.exp(-excess[:, 0] * clear)
        return cls(lengths, weights / np.average(weights, weights=counts))

    def evened(self, samples: Real) -> Real:
        """Samples along the first axis, rescaled so that their plain mean and error are the weighted ones."""
        if len(self.lengths) == 1:
            return samples
        weights = np.repeat(self.weights, list(self.lengths.values())).reshape(-1, *[1] * (samples.ndim - 1))
        mean = np.mean(weights * samples, axis=0)
        return mean + weights * (samples - mean)

    @property
    def replicas(self) -> dict[str, int]:
        """The lengths, or one replica of all samples where pyerrors would refuse a short one."""
        if min(self.lengths.values()) < FEWEST_SAMPLES:
            return {next(iter(self.lengths)): sum(self.lengths.values())}
        return self.lengths

    def agreement(self, evened: Real) -> Quality | None:
        """The χ² of the replicas' means about the common one. None for a single replica."""
        if len(self.replicas) == 1:
            return None
        quality = self._chi2(evened, autocorrelated=False)
        return self._chi2(evened, autocorrelated=True) if quality and disagree(quality) else quality

    def observable(self, evened: Real) -> Obs:
        """The mean. Where the replicas disagree, its error is widened by √(χ²/dof)."""
        quality = self.agreement(evened)
        if quality and disagree(quality):
            evened = evened.mean() + (evened - evened.mean()) * math.sqrt(quality.chi2 / quality.dof)
        return analysed(observable(evened, self.replicas))

    def _chi2(self, evened: Real, *, autocorrelated: bool) -> Quality | None:
        counts = np.array(list(self.lengths.values()))
        parts = np.split(evened - evened.mean(), np.cumsum(counts)[:-1])
        variances = np.array([part.var(ddof=1) / len(part) for part in parts])
        if autocorrelated:
            replicas = zip(parts, self.lengths, strict=True)
            errors = np.array([analysed(observable(x, {name: len(x)})).dvalue for x, name in replicas])
            variances = np.maximum(variances, errors**2)
        if not variances.any():
            return None
        means = np.array([part.mean() for part in parts]) / self.weights
        shares = self.weights * counts / counts.sum()
        # Skewed samples give a low mean a low error, so none is taken below what its weight implies.
        variances = variances / self.weights**2
        variances = np.maximum(variances, shares**2 @ variances / shares)
        centre = np.average(means, weights=1 / variances)
        return Quality(float(np.sum((means - centre) ** 2 / variances)), len(parts) - 1)


def disagree(agreement: Quality) -> bool:
    return (agreement.p_value or 0) < DISAGREEING_P_VALUE


def worst_agreement(agreements: Iterable[Quality | None]) -> Quality | None:
    return min(filter(None, agreements), key=lambda quality: (quality.p_value, -quality.chi2), default=None)
