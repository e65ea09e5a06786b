"""ILDG and SciDAC files: LIME records with the sizes, the links, a name and a SciDAC checksum."""

import os
from collections.abc import Iterator
from typing import BinaryIO
from urllib.parse import quote

import numpy as np

from glueball._errors import GlueballError
from glueball._formats import lime
from glueball._formats.bare_record import inferred_layout
from glueball._formats.checksums import scidac_checksum
from glueball._formats.descriptions import (
    CHECKSUM,
    DATA,
    FORMAT,
    SCIDAC_FILE,
    SCIDAC_RECORD,
    SIZES,
    LimeField,
    gauge_record,
)
from glueball._formats.field import DIRECTIONS, KNOWN_GROUPS, Averages
from glueball._formats.header import Header, NoGaugeField, StatedChecksum, parse_word
from glueball._formats.layout import Dims, Layout, dims_of, spell, to_blocks

NAME = "ildg-data-lfn"


def recognises(start: bytes) -> bool:
    return start.startswith(lime.MAGIC)


def read_header(file: BinaryIO, size: int, dims: Dims | None) -> Header:
    field = gauge_record(file, lime.list_records(file, size))
    stated = field.dims()
    layout = _layout(file, field, stated or dims)
    notes = []
    if field.bits() not in (None, 4 * layout.dtype.itemsize) or field.rows() not in (None, layout.rows):
        notes.append(f"holds {layout.encoding}, whatever its header says")
    if not (stated or dims):
        layout = inferred_layout(file, layout, field.data.length)
        notes.append(f"states no sizes; inferred {spell(layout.dims)} from its plaquette")
    checksum = None
    if field.sums:
        words = tuple(parse_word(tag, field.sums[tag]) for tag in ("suma", "sumb"))
        checksum = StatedChecksum(words, scidac_checksum)
    format = "ildg" if field.data.type == DATA else "scidac"
    return Header(format, layout, checksum, sizes_stated=bool(stated), notes=tuple(notes))


def _layout(file: BinaryIO, field: LimeField, dims: Dims | None) -> Layout:
    """The first links show how they are stored. If they are damaged, the header and the length do."""
    length, dtype = field.data.length, np.dtype(">c8" if field.bits() == 32 else ">c16")
    colours = field.colours() or 3
    stated = Layout(dims or (1, 1, 1, 1), field.data.offset, dtype, field.rows() or colours, colours)
    layout = stated.as_stored(file, any_group=not field.named_group())
    if not dims:
        if not (layout and length and length % layout.site_bytes == 0):
            fault = GlueballError if field.data.type == DATA else NoGaugeField
            raise fault(f"the data record holds no links of {KNOWN_GROUPS}, in single or double precision")
        return layout
    if not layout:
        trials = [stated, *stated.encodings()]
        layout = next((trial for trial in trials if trial.data_bytes == length), stated)
    if layout.data_bytes > length and field.is_partitioned():
        raise field.partition_error()
    layout.require_bytes(length)
    return layout


def encode(links: np.ndarray, averages: Averages, name: str) -> Iterator[bytes]:
    """In QIO's order. Without the SciDAC records it takes every field to be SU(3)."""
    dtype, dims, colours = np.dtype(">c16"), dims_of(links), links.shape[-1]
    about_file = _xml("scidacFile", "1.1", spacetime=DIRECTIONS, dims=" ".join(map(str, dims)), volfmt=0)
    about_links = _xml(
        "scidacRecord",
        "1.1",
        recordtype=0,
        datatype=f"QDP_D{colours}_ColorMatrix",
        precision="D",
        colors=colours,
        typesize=colours**2 * dtype.itemsize,
        datacount=DIRECTIONS,
    )
    description = _xml(
        "ildgFormat",
        "1.0",
        ' xmlns="http://www.lqcd.org/ildg"',
        field=f"su{colours}gauge",
        precision=64,
        **dict(zip(SIZES, dims, strict=True)),
    )
    suma, sumb = scidac_checksum(to_blocks(links, dtype))
    sums = _xml("scidacChecksum", "1.0", suma=f"{suma:08x}", sumb=f"{sumb:08x}")
    blocks = (block.tobytes() for block in to_blocks(links, dtype))
    yield from _record(SCIDAC_FILE, about_file, lime.BEGINS_MESSAGE)
    yield from _record("scidac-file-xml", _xml("info", "1.0", creator="glueball"), lime.ENDS_MESSAGE)
    yield from _record(SCIDAC_RECORD, about_links, lime.BEGINS_MESSAGE)
    yield from _record("scidac-record-xml", _xml("info", "1.0", plaquette=f"{averages.plaquette:.15f}"))
    yield from _record(FORMAT, description)
    yield from _record(NAME, f"lfn://{quote(os.fsencode(name))}".encode())
    yield from lime.encode_record(DATA, links.size * dtype.itemsize, blocks)
    yield from _record(CHECKSUM, sums, lime.ENDS_MESSAGE)


def _record(record_type: str, payload: bytes, flags: int = 0) -> Iterator[bytes]:
    return lime.encode_record(record_type, len(payload), [payload], flags)


def _xml(root: str, version: str, attributes: str = "", **elements: object) -> bytes:
    body = "".join(f"<{tag}>{value}</{tag}>" for tag, value in {"version": version, **elements}.items())
    return f'<?xml version="1.0" encoding="UTF-8"?><{root}{attributes}>{body}</{root}>'.encode()
