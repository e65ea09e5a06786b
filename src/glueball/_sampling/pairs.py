"""Averages over pairs of time slices, plain or with Lüscher–Weisz sub-averages between frozen slices."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from glueball._device import device
from glueball._operators.orbit import Complex

Real = NDArray[np.float64]

# Only the efficiency depends on this guess of how fast a frozen slice loses its hold on its neighbours.
_NOMINAL_ENERGY = 1.5  # for each step


class Pairs:
    """Every pair (s, s + t) estimates C(t) without bias; the less noisy ones get the larger weights."""

    def __init__(
        self, T: int, separation: int, thickness: int | Sequence[int], states: int, step: float = 1
    ) -> None:
        """Unequal slabs each have their `thickness`."""
        self.tiling = [thickness] * (T // thickness) if isinstance(thickness, int) else thickness
        self.states, earlier = states, np.arange(T)
        tops, widths = (np.repeat(values, self.tiling) for values in (np.cumsum(self.tiling), self.tiling))
        self._later = (earlier + np.arange(separation + 1)[:, None]) % T
        self._same_slab = tops[self._later] == tops
        depth = np.minimum(earlier - tops + widths, tops - earlier)
        frozen = np.exp(-2 * _NOMINAL_ENERGY * depth / step)
        noise = frozen + (1 - frozen) / states
        variances = np.maximum(noise * noise[self._later], self._same_slab / states)
        self._weights = 1 / variances / (1 / variances).sum(axis=1, keepdims=True)

    def moments(self, values: Complex) -> tuple[Real, Real]:
        """Re O_a(t) O_b(0)* as [replica, t, a, b], and Re O with the same weights, as [replica, t, a].

        Values are indexed [state, replica, slice, operator, component], and components are averaged.
        They and the results are on the device.
        """
        average = values.mean(axis=0)
        products = self._products(average, self._weights)
        if self.states > 1:
            # Within one slab, the mean of the product takes the place of the product of the means.
            within = self._weights * self._same_slab / self.states
            products += sum(self._products(state - average, within) for state in values)
        arrivals = np.take_along_axis(self._weights, self._later.argsort(axis=1), axis=1)
        return products, device().fields((self._weights + arrivals) / 2) @ average.real.mean(axis=-1)

    def _products(self, values: Complex, weights: Real) -> Real:
        replicas, slices, operators, components = values.shape
        parts, length = values.swapaxes(1, 2).copy().view(float), 2 * slices * components
        later = np.take(parts, device().fields(self._later), axis=2)
        later *= device().fields(weights[..., None] / components)
        earlier = parts.reshape(replicas, operators, length).swapaxes(1, 2)
        products = later.reshape(replicas, operators * len(weights), length) @ earlier
        return products.reshape(replicas, operators, len(weights), operators).swapaxes(1, 2)
