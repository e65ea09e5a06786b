"""Where top-level configurations come from: Markov chains of our own, or the user's files."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from glueball._device import device
from glueball._device.protocol import Device
from glueball._errors import GlueballError
from glueball._formats import write_gauge
from glueball._formats.read import reread_links
from glueball._formats.write import group_objection
from glueball._sampling.listing import list_configurations
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._theories.protocol import Fields, Updatable


def chain_ends(
    theory: Updatable, T: int, sweeps: int, stream: Stream, first: int, count: int, batch: int
) -> Fields:
    """Configurations `first` onwards. `count` divides `batch` or is a multiple of it, and divides `first`."""
    number, offset = divmod(first, max(count, batch))
    return _block(theory, T, max(count, batch), sweeps, stream / number, device())[
        offset : offset + count
    ].copy()


@lru_cache(maxsize=2)
def _block(theory: Updatable, T: int, chains: int, sweeps: int, stream: Stream, holder: Device) -> Fields:
    return thermalised(theory, T, chains, sweeps, stream.generator())


def fingerprint(fields: Fields) -> int:
    return zlib.crc32(device().to_host(fields).data)


@dataclass(frozen=True)
class EnsembleFiles:
    paths: tuple[str, ...]
    dims: tuple[int, int, int, int]

    @classmethod
    def find(cls, patterns: list[str], base: Path, L: int, T: int, colours: int = 3) -> "EnsembleFiles":
        dims = (L, L, L, T)
        paths = (path for pattern in patterns for path in list_configurations(pattern, base, dims, colours))
        return cls(tuple(map(str, paths)), dims)

    def read(self, first: int, count: int, dtype: np.dtype) -> Fields:
        paths = self.paths[first : first + count]
        return device().fields(np.array([reread_links(path, self.dims).astype(dtype) for path in paths]))


def check_format(key: str, format: str, colours: int, sizes: Iterable[int]) -> None:
    if objection := group_objection(format, colours):
        raise GlueballError(f"{key}: {objection}")
    if format == "openqcd" and any(size % 2 for size in sizes):
        raise GlueballError(f'{key} = "openqcd" needs L and T to be even')


def configuration_path(directory: Path, number: int, format: str) -> Path:
    return directory / f"{number:06d}.{format}"


def save_configurations(fields: Fields, directory: Path, first: int, format: str) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GlueballError(f"cannot create {directory}: {error.strerror}") from None
    for number, links in enumerate(device().to_host(fields), first):
        write_gauge(configuration_path(directory, number, format), links, format)
