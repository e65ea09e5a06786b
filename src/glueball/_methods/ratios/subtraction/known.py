"""The terms of a product of slabs that have at most one rest, from the correlators of the long lattices.

The subtracted term is λ φ φ* times the vacuum sector's transfer matrix. With the latter taken in the span of
the operators X, it is a matrix between the operators X φ, whose correlators give every trace.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.subtraction.plan import Source

Samples = NDArray[np.float64]
# A value for the mean of all configurations, and then one for the mean without each.
Jackknifed = NDArray[np.float64]
# By thickness, the arrays of `long_moments` for each configuration. Each insertion adds two further kinds.
Moments = Mapping[int, NDArray[np.float64]]

VACUUM, CREATED, KINDS = range(3)
# Operators of the vacuum sector that differ by less than this share of their norm count as one.
_SAME_OPERATOR = 1e-3


class KnownPart:
    """Traces for one component, over the vacuum sector's Z, with the X in the columns of `basis`."""

    def __init__(self, source: Source, moments: Mapping[int, Jackknifed], basis: NDArray[np.float64]) -> None:
        self._moments, self._source = moments, source
        projected = {d: basis.T @ m @ basis for d, m in moments.items()}
        self._norms = np.mean([m[:, :, 0] for m in projected.values()], axis=0)
        self._across = {d: m[:, :, 1] for d, m in projected.items()}
        self._inverse = {d: np.linalg.pinv(m[:, VACUUM, 0], hermitian=True) for d, m in projected.items()}
        self._steps = {d: self._inverse[d] @ m[:, VACUUM] for d, m in self._across.items()}

    def correlator(self, thickness: int) -> Jackknifed:
        """C(d)/C(0) of φ."""
        equal, later = self._moments[thickness][:, CREATED, :, 0, 0].T
        return later / equal

    def scatter(self, boundaries: int, copies: int) -> float:
        """The least relative one of a sample with |φ|² on so many boundaries, averaged over its `copies`."""
        products = np.mean([m[0, VACUUM, 0] for m in self._moments.values()], axis=0)
        square, fourth = 1 + products[0, 2], 1 + 2 * products[0, 2] + products[2, 2]
        with np.errstate(over="ignore"):
            return float(np.sqrt(max(1, ((fourth / square**2) ** boundaries - 1) / copies)))

    def vacuum(self, slabs: Sequence[int]) -> Jackknifed:
        """The vacuum sector's Z, over the vacuum's own."""
        return _trace(self._steps[d] for d in slabs)

    def background(self, slabs: Sequence[int], insertion: int) -> Jackknifed:
        """The value in the vacuum sector of that insertion, counted from 1."""
        steps, inserted = [self._steps[d] for d in slabs], self._norms[:, KINDS * insertion + VACUUM]
        return _trace([*steps, self._inverse[slabs[-1]], inserted]) / self.vacuum(slabs)

    def ring(self, slabs: Sequence[int]) -> Jackknifed:
        """With the projector in every slab."""
        links = {d: self._term(d) @ self._norms[:, CREATED] for d in set(slabs)}
        total = (1 - len(slabs)) * _trace(links[d] for d in slabs)
        for whole, thickness in enumerate(slabs):
            *others, last = [*slabs[whole + 1 :], *slabs[:whole]]
            total += _trace(
                [*(links[d] for d in others), self._term(last), self._across[thickness][:, CREATED]]
            )
        return total / self.vacuum(slabs)

    def row(self, slabs: Sequence[int], back: Sequence[int], insertion: int = 0, at: int = 0) -> Jackknifed:
        """φ, the projected `slabs`, and φ* again. The vacuum sector goes round through the others.

        That insertion, if any, stands on the bottom of the slab `at`.
        """
        kind = KINDS * insertion + CREATED
        kinds = [kind if boundary == at else CREATED for boundary in range(len(slabs) + 1)]

        def trace(whole: int | None) -> Jackknifed:
            factors = [*(self._steps[d] for d in back), self._inverse[back[-1]], self._norms[:, kinds[0]]]
            for slab, d in enumerate(slabs):
                if slab != whole:
                    factors += [self._term(d), self._norms[:, kinds[slab + 1]]]
                elif slab == at:
                    factors[-1] = self._across[d][:, kind].swapaxes(1, 2)
                else:
                    factors[-1] = self._across[d][:, kinds[slab + 1]]
            return _trace(factors)

        total = (1 - len(slabs)) * trace(None) + sum(map(trace, range(len(slabs))))
        return total / self.vacuum([*slabs, *back])

    def _term(self, thickness: int) -> NDArray[np.float64]:
        return self._source.strength(thickness) * self._steps[thickness] @ self._inverse[thickness]


def known_parts(source: Source, moments: Moments) -> tuple[KnownPart, KnownPart]:
    """With the excited states of the vacuum sector, and without them."""
    means = {d: _jackknifed(values) for d, values in moments.items()}
    norms, directions = np.linalg.eigh(np.mean([m[0, VACUUM, 0] for m in means.values()], axis=0))
    basis = directions[:, norms > _SAME_OPERATOR * norms.max()]
    return KnownPart(source, means, basis), KnownPart(source, means, np.eye(3)[:, :1])


def pseudo_values(values: Jackknifed) -> Samples:
    """Their mean is the value for the mean moments, and their scatter gives its error."""
    count = len(values) - 1
    return count * values[0] - (count - 1) * values[1:]


def _jackknifed(values: NDArray[np.float64]) -> Jackknifed:
    mean = values.mean(axis=0, keepdims=True)
    return np.concatenate([mean, mean + (mean - values) / max(1, len(values) - 1)])


def _trace(factors: Iterable[np.ndarray]) -> Jackknifed:
    return np.einsum("...ii->...", reduce(np.matmul, factors))
