"""LIME, the container of ILDG files: a sequence of typed records."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

from glueball._errors import GlueballError
from glueball._formats.layout import read_exactly

MAGIC = bytes.fromhex("456789ab")
VERSION = 1
BEGINS_MESSAGE, ENDS_MESSAGE = 0x8000, 0x4000
FIELDS = struct.Struct(">4sHHQ128s")  # magic, version, flags, length, type
ALIGNMENT = 8
MAX_RECORDS = 10_000


@dataclass(frozen=True)
class Record:
    type: str
    offset: int
    length: int


def list_records(file: BinaryIO, size: int) -> list[Record]:
    records: list[Record] = []
    position = 0
    while position < size:
        if len(records) == MAX_RECORDS:
            raise GlueballError(f"more than {MAX_RECORDS} LIME records: this is not one configuration")
        magic, version, _, length, label = FIELDS.unpack(read_exactly(file, position, FIELDS.size))
        if (magic, version) != (MAGIC, VERSION):
            raise GlueballError(f"damaged: no LIME record starts at byte {position}")
        record = Record(label.split(b"\0")[0].decode("ascii", "replace"), position + FIELDS.size, length)
        position = record.offset + length + -length % ALIGNMENT
        if position > size:
            raise GlueballError(
                f"truncated: the LIME record {record.type!r} ends at byte {position}, the file at {size}"
            )
        records.append(record)
    return records


def encode_record(record_type: str, length: int, payload: Iterable[bytes], flags: int = 0) -> Iterator[bytes]:
    yield FIELDS.pack(MAGIC, VERSION, flags, length, record_type.encode())
    yield from payload
    yield bytes(-length % ALIGNMENT)
