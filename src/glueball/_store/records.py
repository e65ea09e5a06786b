"""Records, and the checksummed frames that hold them in a sample file (docs/reference/formats.md)."""

import json
import math
import struct
import zlib
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from glueball._store.typed import Kind, as_document, from_document

MAGIC = b"\x89GBL"
_FIELDS = struct.Struct("<4sIQI")  # magic, header length, payload length, CRC of header and payload
_CRC = struct.Struct("<I")  # of the fields: a damaged length must not pass for an unfinished frame
_PREFIX_SIZE = _FIELDS.size + _CRC.size


@dataclass(frozen=True)
class Record:
    """The outcome of one work unit, which took `seconds` core-seconds. `info` is small JSON."""

    job: str
    unit: int
    arrays: dict[str, np.ndarray]
    seconds: float
    info: dict[str, Any]

    @classmethod
    def noting(cls, name: str, value: object) -> Self:
        """A record that is no unit, and holds only that dataclass."""
        return cls(name, 0, {}, 0.0, as_document(value))

    def info_as(self, kind: type[Kind]) -> Kind:
        return from_document(kind, self.info, f"the record {self.job}")


@dataclass(frozen=True)
class Frame:
    header: dict[str, Any]
    payload: memoryview


@dataclass
class Scan:
    """What a file holds: intact frames, unreadable byte ranges, and where an unfinished last frame starts."""

    frames: list[Frame] = field(default_factory=list)
    gaps: list[tuple[int, int]] = field(default_factory=list)
    end: int = 0


def encode_frame(header: dict[str, Any], payload: bytes = b"") -> bytes:
    text = json.dumps(header, separators=(",", ":")).encode()
    fields = _FIELDS.pack(MAGIC, len(text), len(payload), zlib.crc32(payload, zlib.crc32(text)))
    return b"".join([fields, _CRC.pack(zlib.crc32(fields)), text, payload])


def encode_record(record: Record) -> bytes:
    layout, chunks = {}, []
    for name, values in record.arrays.items():
        array = np.asarray(values)
        if array.dtype.kind not in "biufc":
            raise TypeError(f"array {name!r} holds {array.dtype}, and only numbers can be stored")
        array = array.astype(array.dtype.newbyteorder("<"), copy=False)
        layout[name] = [array.dtype.str, *array.shape]
        chunks.append(array.tobytes())
    header = {
        "job": record.job,
        "unit": int(record.unit),
        "seconds": float(record.seconds),
        "info": record.info,
        "arrays": layout,
    }
    return encode_frame(header, b"".join(chunks))


def decode_record(frame: Frame) -> Record:
    header, arrays, offset = frame.header, {}, 0
    for name, (dtype, *shape) in header["arrays"].items():
        # The copy is aligned, and lets go of the file's bytes.
        arrays[name] = np.frombuffer(frame.payload, dtype, math.prod(shape), offset).reshape(shape).copy()
        offset += arrays[name].nbytes
    return Record(header["job"], header["unit"], arrays, header["seconds"], header["info"])


def scan(data: bytes) -> Scan:
    """Find every intact frame, picking up again at the next magic after any damage."""
    found, view, start = Scan(), memoryview(data), 0
    while start < len(data):
        header_start = start + _PREFIX_SIZE
        if header_start > len(data) and MAGIC.startswith(data[start : start + len(MAGIC)]):
            break
        if prefix := _read_prefix(data, start):
            header_size, payload_size, crc = prefix
            payload_start = header_start + header_size
            stop = payload_start + payload_size
            if stop <= len(data) and zlib.crc32(view[header_start:stop]) == crc:
                header = json.loads(data[header_start:payload_start])
                found.frames.append(Frame(header, view[payload_start:stop]))
                start = stop
                continue
        following = _next_prefix(data, start + 1)
        if prefix and stop > len(data) and following == len(data):
            break
        found.gaps.append((start, following))
        start = following
    found.end = start
    return found


def _read_prefix(data: bytes, start: int) -> tuple[int, int, int] | None:
    fields, crc = data[start : start + _FIELDS.size], data[start + _FIELDS.size : start + _PREFIX_SIZE]
    if not fields.startswith(MAGIC) or crc != _CRC.pack(zlib.crc32(fields)):
        return None
    return _FIELDS.unpack(fields)[1:]


def _next_prefix(data: bytes, start: int) -> int:
    while (start := data.find(MAGIC, start)) >= 0:
        if _read_prefix(data, start):
            return start
        start += 1
    return len(data)
