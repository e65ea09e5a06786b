"""How replicas fill the lanes of a vector."""

import math

import numpy as np
from numpy.typing import NDArray

from glueball._kernel import instruction_set, kernel

# Half of a common second-level cache: annealing keeps two more time slices beside the slab.
CACHED_BYTES = 2**19
# The portable kernel moves lanes one by one, so it gains only where it would wait for the main memory.
_PORTABLE_CACHED_BYTES = 2**23

_HALVINGS = (2, 1, 0, 2)  # the axes, in turn

Cuts = tuple[int, ...]


def into_lanes(
    fields: np.ndarray, rng: np.random.Generator, rectangles: bool = False
) -> tuple[NDArray[np.uint32], Cuts]:
    """The seeds of each block, and the number of blocks along each spatial axis."""
    cuts = _cuts(fields, rectangles)
    return seeds(len(fields) * math.prod(cuts), rng), cuts


def seeds(streams: int, rng: np.random.Generator) -> NDArray[np.uint32]:
    """128 fresh bits for each."""
    return rng.integers(2**32, size=(streams, 4), dtype=np.uint32)


def replicas_per_vector(fields: np.ndarray, rectangles: bool = False) -> int:
    return lanes_for(fields) // math.prod(_cuts(fields, rectangles))


def finest_cuts(fields: np.ndarray, rectangles: bool = False) -> Cuts:
    """For a lattice that has a vector to itself: a block for every lane, as far as L allows."""
    return _halved(fields.shape[2], lanes_for(fields), rectangles)


def most_blocks(L: int, rectangles: bool) -> int:
    """On any processor."""
    return math.prod(_halved(L, 2 ** len(_HALVINGS), rectangles))


def lanes_for(fields: np.ndarray) -> int:
    return kernel().VECTOR_BYTES // fields.real.itemsize


def _cuts(fields: np.ndarray, rectangles: bool) -> Cuts:
    """The fewest blocks of which a vector fits in the cache, unless one replica takes every lane first."""
    limit, lanes = (
        _PORTABLE_CACHED_BYTES if instruction_set() == "portable" else CACHED_BYTES,
        lanes_for(fields),
    )
    vector_bytes = lanes * fields.itemsize * math.prod(fields.shape[1:])
    return _halved(fields.shape[2], min(lanes, vector_bytes / limit), rectangles)


def _halved(L: int, wanted: float, rectangles: bool) -> Cuts:
    """All lanes update the same link of their blocks at once, so no loop may reach across a block."""
    cuts, thinnest = [1, 1, 1], 3 if rectangles else 2
    for axis in _HALVINGS:
        extent = L // cuts[axis]
        if math.prod(cuts) < wanted and extent % 2 == 0 and extent >= 2 * thinnest:
            cuts[axis] *= 2
    return tuple(cuts)
