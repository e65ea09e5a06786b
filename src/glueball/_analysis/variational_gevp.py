"""From each chain's correlation matrices to its correlators of the best operators."""

import math

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]

_FOLDS = 8
# Directions with a smaller share of the norm are lost in the rounding of single precision.
_SMALLEST_NORM = 1e-5


def connected_matrices(triangles: NDArray[np.float32], means: Real | None) -> Real:
    """C_ab(t) as [chain, t, a, b], with the vacuum of the whole ensemble subtracted."""
    size = math.isqrt(2 * triangles.shape[-1])
    pair = np.zeros((size, size), dtype=int)
    a, b = np.triu_indices(size)
    pair[a, b] = pair[b, a] = np.arange(len(a))
    matrices = triangles.astype(float)[..., pair]
    if means is not None:
        # Each chain has subtracted its own means; their spread restores what that took too much.
        offsets = (means - means.mean(axis=0)) * math.sqrt(len(means) / (len(means) - 1))
        matrices += offsets[..., :, None] * offsets[..., None, :]
    return matrices


def best_operators(equal_time: Real, next_time: Real) -> Real:
    """The solutions of C(1) v = λ C(0) v as columns, the largest λ first, with v C(0) v = 1."""
    diagonal = np.diag(equal_time)
    scale = np.where(diagonal > 0, diagonal, np.inf) ** -0.5
    norms, directions = np.linalg.eigh(equal_time * np.outer(scale, scale))
    kept = norms > _SMALLEST_NORM * norms.max(initial=0)
    orthonormal = scale[:, None] * directions[:, kept] / np.sqrt(norms[kept])
    return orthonormal @ np.linalg.eigh(orthonormal.T @ next_time @ orthonormal)[1][:, ::-1]


def projected_correlators(matrices: Real, states: int) -> Real:
    """Indexed [state, t, chain]. Each block of chains is projected on vectors found from the other blocks.

    Vectors fitted to the very noise that they are then applied to would bias the energies downwards.
    """
    total = matrices[:, :2].sum(axis=0)
    blocks = []
    for block in np.array_split(matrices, min(_FOLDS, len(matrices))):
        others = (total - block[:, :2].sum(axis=0)) / (len(matrices) - len(block))
        vectors = best_operators(*others)[:, :states]
        blocks.append(((block @ vectors) * vectors).sum(axis=-2).T)
    found = min(map(len, blocks))
    return np.concatenate([block[:found] for block in blocks], axis=-1)
