"""Independent random streams, each named by the place where it is used."""

import zlib
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Stream:
    """`Stream(seed) / "legs" / 7` gives the same numbers whichever process asks, and whenever."""

    seed: int
    path: tuple[int, ...] = ()

    def __truediv__(self, name: str | int) -> "Stream":
        return Stream(self.seed, (*self.path, zlib.crc32(name.encode()) if isinstance(name, str) else name))

    def generator(self) -> np.random.Generator:
        return np.random.Generator(
            np.random.PCG64DXSM(np.random.SeedSequence(self.seed, spawn_key=self.path))
        )
