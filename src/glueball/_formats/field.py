"""Checks and averages of a field. They take one time slice at a time, so they need little memory."""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from glueball._errors import GlueballError

COLOURS = 3  # All four formats are defined for SU(3) alone.
DIRECTIONS = 4
# Double-precision files often hold numbers that were once single, so one bound serves both.
UNITARITY_TOLERANCE = 2e-5


class Averages(NamedTuple):
    plaquette: float
    link_trace: float


def last_row(matrices: np.ndarray) -> np.ndarray:
    """The row that completes the first two to an SU(3) matrix."""
    return np.cross(matrices[..., 0, :], matrices[..., 1, :]).conj()


@np.errstate(all="ignore")
def unitary(matrices: np.ndarray) -> np.ndarray:
    """Which matrices are special unitary. Those with a NaN or an infinity are not."""
    good = (abs(matrices[..., -1, :] - last_row(matrices)) < UNITARITY_TOLERANCE).all(axis=-1)
    for i, j in (0, 0), (0, 1), (1, 1):
        overlap = np.einsum("...c,...c->...", matrices[..., i, :], matrices[..., j, :].conj())
        good &= abs(overlap - (i == j)) < UNITARITY_TOLERANCE
    return good


def link_trace(time_slice: np.ndarray) -> float:
    return float(np.einsum("...ii->...", time_slice.real).mean()) / time_slice.shape[-1]


def plane_plaquettes(now: np.ndarray, later: np.ndarray) -> np.ndarray:
    """Mean Re tr/N in each of the six planes, over the plaquettes that start on the slice `now`."""
    # With the sites innermost, NumPy's loops are long instead of N numbers each.
    here, above = (np.ascontiguousarray(np.moveaxis(s, (3, 4, 5), (0, 1, 2))) for s in (now, later))

    def two_steps(mu: int, nu: int) -> np.ndarray:
        second = above[nu] if mu == 0 else np.roll(here[nu], -1, axis=1 + mu)
        return np.einsum("ik...,kj...->ij...", here[mu], second)

    planes = combinations(range(DIRECTIONS), 2)
    traces = [(two_steps(mu, nu) * two_steps(nu, mu).conj()).real.sum() for mu, nu in planes]
    return np.array(traces) / here[0, 0].size


def checked_averages(time_slices: Iterable[np.ndarray]) -> Averages:
    """Plaquette and link trace in double precision. Refuses a link that is not special unitary."""
    plaquettes, traces = [], []
    first: np.ndarray = np.empty(0)
    previous = first
    for t, stored in enumerate(time_slices):
        current = np.asarray(stored, np.complex128)
        _require_unitary(current, t)
        traces.append(link_trace(current))
        if t == 0:
            first = current
        else:
            plaquettes.append(plane_plaquettes(previous, current))
        previous = current
    plaquettes.append(plane_plaquettes(previous, first))
    return Averages(float(np.mean(plaquettes)), float(np.mean(traces)))


def _require_unitary(time_slice: np.ndarray, t: int) -> None:
    good = unitary(time_slice)
    if not good.all():
        x, y, z, mu = np.unravel_index(good.argmin(), good.shape)
        fault = f"in SU({COLOURS})" if np.isfinite(time_slice[x, y, z, mu]).all() else "finite"
        raise GlueballError(f"the {'txyz'[mu]} link at (x, y, z, t) = ({x}, {y}, {z}, {t}) is not {fault}")
