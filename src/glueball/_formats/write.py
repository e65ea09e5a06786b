"""Writing a configuration: the file appears whole, or not at all."""

import os

import numpy as np

from glueball._arguments import path_of
from glueball._errors import GlueballError
from glueball._files import replacing
from glueball._formats import ildg, milc, nersc, openqcd
from glueball._formats.field import checked_averages, require_link_shape

CODECS = {"nersc": nersc, "ildg": ildg, "milc": milc, "openqcd": openqcd}
FORMATS = tuple(CODECS)
_ANY_GROUP = ("nersc", "ildg")


def group_objection(format: str, colours: int) -> str | None:
    if colours == 3 or format in _ANY_GROUP:
        return None
    return f"the {format} format holds only SU(3) fields; for SU({colours}) use {' or '.join(_ANY_GROUP)}"


def write_gauge(path: str | os.PathLike[str], links: np.ndarray, format: str) -> None:
    """Write links[t, x, y, z, mu, row, col], of either precision, replacing any file at `path`."""
    target = path_of("a gauge file", path)
    try:
        if not (isinstance(links, np.ndarray) and np.issubdtype(links.dtype, np.number)):
            raise GlueballError(f"the links must be an array of numbers, not this {type(links).__name__}")
        if format not in CODECS:
            raise GlueballError(f"the format {format!r} is none of {', '.join(FORMATS)}")
        require_link_shape(links.shape)
        if objection := group_objection(format, links.shape[-1]):
            raise GlueballError(objection)
        chunks = CODECS[format].encode(links, checked_averages(links), target.name)
    except GlueballError as error:
        raise GlueballError(f"cannot write {path}: {error}") from None
    with replacing(target) as file:
        file.writelines(chunks)
