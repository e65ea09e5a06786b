"""Where a file keeps its links, and the site order that NERSC, ILDG and MILC share."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from glueball._errors import GlueballError
from glueball._formats.field import COLOURS, DIRECTIONS, last_row, unitary

Dims = tuple[int, int, int, int]


def spell(dims: Dims) -> str:
    return "x".join(map(str, dims))


def dims_of(links: np.ndarray) -> Dims:
    t, x, y, z = links.shape[:DIRECTIONS]
    return x, y, z, t


@dataclass(frozen=True)
class Layout:
    """Links stored from `offset` on as [t][z][y][x][mu = x, y, z, t][row][col]."""

    dims: Dims
    offset: int
    dtype: np.dtype
    rows: int = COLOURS

    @property
    def site_bytes(self) -> int:
        return DIRECTIONS * self.rows * COLOURS * self.dtype.itemsize

    @property
    def data_bytes(self) -> int:
        return math.prod(self.dims) * self.site_bytes

    def require_bytes(self, found: int) -> None:
        """Hold the claimed sizes against the bytes that exist, before anything is allocated."""
        if min(self.dims) < 1:
            raise GlueballError(f"the lattice sizes {spell(self.dims)} are not all positive")
        if found != self.data_bytes:
            fault = "truncated" if found < self.data_bytes else "too long"
            raise GlueballError(
                f"{fault}, or the sizes are wrong: a {spell(self.dims)} lattice needs "
                f"{self.data_bytes} bytes of links, and there are {found}"
            )

    def block(self, file: BinaryIO, t: int) -> np.ndarray:
        """Time slice `t` as stored: one row of numbers for each site."""
        return self._sites(file, t * math.prod(self.dims[:3]), math.prod(self.dims[:3]))

    def blocks(self, file: BinaryIO) -> Iterator[np.ndarray]:
        return (self.block(file, t) for t in range(self.dims[3]))

    def time_slice(self, file: BinaryIO, t: int) -> np.ndarray:
        """Time slice `t` as links[x, y, z, mu, row, col]."""
        x, y, z, _ = self.dims
        stored = self._matrices(self.block(file, t)).reshape(z, y, x, DIRECTIONS, COLOURS, COLOURS)
        return np.roll(stored.swapaxes(0, 2), 1, axis=3)

    def starts_unitary(self, file: BinaryIO) -> bool:
        """Whether the first site makes sense: under a wrong byte order or precision it does not."""
        return bool(unitary(self._matrices(self._sites(file, 0, 1))).all())

    def _sites(self, file: BinaryIO, first: int, count: int) -> np.ndarray:
        data = read_exactly(file, self.offset + first * self.site_bytes, count * self.site_bytes)
        return np.frombuffer(data, self.dtype).reshape(count, -1)

    @np.errstate(all="ignore")  # Damaged numbers are named later, by the unitarity check.
    def _matrices(self, sites: np.ndarray) -> np.ndarray:
        stored = sites.reshape(-1, self.rows, COLOURS)
        matrices = np.empty((len(stored), COLOURS, COLOURS), np.complex128)
        matrices[:, : self.rows] = stored
        if self.rows < COLOURS:
            matrices[:, -1] = last_row(matrices)
        return matrices


def to_blocks(links: np.ndarray, dtype: np.dtype) -> Iterator[np.ndarray]:
    """The inverse of `Layout.time_slice`, for each time in turn."""
    for time_slice in links:
        stored = np.roll(time_slice, -1, axis=3).swapaxes(0, 2)
        yield np.ascontiguousarray(stored, dtype).reshape(-1, DIRECTIONS * COLOURS**2)


def read_exactly(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(offset)
    data = file.read(count)
    if len(data) < count:
        raise GlueballError(f"truncated: the file ends before byte {offset + count}")
    return data
