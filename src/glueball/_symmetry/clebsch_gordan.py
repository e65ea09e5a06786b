"""Clebsch–Gordan coefficients of the cubic group, and the Wigner–Eckart theorem within one multiplet."""

import numpy as np
from numpy.typing import NDArray

from glueball._errors import GlueballError
from glueball._symmetry import cubic
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import SymmetryGroup

Real = NDArray[np.float64]

_NEGLIGIBLE = 1e-9


def clebsch_gordan(first: str, second: str, total: str) -> Real | None:
    """(first j, second k | total l) as [j, k, l], or None if the product does not hold `total`.

    No product of two cubic irreps holds a third one twice. The first coefficient that is not 0 is positive.
    """
    a, b, c = (cubic.IRREPS[name] for name in (first, second, total))
    shape = a.shape[-1], b.shape[-1], c.shape[-1]
    product = np.einsum("gij,gkl,gmn->gikmjln", a, b, c).reshape(len(a), np.prod(shape), -1)
    invariants = _invariants(product)
    return np.sqrt(shape[-1]) * invariants[0].reshape(shape) if len(invariants) else None


def coupling(state: Channel, insertion: str, group: SymmetryGroup) -> Real:
    """The c[j, k, l] of ⟨G l|J_k|G j⟩ = c[j, k, l] ⟨G‖J‖G⟩, for a real J that is even under P and C.

    A state without an irrep sees the component of J that the rotations about its momentum and flux keep.
    """
    if not state.irrep:
        return _axial_component(state, insertion, group)[None, :, None]
    coefficients = clebsch_gordan(state.irrep, insertion, state.irrep)
    if coefficients is None:
        raise GlueballError(f"{state.irrep} × {insertion} does not hold {state.irrep}")
    if not np.allclose(coefficients, coefficients.T):
        raise GlueballError("its coupling is antisymmetric, which time reversal forbids")
    return coefficients


def _axial_component(state: Channel, insertion: str, group: SymmetryGroup) -> Real:
    # P and C leave J alone, and between them they undo a reversal of p, of e or of both.
    little = np.ones(len(cubic.ROTATIONS), dtype=bool)
    for vector, period in ((state.p or ZERO, group.L), (state.e or ZERO, group.centre)):
        turned = cubic.ROTATIONS @ vector
        little &= np.any([((sign * turned - vector) % period == 0).all(axis=1) for sign in (1, -1)], axis=0)
    invariants = _invariants(cubic.IRREPS[insertion][little])
    if len(invariants) != 1:
        count = "several components" if len(invariants) else "no component"
        raise GlueballError(f"{insertion} has {count} with the symmetry of the momentum and flux")
    return invariants[0]


def _invariants(matrices: Real) -> Real:
    """Orthonormal rows that every matrix of a real representation leaves alone."""
    values, vectors = np.linalg.eigh(matrices.mean(axis=0))
    rows = vectors.T[values > 0.5]
    rows[np.abs(rows) < _NEGLIGIBLE] = 0
    return rows * np.sign(rows[np.arange(len(rows)), (rows != 0).argmax(axis=1), None])
