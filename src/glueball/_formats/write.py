"""Writing a configuration: the file appears whole, or not at all."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from glueball._errors import GlueballError
from glueball._formats.field import COLOURS, DIRECTIONS, checked_averages
from glueball._formats.read import CODECS

FORMATS = tuple(CODECS)


def write_gauge(path: str | os.PathLike[str], links: np.ndarray, format: str) -> None:
    """Write links[t, x, y, z, mu, row, col], of either precision, replacing any file at `path`."""
    try:
        if format not in CODECS:
            raise GlueballError(f"the format {format!r} is none of {', '.join(FORMATS)}")
        if links.shape[DIRECTIONS:] != (DIRECTIONS, COLOURS, COLOURS) or not links.size:
            raise GlueballError(
                f"links have the shape (T, X, Y, Z, {DIRECTIONS}, {COLOURS}, {COLOURS}), not {links.shape}"
            )
        chunks = CODECS[format].encode(links, checked_averages(links), Path(path).name)
        _replace(Path(os.path.realpath(path)), chunks)
    except GlueballError as error:
        raise GlueballError(f"cannot write {path}: {error}") from None
    except OSError as error:
        raise GlueballError(f"cannot write {path}: {error.strerror}") from None


def _replace(path: Path, chunks: Iterable[bytes]) -> None:
    if not path.parent.is_dir():
        raise GlueballError(f"there is no folder {path.parent}")
    if path.exists() and not path.is_file():
        raise GlueballError("it exists and is not a regular file")
    temporary = path.with_name(f".glueball-{secrets.token_hex(8)}.tmp")
    try:
        with temporary.open("xb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
