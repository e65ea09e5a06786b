"""How replicas fill the lanes of a vector."""

import math

import numpy as np
from numpy.typing import NDArray

from glueball._kernel import kernel

# Half of a common second-level cache: annealing keeps two more time slices beside the slab.
_CACHED_BYTES = 2**19

Cuts = tuple[int, ...]


def into_lanes(fields: np.ndarray, rng: np.random.Generator) -> tuple[NDArray[np.uint32], Cuts]:
    """128 fresh bits for the stream of each block, and the number of blocks along each spatial axis."""
    cuts = _cuts(fields)
    return rng.integers(2**32, size=(len(fields) * math.prod(cuts), 4), dtype=np.uint32), cuts


def _cuts(fields: np.ndarray) -> Cuts:
    """Halves the blocks until a vector of them fits in the cache, or one replica takes every lane."""
    L, lanes = fields.shape[2], kernel().VECTOR_BYTES // fields.real.itemsize
    vector_bytes = lanes * fields.itemsize * math.prod(fields.shape[1:])
    cuts = [1, 1, 1]
    for axis in (2, 1, 0, 2):
        blocks, extent = math.prod(cuts), L // cuts[axis]
        if blocks < lanes and vector_bytes > blocks * _CACHED_BYTES and extent % 2 == 0 and extent >= 4:
            cuts[axis] *= 2
    return tuple(cuts)
