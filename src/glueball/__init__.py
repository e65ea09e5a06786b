"""Glueball energies, multiplicities and matrix elements from symmetry-projected partition functions."""

from glueball._errors import GlueballError

__all__ = ["GlueballError"]
