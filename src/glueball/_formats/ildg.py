"""ILDG files: LIME records with the sizes, the links, a name and a SciDAC checksum."""

import os
import re
from collections.abc import Iterator
from typing import BinaryIO
from urllib.parse import quote

import numpy as np

from glueball._errors import GlueballError
from glueball._formats import lime
from glueball._formats.bare_record import bare_layout
from glueball._formats.checksums import scidac_checksum
from glueball._formats.field import Averages
from glueball._formats.header import Header, StatedChecksum, parse_size, parse_word
from glueball._formats.layout import Dims, Layout, dims_of, read_exactly, to_blocks

FORMAT, NAME, DATA, CHECKSUM = "ildg-format", "ildg-data-lfn", "ildg-binary-data", "scidac-checksum"
SIZES = ("lx", "ly", "lz", "lt")
DTYPES: dict[str, np.dtype] = {"32": np.dtype(">c8"), "64": np.dtype(">c16")}
MAX_XML_BYTES = 1 << 16


def recognises(start: bytes) -> bool:
    return start.startswith(lime.MAGIC)


def read_header(file: BinaryIO, size: int, dims: Dims | None) -> Header:
    records = lime.list_records(file, size)
    fields = [record for record in records if record.type == DATA]
    if len(fields) != 1:
        raise GlueballError(f"this LIME file has {len(fields)} {DATA} records; a configuration has one")
    (data,) = fields
    # Other fields in the file may have records of the same types: take the nearest, on the usual side.
    index = records.index(data)
    before, after = records[:index][::-1], records[index + 1 :]
    description = next((record for record in before + after if record.type == FORMAT), None)
    sums = next((record for record in after + before if record.type == CHECKSUM), None)
    if description:
        layout = _described_layout(file, description, data)
    else:
        layout = bare_layout(file, data, list(DTYPES.values()), dims)
    if not sums:
        return Header(layout)
    words = tuple(parse_word(tag, _element(file, sums, tag)) for tag in ("suma", "sumb"))
    return Header(layout, StatedChecksum(words, scidac_checksum))


def _described_layout(file: BinaryIO, description: lime.Record, data: lime.Record) -> Layout:
    if (field := _element(file, description, "field")) != "su3gauge":
        raise GlueballError(f"the ILDG field is {field[:40]!r}, not su3gauge")
    if (precision := _element(file, description, "precision")) not in DTYPES:
        raise GlueballError(f"the ILDG precision is {precision[:40]!r}, not 32 or 64")
    x, y, z, t = (parse_size(tag, _element(file, description, tag)) for tag in SIZES)
    layout = Layout((x, y, z, t), data.offset, DTYPES[precision])
    layout.require_bytes(data.length)
    return layout


def _element(file: BinaryIO, record: lime.Record, tag: str) -> str:
    # Not an XML parser: real records have stray NULs and newlines, and entities must not be expanded.
    text = read_exactly(file, record.offset, min(record.length, MAX_XML_BYTES)).decode("ascii", "replace")
    element = re.search(rf"<(?:\w+:)?{tag}(?:\s[^<>]*)?>([^<]*)</", text)
    if not element:
        raise GlueballError(f"the {record.type} record has no <{tag}>")
    return element[1].strip()


def encode(links: np.ndarray, averages: Averages, name: str) -> Iterator[bytes]:
    dtype = DTYPES["64"]
    sizes = dict(zip(SIZES, dims_of(links), strict=True))
    description = _xml(
        "ildgFormat", ' xmlns="http://www.lqcd.org/ildg"', field="su3gauge", precision=64, **sizes
    )
    logical_name = f"lfn://{quote(os.fsencode(name))}".encode()
    suma, sumb = scidac_checksum(to_blocks(links, dtype))
    sums = _xml("scidacChecksum", "", suma=f"{suma:08x}", sumb=f"{sumb:08x}")
    blocks = (block.tobytes() for block in to_blocks(links, dtype))
    yield from lime.encode_record(FORMAT, len(description), [description], lime.BEGINS_MESSAGE)
    yield from lime.encode_record(NAME, len(logical_name), [logical_name])
    yield from lime.encode_record(DATA, links.size * dtype.itemsize, blocks)
    yield from lime.encode_record(CHECKSUM, len(sums), [sums], lime.ENDS_MESSAGE)


def _xml(root: str, attributes: str, **elements: object) -> bytes:
    body = "".join(f"<{tag}>{value}</{tag}>" for tag, value in {"version": "1.0", **elements}.items())
    return f'<?xml version="1.0" encoding="UTF-8"?><{root}{attributes}>{body}</{root}>'.encode()
