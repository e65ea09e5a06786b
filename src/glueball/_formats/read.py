"""Reading a configuration: recognise the format, then verify all that the file states."""

import logging
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import ModuleType
from typing import BinaryIO

import numpy as np

from glueball._arguments import is_whole, path_of, plain
from glueball._errors import GlueballError
from glueball._formats import hirep, ildg, milc, nersc, openqcd
from glueball._formats.field import DIRECTIONS, Averages
from glueball._formats.foreign import refuse_known_kinds, unknown_error
from glueball._formats.header import Header, OtherLattice
from glueball._formats.layout import Dims, spell
from glueball._formats.verify import verify_bytes, verify_links

# Each has recognises and read_header.
WITH_MAGIC = (nersc, ildg, milc)
WITHOUT_MAGIC = (hirep, openqcd)
SIGNATURE_BYTES = 512

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class GaugeFile:
    """What a gauge file holds, with its links."""

    format: str
    dims: Dims
    """(x, y, z, t)."""
    plaquette: float
    """The mean of Re tr/N, computed from the links."""
    colours: int = field(default=3, kw_only=True)
    """The N of SU(N)."""
    links: np.ndarray = field(repr=False)
    """complex128, indexed [t, x, y, z, mu, row, col]; mu = 0 is time."""


def gauge_dims(
    path: str | os.PathLike[str], dims: Sequence[int] | None = None, colours: int | None = None
) -> Dims:
    """The sizes (x, y, z, t), checked against the file's length. The links are not verified."""
    with _opened(path, dims) as (_, header):
        if colours not in (None, header.layout.colours):
            raise OtherLattice(f"the field is in SU({header.layout.colours}), but colours is {colours}")
        return header.layout.dims


def gauge_averages(
    path: str | os.PathLike[str], dims: Sequence[int] | None = None
) -> tuple[Header, Averages]:
    """Verify a file as `read_gauge` does, while holding only a few time slices in memory."""
    with _opened(path, dims) as (file, header):
        verify_bytes(file, header)
        averages, warning = verify_links(file, header, header.layout.time_slices(file))
    _tell(path, header, warning)
    return header, averages


def read_gauge(path: str | os.PathLike[str], dims: Sequence[int] | None = None) -> GaugeFile:
    """Read and verify a file. `dims` = (x, y, z, t) serves a file that states no sizes."""
    found, header, warning = _read(path, dims)
    _tell(path, header, warning)
    return found


def reread_links(path: str | os.PathLike[str], dims: Sequence[int]) -> np.ndarray:
    """As `read_gauge`, for a file whose notes and warnings the user has already had."""
    return _read(path, dims)[0].links


def _read(path: str | os.PathLike[str], dims: Sequence[int] | None) -> tuple[GaugeFile, Header, str | None]:
    with _opened(path, dims) as (file, header):
        x, y, z, t = header.layout.dims
        # No page of it is touched before the checksum has passed, but a hopeless size fails here.
        links = np.empty((t, x, y, z, *header.layout.site), np.complex128)
        verify_bytes(file, header)
        for time, time_slice in enumerate(header.layout.time_slices(file)):
            links[time] = time_slice
        averages, warning = verify_links(file, header, links)
        found = GaugeFile(header.format, (x, y, z, t), averages.plaquette, links, colours=links.shape[-1])
        return found, header, warning


def _tell(path: str | os.PathLike[str], header: Header, warning: str | None) -> None:
    for note in header.notes:
        logger.warning("note: %s %s", path, note)
    if warning:
        logger.warning("warning: %s %s", path, warning)


@contextmanager
def _opened(path: str | os.PathLike[str], dims: Sequence[int] | None) -> Iterator[tuple[BinaryIO, Header]]:
    """The open file and its header. Whatever goes wrong inside is reported with the path."""
    source, given = path_of("a gauge file", path), None if dims is None else _checked_dims(dims)
    try:
        status = source.stat()
        if not stat.S_ISREG(status.st_mode):
            raise GlueballError("not a regular file")
        with source.open("rb") as file:
            header = _reader(file).read_header(file, status.st_size, given)
            if given and given != header.layout.dims:
                raise OtherLattice(f"the lattice is {spell(header.layout.dims)}, not {spell(given)}")
            yield file, header
    except GlueballError as error:
        raise type(error)(f"{path}: {error}") from None
    except OSError as error:
        raise GlueballError(f"cannot read {path}: {error.strerror}") from None
    except MemoryError:
        raise GlueballError(f"{path}: the lattice does not fit in memory") from None


def _reader(file: BinaryIO) -> ModuleType:
    start = file.read(SIGNATURE_BYTES)
    if not any(reader.recognises(start) for reader in WITH_MAGIC):
        refuse_known_kinds(start)  # Even text can pass for a header that has no magic number.
    for reader in (*WITH_MAGIC, *WITHOUT_MAGIC):
        if reader.recognises(start):
            return reader
    raise unknown_error(file)


def _checked_dims(dims: Sequence[int]) -> Dims:
    four = isinstance(sizes := plain(dims), list) and len(sizes) == DIRECTIONS
    if not (four and all(is_whole(size) and size > 0 for size in sizes)):
        raise GlueballError(f"the sizes must be four positive whole numbers (x, y, z, t), not {dims}")
    x, y, z, t = map(int, sizes)
    return x, y, z, t
