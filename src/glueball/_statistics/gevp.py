"""The generalised eigenvalue problem of a correlation matrix."""

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]

# Directions with a smaller share of the norm are lost in the rounding of single precision.
_SMALLEST_NORM = 1e-5


def best_operators(equal_time: Real, next_time: Real) -> Real:
    """The solutions of C(1) v = λ C(0) v as columns, the largest λ first, with v C(0) v = 1."""
    diagonal = np.diag(equal_time)
    scale = np.where(diagonal > 0, diagonal, np.inf) ** -0.5
    norms, directions = np.linalg.eigh(equal_time * np.outer(scale, scale))
    kept = norms > _SMALLEST_NORM * norms.max(initial=0)
    orthonormal = scale[:, None] * directions[:, kept] / np.sqrt(norms[kept])
    return orthonormal @ np.linalg.eigh(orthonormal.T @ next_time @ orthonormal)[1][:, ::-1]
