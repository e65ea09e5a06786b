"""LIME, the container of ILDG and SciDAC files: a sequence of typed records."""

import re
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

from glueball._errors import GlueballError
from glueball._formats.layout import is_padding, read_exactly

MAGIC = bytes.fromhex("456789ab")
VERSION = 1
BEGINS_MESSAGE, ENDS_MESSAGE = 0x8000, 0x4000
FIELDS = struct.Struct(">4sHHQ128s")  # magic, version, flags, length, type
ALIGNMENT = 8
MAX_RECORDS = 10_000
MAX_XML_BYTES = 1 << 16


@dataclass(frozen=True)
class Record:
    type: str
    offset: int
    length: int


class Xml:
    """Not an XML parser: real records have stray NULs and newlines, and entities must not be expanded."""

    def __init__(self, file: BinaryIO, record: Record | None) -> None:
        self._type = record.type if record else ""
        data = read_exactly(file, record.offset, min(record.length, MAX_XML_BYTES)) if record else b""
        before, *comments = data.decode("ascii", "replace").split("<!--")
        self._text = before + "".join(comment.partition("-->")[2] for comment in comments)

    def __bool__(self) -> bool:
        return bool(self._type)

    def get(self, tag: str) -> str:
        """What the element holds, with a space for each tag inside it. Empty if there is none."""
        start = re.search(rf"<((?:\w{{1,20}}:)?{tag})(?:\s[^<>]*)?(?<!/)>", self._text, re.IGNORECASE)
        content, closed, _ = self._text[start.end() :].partition(f"</{start[1]}") if start else ("", "", "")
        return re.sub(r"<[^<>]*>", " ", content).strip(" \t\r\n\0") if closed else ""

    def __getitem__(self, tag: str) -> str:
        if not (text := self.get(tag)):
            raise GlueballError(f"the {self._type} record has no <{tag}>")
        return text


def list_records(file: BinaryIO, size: int) -> list[Record]:
    records: list[Record] = []
    position = 0
    while True:
        if len(records) == MAX_RECORDS:
            raise GlueballError(f"more than {MAX_RECORDS} LIME records: this is not one configuration")
        if not MAGIC.startswith(read_exactly(file, position, min(len(MAGIC), size - position))):
            raise GlueballError(f"damaged: no LIME record starts at byte {position}")
        _, version, _, length, label = FIELDS.unpack(read_exactly(file, position, FIELDS.size))
        if version != VERSION:
            raise GlueballError(f"damaged: the LIME record at byte {position} has the version {version}")
        name = label.split(b"\0")[0].decode("ascii", "replace").strip().lower()
        records.append(Record(name, position + FIELDS.size, length))
        end = position + FIELDS.size + length
        if end > size:
            raise GlueballError(f"truncated: the LIME record {name!r} ends at byte {end}, the file at {size}")
        position = end + -length % ALIGNMENT
        if position > end and size - end >= len(MAGIC) and read_exactly(file, end, len(MAGIC)) == MAGIC:
            position = end  # The writer left the padding out.
        elif is_padding(file, min(position, size), size):
            return records


def encode_record(record_type: str, length: int, payload: Iterable[bytes], flags: int = 0) -> Iterator[bytes]:
    yield FIELDS.pack(MAGIC, VERSION, flags, length, record_type.encode())
    yield from payload
    yield bytes(-length % ALIGNMENT)
