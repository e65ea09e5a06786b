"""openQCD's exported files: the eight links that touch each odd site, with no magic and no checksum."""

import math
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

import numpy as np

from glueball._errors import GlueballError
from glueball._formats.field import DIRECTIONS, Averages, checked_averages, unitary
from glueball._formats.foreign import UNKNOWN
from glueball._formats.header import Header, NoGaugeField, StatedAverage
from glueball._formats.layout import Dims, Layout, TimeFirstLayout, dims_of, read_exactly, spell

COLOURS = 3
FIELDS = struct.Struct("<4id")  # t, x, y, z, and the plaquette normalised to the number of colours
DTYPE = np.dtype("<c16")
FORWARD, BACKWARD = 0, 1
# The plaquette is all that guards these files, and it is stored to machine precision.
PLAQUETTE_TOLERANCE = 1e-12


class OddSiteLayout(Layout):
    def time_slice(self, file: BinaryIO, t: int) -> np.ndarray:
        shape = self.dims[:3]
        odd = _odd_sites(shape, t)
        now, later = (
            self.block(file, time).reshape(-1, DIRECTIONS, 2, COLOURS, COLOURS)
            for time in (t, (t + 1) % self.dims[3])
        )
        links = np.empty((*shape, DIRECTIONS, COLOURS, COLOURS), np.complex128)
        links[odd] = now[:, :, FORWARD]
        links[~odd, 0] = later[:, 0, BACKWARD]
        for mu in range(1, DIRECTIONS):
            links[:, :, :, mu][_behind(odd, mu)] = now[:, mu, BACKWARD]
        return links


def _odd_sites(shape: tuple[int, ...], t: int) -> np.ndarray:
    return (np.indices(shape).sum(axis=0) + t) % 2 == 1


def _behind(sites: np.ndarray, mu: int) -> tuple[np.ndarray, ...]:
    """The coordinates one step back from the marked sites, in the spatial direction mu."""
    coordinates = list(sites.nonzero())
    coordinates[mu - 1] -= 1  # An index of -1 wraps round by itself.
    return tuple(coordinates)


def recognises(start: bytes) -> bool:
    if len(start) < FIELDS.size:
        return False
    *sizes, plaquette = FIELDS.unpack_from(start)
    return min(sizes) > 0 and abs(plaquette) < COLOURS + 1e-3


def has_first_link(start: bytes) -> bool:
    """Whether an SU(3) matrix follows what would be the header."""
    if len(start) < FIELDS.size + COLOURS**2 * DTYPE.itemsize:
        return False
    return bool(unitary(np.frombuffer(start, DTYPE, COLOURS**2, FIELDS.size).reshape(COLOURS, COLOURS)))


def read_header(file: BinaryIO, size: int, dims: Dims | None) -> Header:
    t, x, y, z, plaquette = FIELDS.unpack(read_exactly(file, 0, FIELDS.size))
    layout = OddSiteLayout((x, y, z, t), FIELDS.size, DTYPE)
    if not (layout.starts_unitary(file) or _is_plausible(layout, size)):
        raise NoGaugeField(UNKNOWN)
    layout.require_rest(file, size)
    stated = StatedAverage(plaquette / COLOURS, PLAQUETTE_TOLERANCE)
    if any(size % 2 for size in layout.dims):
        raise GlueballError(
            other_layout(file, layout, stated)
            or f"openQCD's sizes are even, and these are {spell(layout.dims)}"
        )
    return Header("openqcd", layout, plaquette=stated)


def _is_plausible(layout: Layout, size: int) -> bool:
    """With no magic number, any small integers pass for a header: the length has to speak for it."""
    even = not any(extent % 2 for extent in layout.dims)
    found = size - layout.offset
    whole_links = found % (DIRECTIONS * DTYPE.itemsize * math.prod(layout.dims)) == 0
    return even and (whole_links or found < layout.site_bytes)


def other_layout(file: BinaryIO, layout: Layout, stated: StatedAverage) -> str | None:
    """DD-αAMG has the same header and length, so only the plaquette tells its files from openQCD's."""
    for order in TimeFirstLayout, Layout:
        with suppress(GlueballError):
            found = checked_averages(order(layout.dims, layout.offset, layout.dtype).time_slices(file))
            if abs(found.plaquette - stated.value) < 1e-6:
                return (
                    "the header is openQCD's, but the links are stored site by site, as DD-αAMG (DDalphaAMG) "
                    "stores them; that layout cannot be read, so save the field as ILDG or openQCD"
                )
    return None


def encode(links: np.ndarray, averages: Averages, name: str) -> Iterator[bytes]:
    dims = dims_of(links)
    if any(size % 2 for size in dims):
        raise GlueballError(f"the openQCD format needs even sizes, and this lattice is {spell(dims)}")
    yield FIELDS.pack(*links.shape[:DIRECTIONS], COLOURS * averages.plaquette)
    for t, now in enumerate(links):
        odd = _odd_sites(dims[:3], t)
        block = np.empty((odd.size // 2, DIRECTIONS, 2, COLOURS, COLOURS), DTYPE)
        block[:, :, FORWARD] = now[odd]
        block[:, 0, BACKWARD] = links[t - 1][odd, 0]
        for mu in range(1, DIRECTIONS):
            block[:, mu, BACKWARD] = now[:, :, :, mu][_behind(odd, mu)]
        yield block.tobytes()
