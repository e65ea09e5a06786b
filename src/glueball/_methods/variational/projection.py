"""From each chain's correlation matrices to its correlators of the best operators."""

import math

import numpy as np
from numpy.typing import NDArray

from glueball._statistics.gevp import Real, best_operators

_FOLDS = 8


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
