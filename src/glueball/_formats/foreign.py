"""What a file is, if it is in none of our formats."""

from typing import BinaryIO

from glueball._errors import GlueballError
from glueball._formats.header import NoGaugeField
from glueball._formats.layout import starts_with_links

UNKNOWN = "not a NERSC, ILDG, SciDAC, MILC, openQCD or HiRep gauge configuration"
_COMPRESSED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"PK\x03\x04", b"\x04\x22\x4d\x18")
_OLD_MILC = tuple(magic.to_bytes(4, order) for magic in (59354, 53546) for order in ("little", "big"))
_TAR_MAGIC = slice(257, 262)
_KINDS = {
    _COMPRESSED: "the file is compressed; unpack it first",
    (b"\x89HDF\r\n",): f"an HDF5 file, {UNKNOWN}",
    (b"\x93NUMPY",): "a NumPy array; load it in Python, and save it with glueball.write_gauge",
    (b"version https://git-lfs",): "a Git LFS pointer, not the configuration itself; fetch that with git lfs",
    (b"<!DOCTYPE html", b"<!doctype html", b"<html"): "a web page, not a configuration: did a download fail?",
    (b"20103\n", b"20103\r"): "a MILC lattice saved as text; have MILC save it with save_serial",
    _OLD_MILC: "a MILC file from before version 5, which cannot be read",
}


def refuse_known_kinds(start: bytes) -> None:
    if not start:
        raise NoGaugeField("the file is empty")
    for signatures, cause in _KINDS.items():
        if start.startswith(signatures):
            raise NoGaugeField(cause)
    if start[_TAR_MAGIC] == b"ustar":
        raise NoGaugeField("the file is a tar archive; unpack it first")


def unknown_error(file: BinaryIO) -> GlueballError:
    if starts_with_links(file, 0):
        return GlueballError("the file holds links with no header, so their sizes and order are unknown")
    return NoGaugeField(UNKNOWN)
