"""Reading a configuration: recognise the format, then verify all that the file states."""

import os
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import BinaryIO

import numpy as np

from glueball._errors import GlueballError
from glueball._formats import ildg, milc, nersc, openqcd
from glueball._formats.field import COLOURS, DIRECTIONS, checked_averages
from glueball._formats.header import Header
from glueball._formats.layout import Dims, spell

# Each has recognises, read_header and encode. openQCD has no magic number, so it is tried last.
CODECS = {"nersc": nersc, "ildg": ildg, "milc": milc, "openqcd": openqcd}
SIGNATURE_BYTES = 64


@dataclass(frozen=True, eq=False)
class GaugeInfo:
    format: str
    dims: Dims
    """(x, y, z, t)."""
    plaquette: float
    """The mean of Re tr/N, computed from the links."""


@dataclass(frozen=True, eq=False)
class GaugeFile(GaugeInfo):
    links: np.ndarray = field(repr=False)
    """complex128, indexed [t, x, y, z, mu, row, col]; mu = 0 is time."""


def gauge_dims(path: str | os.PathLike[str], dims: Sequence[int] | None = None) -> Dims:
    """The sizes (x, y, z, t), checked against the file's length. The links are not verified."""
    with _opened(path, dims) as (_, _, header):
        return header.layout.dims


def gauge_info(path: str | os.PathLike[str], dims: Sequence[int] | None = None) -> GaugeInfo:
    """Verify a file as `read_gauge` does, while holding only a few time slices in memory."""
    with _opened(path, dims) as (file, format, header):
        _verify_checksum(file, header)
        return GaugeInfo(format, header.layout.dims, _verified_plaquette(_time_slices(file, header), header))


def read_gauge(path: str | os.PathLike[str], dims: Sequence[int] | None = None) -> GaugeFile:
    """Read and verify a file. `dims` = (x, y, z, t) serves a file that states no sizes."""
    with _opened(path, dims) as (file, format, header):
        _verify_checksum(file, header)
        x, y, z, t = header.layout.dims
        links = np.empty((t, x, y, z, DIRECTIONS, COLOURS, COLOURS), np.complex128)
        for time, time_slice in enumerate(_time_slices(file, header)):
            links[time] = time_slice
        return GaugeFile(format, header.layout.dims, _verified_plaquette(links, header), links)


@contextmanager
def _opened(
    path: str | os.PathLike[str], dims: Sequence[int] | None
) -> Iterator[tuple[BinaryIO, str, Header]]:
    """The open file, its format and its header. Whatever goes wrong inside is reported with the path."""
    given = None if dims is None else _checked_dims(dims)
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            raise GlueballError("not a regular file")
        with Path(path).open("rb") as file:
            format = _recognise(file.read(SIGNATURE_BYTES))
            header = CODECS[format].read_header(file, status.st_size, given)
            if given and given != header.layout.dims:
                raise GlueballError(f"the lattice is {spell(header.layout.dims)}, not {spell(given)}")
            yield file, format, header
    except GlueballError as error:
        raise GlueballError(f"{path}: {error}") from None
    except OSError as error:
        raise GlueballError(f"cannot read {path}: {error.strerror}") from None
    except MemoryError:
        raise GlueballError(f"{path}: the lattice does not fit in memory") from None


def _checked_dims(dims: Sequence[int]) -> Dims:
    if len(dims) != DIRECTIONS or not all(isinstance(size, Integral) and size > 0 for size in dims):
        raise GlueballError(f"the sizes must be four positive whole numbers (x, y, z, t), not {dims}")
    x, y, z, t = map(int, dims)
    return x, y, z, t


def _recognise(start: bytes) -> str:
    if not start:
        raise GlueballError("the file is empty")
    for format, codec in CODECS.items():
        if codec.recognises(start):
            return format
    if start.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"PK\x03\x04")):
        raise GlueballError("the file is compressed; unpack it first")
    raise GlueballError("not a NERSC, ILDG, openQCD or MILC gauge configuration")


def _time_slices(file: BinaryIO, header: Header) -> Iterator[np.ndarray]:
    return (header.layout.time_slice(file, t) for t in range(header.layout.dims[3]))


def _verify_checksum(file: BinaryIO, header: Header) -> None:
    if header.checksum:
        header.checksum.verify(file, header.layout)


def _verified_plaquette(time_slices: Iterable[np.ndarray], header: Header) -> float:
    averages = checked_averages(time_slices)
    if header.plaquette:
        header.plaquette.verify("plaquette", averages.plaquette)
    if header.link_trace:
        header.link_trace.verify("link trace", averages.link_trace)
    return averages.plaquette
