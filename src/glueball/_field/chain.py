"""The Markov chain of a single lattice, which stays on the device between updates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._action import GaugeAction
from glueball._device import CPU
from glueball._device.protocol import Chains


class Chain:
    """Holds links [t, x, y, z, axis, row, column]. Reading them does not affect the updates that follow."""

    def __init__(self, links: NDArray[np.complex128], dtype: np.dtype, rng: np.random.Generator) -> None:
        self.shape = links.shape
        self.dtype, self._rng = dtype, rng
        self._links: NDArray[np.complex128] | None = links  # None while the device holds newer ones
        self._resident: Chains | None = None
        self._sweeps = 0

    @property
    def links(self) -> NDArray[np.complex128]:
        if self._links is None:
            assert self._resident
            stored = np.empty((1, *self.shape), self.dtype)
            self._resident.store(stored)
            self._links = stored[0].astype(np.complex128, copy=False)
        self._links.flags.writeable = False
        return self._links

    def update(self, action: GaugeAction, sweeps: int) -> None:
        """The action must be the same in every call. Ctrl-C takes effect between sweeps."""
        for _ in range(sweeps):
            if self._resident is None:
                links = self.links[None].astype(self.dtype)
                self._resident = CPU.chains(action, links, self._sweeps)
            self._links = None
            self._sweeps += 1
            self._resident.update(1, self._rng)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_links": self.links, "_resident": None}
