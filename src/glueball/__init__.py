"""Glueball energies, multiplicities and matrix elements from symmetry-projected partition functions."""

from glueball._api import report, run
from glueball._errors import GlueballError
from glueball._version import __version__

__all__ = ["GlueballError", "__version__", "report", "run"]
