"""Markov chains that stay in the kernel's lanes between measurements."""

import math
from typing import Any

import numpy as np

from glueball._kernel import kernel
from glueball._kernel.lanes import Cuts, finest_cuts
from glueball._theories.gauge.schedule import chain_flags
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Fields


class ResidentChains:
    """Updates as `YangMills.update` does, less the way into the lanes, which costs two sweeps each time."""

    def __init__(self, theory: YangMills, fields: Fields, done: int = 0) -> None:
        """`done` counts the sweeps of an earlier object that these fields go on from."""
        cuts = finest_cuts(fields)
        self._blocks = math.prod(cuts)
        at_once = kernel().VECTOR_BYTES // fields.real.itemsize // self._blocks
        self._rows = [slice(first, first + at_once) for first in range(0, len(fields), at_once)]
        self._vectors = [resident_vector(fields[rows], theory.beta, cuts) for rows in self._rows]
        self._sweeps = done

    def update(self, sweeps: int, rng: np.random.Generator, out: Fields) -> None:
        """`out` takes the new configurations."""
        flags = list(chain_flags(sweeps, self._sweeps))
        self._sweeps += sweeps
        for rows, vector in zip(self._rows, self._vectors, strict=True):
            seeds = rng.integers(2**32, size=(sweeps, len(out[rows]) * self._blocks, 4), dtype=np.uint32)
            for flag, seed in zip(flags, seeds, strict=True):
                vector.sweep(flag, seed)
            vector.store(out[rows])


def resident_vector(fields: Fields, beta: float, cuts: Cuts) -> Any:
    """The kernel's own copy of replicas that fit one vector."""
    make = kernel().ResidentSingle if fields.dtype == np.complex64 else kernel().ResidentDouble
    # These seeds are only counted. Drawing them would put a copy of the chain out of step.
    return make(fields, beta, np.zeros((len(fields) * math.prod(cuts), 4), np.uint32), cuts)


def fewest_chains(L: int) -> int:
    """How many fill the widest vector, when each is cut into as many blocks as L allows."""
    if L % 2 or L < 4:
        return 16
    return 1 if L % 4 == 0 and L >= 8 else 2
