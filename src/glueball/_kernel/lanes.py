"""How replicas fill the lanes of a vector."""

import math

import numpy as np
from numpy.typing import NDArray

from glueball._kernel import instruction_set, kernel

# Half of a common second-level cache: annealing keeps two more time slices beside the slab.
CACHED_BYTES = 2**19
# The portable kernel moves lanes one by one, so it gains only where it would wait for the main memory.
_PORTABLE_CACHED_BYTES = 2**23

Cuts = tuple[int, ...]


def into_lanes(fields: np.ndarray, rng: np.random.Generator) -> tuple[NDArray[np.uint32], Cuts]:
    """The seeds of each block, and the number of blocks along each spatial axis."""
    cuts = _cuts(fields)
    return seeds(len(fields) * math.prod(cuts), rng), cuts


def seeds(streams: int, rng: np.random.Generator) -> NDArray[np.uint32]:
    """128 fresh bits for each."""
    return rng.integers(2**32, size=(streams, 4), dtype=np.uint32)


def replicas_per_vector(fields: np.ndarray) -> int:
    return lanes_for(fields) // math.prod(_cuts(fields))


def finest_cuts(fields: np.ndarray) -> Cuts:
    """For a lattice that has a vector to itself: a block for every lane, as far as L allows."""
    return _halved(fields, 0)


def lanes_for(fields: np.ndarray) -> int:
    return kernel().VECTOR_BYTES // fields.real.itemsize


def _cuts(fields: np.ndarray) -> Cuts:
    return _halved(fields, _PORTABLE_CACHED_BYTES if instruction_set() == "portable" else CACHED_BYTES)


def _halved(fields: np.ndarray, limit: int) -> Cuts:
    """Halves the blocks until a vector of them fits in `limit` bytes, or one replica takes every lane."""
    L, lanes = fields.shape[2], lanes_for(fields)
    vector_bytes = lanes * fields.itemsize * math.prod(fields.shape[1:])
    cuts = [1, 1, 1]
    for axis in (2, 1, 0, 2):
        blocks, extent = math.prod(cuts), L // cuts[axis]
        if blocks < lanes and vector_bytes > blocks * limit and extent % 2 == 0 and extent >= 4:
            cuts[axis] *= 2
    return tuple(cuts)
