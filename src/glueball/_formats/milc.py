"""MILC version 5 files: a 96-byte header, then the links, in either byte order."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from glueball._errors import GlueballError
from glueball._formats.checksums import glu_checksum, milc_checksum
from glueball._formats.field import Averages
from glueball._formats.header import Header, StatedChecksum
from glueball._formats.layout import Dims, Layout, dims_of, read_exactly, to_blocks

MAGIC = 20103
DOUBLE_MAGIC = 20104  # GLU's, for links in double precision
BYTE_ORDERS = {struct.pack(f"{order}i", magic): order for order in "<>" for magic in (MAGIC, DOUBLE_MAGIC)}
FIELDS = "5i64si2I"  # magic, four sizes, time stamp, site order, sum29, sum31
NATURAL_ORDER = 0


def recognises(start: bytes) -> bool:
    return start[:4] in BYTE_ORDERS


def read_header(file: BinaryIO, size: int, dims: Dims | None) -> Header:
    order = BYTE_ORDERS[read_exactly(file, 0, 4)]
    fields = struct.Struct(order + FIELDS)
    magic, x, y, z, t, _, site_order, sum29, sum31 = fields.unpack(read_exactly(file, 0, fields.size))
    if site_order != NATURAL_ORDER:
        raise GlueballError("the MILC sites are not in natural order; have MILC save it with save_serial")
    layout = Layout((x, y, z, t), fields.size, np.dtype(f"{order}c8"))
    double = replace(layout, dtype=np.dtype(f"{order}c16"))
    if magic == DOUBLE_MAGIC:
        double.require_rest(file, size)
        return Header("milc", double, StatedChecksum((sum29, sum31), glu_checksum, milc_checksum))
    if double.ends_file(file, size) and double.starts_unitary(file):
        raise GlueballError(f"the links are in double precision, but the magic number {MAGIC} means single")
    layout.require_rest(file, size)
    return Header("milc", layout, StatedChecksum((sum29, sum31), milc_checksum))


def encode(links: np.ndarray, averages: Averages, name: str) -> Iterator[bytes]:
    dtype = np.dtype("<c8")
    sums = milc_checksum(to_blocks(links, dtype))
    # No clock in the time stamp: the same field always gives the same file.
    yield struct.pack(f"<{FIELDS}", MAGIC, *dims_of(links), b"glueball", NATURAL_ORDER, *sums)
    yield from (block.tobytes() for block in to_blocks(links, dtype))
