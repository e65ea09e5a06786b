"""The one place that decodes users' text files, however an editor or a spreadsheet saved them."""

import re
from pathlib import Path

from glueball._errors import GlueballError

_MAX_BYTES = 16 * 2**20

# For a file without a byte-order mark. Keys and numbers are ASCII, and the Windows code pages agree on the
# dash and the non-breaking space, so taking the wrong page changes no key and no number.
_ENCODINGS = ["utf-8", "windows-1252", "latin-1"]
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
    from bs4.dammit import UnicodeDammit  # slow to import, and workers read no text

    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise GlueballError(f"{path} does not exist") from None
    except IsADirectoryError:
        raise GlueballError(f"{path} is a folder, not a file") from None
    except OSError as error:
        raise GlueballError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise GlueballError(f"{path} is too large: the limit for such a file is {limit >> 10:,} KiB")
    text = UnicodeDammit(data, user_encodings=_ENCODINGS).unicode_markup or ""
    text = _TERMINAL_COLOUR.sub("", text).rstrip("\x1a\0\r\n") + "\n"
    if _CONTROL.search(text):
        raise GlueballError(f"{path} is not plain text: save it as UTF-8 text, or a workbook as CSV")
    return _LINE_END.sub("\n", text)
