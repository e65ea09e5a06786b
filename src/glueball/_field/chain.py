"""The Markov chain of a single lattice, which has a whole vector to itself and stays in its lanes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._kernel.lanes import finest_cuts
from glueball._theories.gauge.resident import resident_vector
from glueball._theories.gauge.schedule import chain_flags


class Chain:
    """Holds links [t, x, y, z, axis, row, column]. Reading them does not affect the updates that follow."""

    def __init__(self, links: NDArray[np.complex128], dtype: np.dtype, rng: np.random.Generator) -> None:
        self.shape = links.shape
        self.dtype, self._rng = dtype, rng
        self._links: NDArray[np.complex128] | None = links  # None while the lanes hold newer ones
        self._resident: Any = None
        self._blocks = 0
        self._sweeps = 0

    @property
    def links(self) -> NDArray[np.complex128]:
        if self._links is None:
            stored = np.empty((1, *self.shape), self.dtype)
            self._resident.store(stored)
            self._links = stored[0].astype(np.complex128, copy=False)
        self._links.flags.writeable = False
        return self._links

    def update(self, beta: float, sweeps: int) -> None:
        """`beta` must be the same in every call. Ctrl-C takes effect between sweeps."""
        for flags in chain_flags(sweeps, self._sweeps):
            if self._resident is None:
                self._enter_lanes(beta)
            seeds = self._rng.integers(2**32, size=(self._blocks, 4), dtype=np.uint32)
            self._links = None
            self._sweeps += 1
            self._resident.sweep(flags, seeds)

    def _enter_lanes(self, beta: float) -> None:
        links = self.links[None].astype(self.dtype)
        cuts = finest_cuts(links)
        self._blocks = math.prod(cuts)
        self._resident = resident_vector(links, beta, cuts)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_links": self.links, "_resident": None}
