"""The Markov chain of a single lattice, which has a whole vector to itself and stays in its lanes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._kernel import HEAT_BATH, REUNITARISE, kernel
from glueball._kernel.lanes import finest_cuts

_SWEEPS_PER_HEAT_BATH = 5
_SWEEPS_PER_REUNITARISATION = 60


class Chain:
    """Holds links [t, x, y, z, axis, row, column]. Reading them does not affect the updates that follow."""

    def __init__(self, links: NDArray[np.complex128], dtype: np.dtype, rng: np.random.Generator) -> None:
        self.shape = links.shape
        self._dtype, self._rng = dtype, rng
        self._links: NDArray[np.complex128] | None = links  # None while the lanes hold newer ones
        self._resident: Any = None
        self._blocks = 0
        self._sweeps = 0

    @property
    def links(self) -> NDArray[np.complex128]:
        if self._links is None:
            stored = np.empty((1, *self.shape), self._dtype)
            self._resident.store(stored)
            self._links = stored[0].astype(np.complex128, copy=False)
        self._links.flags.writeable = False
        return self._links

    def update(self, beta: float, sweeps: int) -> None:
        """`beta` must be the same in every call. Ctrl-C takes effect between sweeps."""
        for _ in range(sweeps):
            if self._resident is None:
                self._enter_lanes(beta)
            flags = HEAT_BATH if self._sweeps % _SWEEPS_PER_HEAT_BATH == 0 else 0
            flags |= REUNITARISE if self._sweeps % _SWEEPS_PER_REUNITARISATION == 0 else 0
            seeds = self._rng.integers(2**32, size=(self._blocks, 4), dtype=np.uint32)
            self._links = None
            self._sweeps += 1
            self._resident.sweep(flags, seeds)

    def _enter_lanes(self, beta: float) -> None:
        links = self.links[None].astype(self._dtype)
        cuts = finest_cuts(links)
        self._blocks = math.prod(cuts)
        resident = kernel().ResidentSingle if self._dtype == np.complex64 else kernel().ResidentDouble
        # These seeds are only counted. Drawing them would put a copy of the chain out of step.
        self._resident = resident(links, beta, np.zeros((self._blocks, 4), np.uint32), cuts)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_links": self.links, "_resident": None}
