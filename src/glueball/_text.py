"""The one place that decodes users' text files, however an editor or a spreadsheet saved them."""

import codecs
import os
import re
from pathlib import Path

from glueball._errors import GlueballError

_MAX_BYTES = 16 * 2**20

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_FORMATS = {
    b"PK\x03\x04": "a workbook or zip archive (.xlsx, .ods, .docx)",
    b"\xd0\xcf\x11\xe0": "an Office document (.xls, .doc)",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text (.rtf)",
}
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)
_LINE_END = re.compile("\r*\n|[\r\f\v\u2028\u2029]")
_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*[mK]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def read_text(path: Path) -> str:
    """The file's text, with "\\n" line ends, and with ASCII in place of what only looks like it."""
    return plain_characters(read_verbatim(path))


def plain_characters(text: str) -> str:
    return text.translate(_LOOKALIKES)


def read_verbatim(path: Path, limit: int = _MAX_BYTES) -> str:
    data = _read_bytes(path, limit)
    for signature, kind in _BINARY_FORMATS.items():
        if data.startswith(signature):
            raise GlueballError(f"{path} is {kind}; save it as plain text (CSV for a table)")
    if len(data) > limit:
        raise GlueballError(f"{path} is too large: the limit for such a file is {limit >> 10:,} KiB")
    text = _TERMINAL_COLOUR.sub("", _decode(data, path)).rstrip("\x1a\0\r\n") + "\n"
    if _CONTROL.search(text):
        raise GlueballError(f"{path} is not a text file: it holds binary data")
    return _LINE_END.sub("\n", text).removeprefix("\ufeff")


def _read_bytes(path: Path, limit: int) -> bytes:
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on an unreadable parent)
        raise GlueballError(f"{path} is a folder, not a file")
    try:
        with path.open("rb") as file:
            return file.read(limit + 1)
    except FileNotFoundError:
        raise GlueballError(f"{path} does not exist") from None
    except OSError as error:
        raise GlueballError(f"cannot read {path}: {error.strerror}") from None


def _decode(data: bytes, path: Path) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            try:
                return data.decode(encoding)
            except UnicodeDecodeError as error:
                raise GlueballError(
                    f"{path} is marked as {encoding.upper()} but is damaged at byte {error.start}"
                ) from None
    if (text := _decode_wide(data)) is not None:
        return text
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Keys and numbers are ASCII, and the Windows code pages agree on the dash and the
        # non-breaking space, so taking the wrong page changes no key and no number.
        return data.decode("cp1252", errors="replace")


def _decode_wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark: only the right one turns the bytes into mostly ASCII."""
    if b"\0" not in data:
        return None
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if 2 * len(text.encode("ascii", errors="ignore").replace(b"\0", b"")) > len(text):
            return text
    return None
