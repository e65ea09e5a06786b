"""From each chain's correlation matrices to its correlators of the best operators."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._sampling.correlators import array_names
from glueball._states.recipe import DEFAULT, Recipe
from glueball._statistics.gevp import Real, share_within
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import FEWEST_SAMPLES
from glueball._symmetry.channel import Channel

Replicas = Mapping[str, Mapping[str, NDArray[Any]]]

# Beside a folder's stored arrays: how many measurements went into each of its chains.
MEASUREMENTS = "measurements"
_FOLDS = 8


def pooled_matrices(replicas: Replicas, channel: Channel) -> tuple[Real, Pool] | None:
    """C_ab(t) as [chain, t, a, b], evened for the folders' weights. None with too few chains for an error."""
    correlator, mean = array_names(channel)
    own = {name: arrays for name, arrays in replicas.items() if correlator in arrays}
    lengths = [len(arrays[correlator]) for arrays in own.values()]
    if sum(lengths) < FEWEST_SAMPLES:
        return None
    matrices = connected_matrices(
        np.concatenate([arrays[correlator] for arrays in own.values()]),
        np.concatenate([arrays[mean] for arrays in own.values()]) if channel.is_vacuum else None,
    )
    traces = np.split(np.einsum("caa->c", matrices[:, 1]), np.cumsum(lengths)[:-1])
    work = {name: float(np.mean(arrays.get(MEASUREMENTS, 1))) for name, arrays in own.items()}
    pool = Pool.by_work(dict(zip(own, traces, strict=True)), work)
    return pool.evened(matrices), pool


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


class CrossValidation:
    """Each block of chains, with the vectors found from the other blocks.

    Vectors fitted to the very noise that they are then applied to would bias the energies downwards. What
    a state is, the vectors of the first step say, since later ones mix close levels by their noise.
    """

    def __init__(self, matrices: Real, states: int, recipe: Recipe = DEFAULT) -> None:
        self._blocks, self._norms, firsts, chosen = [], [], [], []
        for rows in np.array_split(np.arange(len(matrices)), min(_FOLDS, len(matrices))):
            others = np.delete(matrices[:, : max(recipe.times[1], recipe.step) + 2], rows, axis=0)
            self._blocks.append(matrices[rows])
            self._norms.append(others[:, 0].mean(axis=0))
            firsts.append(recipe.first_vectors(others))
            chosen.append(recipe.vectors(others, firsts[-1]))
        self._firsts, self._chosen = (_leading(vectors, states) for vectors in (firsts, chosen))

    def correlators(self, *, first: bool = False) -> Real:
        """Indexed [state, t, chain]. With `first`, of the vectors of the first step."""
        found = zip(self._blocks, self._firsts if first else self._chosen, strict=True)
        return np.concatenate([((block @ own) * own).sum(axis=-2).T for block, own in found], axis=-1)

    def couplings(self) -> Real:
        """The correlation of each state's operator with each of the basis, as [state, operator]."""
        each = (self._norms @ self._firsts).swapaxes(1, 2)
        signs = np.sign(np.sum(each * each[0], axis=-1, keepdims=True))
        norms = np.diag(np.mean(self._norms, axis=0))
        return np.mean(signs * each, axis=0) / np.sqrt(np.where(norms > 0, norms, np.inf))

    def shares(self, operators: slice) -> Real:
        """Of each state's norm, within those operators. The blocks may order close states differently."""
        shares = [share_within(*fold, operators) for fold in zip(self._norms, self._firsts, strict=True)]
        return np.average(shares, axis=0, weights=list(map(len, self._blocks)))


def _leading(vectors: list[Real], most: int) -> Real:
    """As many columns as every block has."""
    count = min(most, *(own.shape[1] for own in vectors))
    return np.array([own[:, :count] for own in vectors])
