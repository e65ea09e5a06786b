"""HiRep's own files: the colours, sizes and plaquette, then the links with time first. No checksum."""

import math
import struct
from typing import BinaryIO

import numpy as np

from glueball._errors import GlueballError
from glueball._formats import openqcd
from glueball._formats.field import GROUPS, last_row
from glueball._formats.foreign import UNKNOWN
from glueball._formats.header import Header, NoGaugeField, StatedAverage
from glueball._formats.layout import Dims, TimeFirstLayout, other_group, read_exactly

FIELDS = "5id"  # colours, t, x, y, z, plaquette
HEADER_BYTES = struct.calcsize(f">{FIELDS}")
MAX_COLOURS = 64
# HiRep adds up its plaquettes without compensation for rounding.
PLAQUETTE_TOLERANCE = 1e-10


class QuaternionLayout(TimeFirstLayout):
    """A link of SU(2) as q0 + i (q1 σ1 - q2 σ2 + q3 σ3). Its four numbers take the room of one row."""

    @np.errstate(all="ignore")
    def matrices(self, sites: np.ndarray) -> np.ndarray:
        pairs = sites.reshape(-1, 2)
        (q0, q2), (q1, q3) = pairs.real.T, pairs.imag.T
        matrices = np.empty((len(pairs), 2, 2), np.complex128)
        matrices[:, 0, 0], matrices[:, 0, 1] = q0 + 1j * q3, 1j * q1 - q2
        matrices[:, 1] = last_row(matrices)
        return matrices


def _byte_order(start: bytes) -> str | None:
    if len(start) < HEADER_BYTES:
        return None
    colours, *sizes, _ = struct.unpack_from(f">{FIELDS}", start)
    if 2 <= colours <= MAX_COLOURS and min(sizes) >= 0:
        return ">"
    # Some converters write little-endian files. openQCD's header can pass for theirs, if T is 2 or 4.
    colours, *sizes, plaquette = struct.unpack_from(f"<{FIELDS}", start)
    plausible = colours in GROUPS and all(0 < n < 1 << 16 for n in sizes) and abs(plaquette) < MAX_COLOURS
    return "<" if plausible and not openqcd.has_first_link(start) else None


def recognises(start: bytes) -> bool:
    return _byte_order(start) is not None


def read_header(file: BinaryIO, size: int, dims: Dims | None) -> Header:
    start = read_exactly(file, 0, HEADER_BYTES)
    order = _byte_order(start)
    colours, t, x, y, z, plaquette = struct.unpack(f"{order}{FIELDS}", start)
    layout = TimeFirstLayout((x, y, z, t), HEADER_BYTES, np.dtype(f"{order}c16"), colours, colours)
    if colours == 2 and not layout.starts_unitary(file):
        quaternions = QuaternionLayout(layout.dims, HEADER_BYTES, layout.dtype, 1, colours)
        if quaternions.starts_unitary(file) or quaternions.ends_file(file, size):
            layout = quaternions
    site_bytes = (size - HEADER_BYTES) / max(math.prod(layout.dims), 1)
    # With no magic number, any small integers pass for a header: the links or the length must speak for it.
    header_alone = colours == 3 and size < HEADER_BYTES + layout.site_bytes
    unitary = colours in GROUPS and layout.starts_unitary(file)
    if not (unitary or header_alone or (site_bytes >= 8 and site_bytes % 8 == 0)):
        raise NoGaugeField(UNKNOWN)
    if colours not in GROUPS:
        raise other_group(f"HiRep's SU({colours}) matrices, or those of another group with {colours} colours")
    if site_bytes == layout.site_bytes / 2 and not unitary:
        raise other_group(f"HiRep's real matrices of SO({colours}), or are in single precision")
    if site_bytes == layout.site_bytes + 16:
        raise GlueballError("HiRep's four-fermion fields lie between the links; save the gauge field alone")
    layout.require_rest(file, size)
    return Header("hirep", layout, plaquette=StatedAverage(plaquette, PLAQUETTE_TOLERANCE))
