"""Writing a configuration: the file appears whole, or not at all."""

import os
from pathlib import Path

import numpy as np

from glueball._errors import GlueballError
from glueball._files import replacing
from glueball._formats import ildg, milc, nersc, openqcd
from glueball._formats.field import COLOURS, DIRECTIONS, checked_averages

CODECS = {"nersc": nersc, "ildg": ildg, "milc": milc, "openqcd": openqcd}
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
    except GlueballError as error:
        raise GlueballError(f"cannot write {path}: {error}") from None
    with replacing(Path(path)) as file:
        file.writelines(chunks)
