"""The generalised eigenvalue problem of a correlation matrix."""

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]

# Directions with a smaller share of the norm are lost in the rounding of single precision.
_SMALLEST_NORM = 1e-5
# The χ² per coefficient below which fitting them adds more noise than signal (Akaike's criterion).
_WORTH_KEEPING = 2
_RESOLVED = 3


def best_operators(equal_time: Real, next_time: Real) -> Real:
    """The solutions of C(1) v = λ C(0) v as columns, the largest λ first, with v C(0) v = 1."""
    orthonormal = _orthonormal(equal_time)
    return orthonormal @ np.linalg.eigh(orthonormal.T @ next_time @ orthonormal)[1][:, ::-1]


def pruned_operators(equal_times: Real, next_times: Real) -> Real:
    """The same from independent samples [sample, a, b], without the directions that are only noise.

    A principal direction of C(0) stays if its C(1) with itself and with the states exceeds the errors.
    """
    orthonormal = _orthonormal(equal_times.mean(axis=0))
    samples = orthonormal.T @ next_times @ orthonormal
    values, vectors = np.linalg.eigh(samples.mean(axis=0))
    # A matrix of pure noise has eigenvalues up to twice the length of a row of its errors.
    edge = 2 * np.sqrt((_errors(samples) ** 2).sum() / max(len(values), 1))
    states = vectors[:, (values > edge) | (values == values.max(initial=-np.inf))]
    couplings = np.concatenate([np.einsum("saa->sa", samples)[..., None], samples @ states], axis=-1)
    pulls = couplings.mean(axis=0) / np.maximum(_errors(couplings), _SMALLEST_NORM)
    kept = (pulls**2).mean(axis=1) > _WORTH_KEEPING
    kept[-1:] = True  # the largest norm, so that a sector without a signal still gets its bound
    return orthonormal[:, kept] @ np.linalg.eigh(samples.mean(axis=0)[np.ix_(kept, kept)])[1][:, ::-1]


def resolved_operators(matrices: Real, vectors: Real, t: int) -> Real:
    """The first of the GEVP's `vectors`, as far as their C(1) forecasts a signal at t. At least one.

    `matrices` are independent samples of C_ab(t), as [sample, t, a, b].
    """
    first, later = (((matrices[:, time] @ vectors) * vectors).sum(axis=1) for time in (1, t))
    resolved = np.maximum(first.mean(axis=0), 0) ** t > _RESOLVED * _errors(later)
    return vectors[:, : max(1, int(np.cumprod(resolved).sum()))]


def later_operators(matrices: Real, vectors: Real, t0: int, t: int) -> Real:
    """The solutions of C(t) v = λ C(t0) v among the `resolved_operators`, again with v C(0) v = 1."""
    basis = resolved_operators(matrices, vectors, t)
    mixtures = best_operators(*basis.T @ matrices[:, [t0, t]].mean(axis=0) @ basis)
    return basis @ mixtures / np.linalg.norm(mixtures, axis=0) if mixtures.size else basis


def share_within(equal_time: Real, vectors: Real, operators: slice) -> Real:
    """How much of each vector's norm lies in the space of those operators."""
    orthonormal = _orthonormal(equal_time[operators, operators])
    return ((orthonormal.T @ equal_time[operators] @ vectors) ** 2).sum(axis=0)


def _orthonormal(equal_time: Real) -> Real:
    """The principal directions as columns, by rising norm."""
    diagonal = np.diag(equal_time)
    scale = np.where(diagonal > 0, diagonal, np.inf) ** -0.5
    norms, directions = np.linalg.eigh(equal_time * np.outer(scale, scale))
    kept = norms > _SMALLEST_NORM * norms.max(initial=0)
    return scale[:, None] * directions[:, kept] / np.sqrt(norms[kept])


def _errors(samples: Real) -> Real:
    return samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
