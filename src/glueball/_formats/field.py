"""Checks and averages of a field. They take one time slice at a time, so they need little memory."""

import math
from collections.abc import Iterable
from itertools import chain, combinations, combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from glueball._errors import GlueballError

GROUPS = (2, 3, 4)  # the N of SU(N)
KNOWN_GROUPS = "SU(2), SU(3) or SU(4)"
DIRECTIONS = 4
PLANES = tuple(combinations(range(DIRECTIONS), 2))
# Double-precision files often hold numbers that were once single, so one bound serves both.
UNITARITY_TOLERANCE = 2e-5


class Averages(NamedTuple):
    plaquette: float
    link_trace: float
    planes: np.ndarray
    """The mean plaquette of each of PLANES."""
    origin: np.ndarray
    """The six plaquettes that start at the first site."""


def require_link_shape(shape: tuple[int, ...]) -> None:
    if shape[DIRECTIONS:] not in [(DIRECTIONS, N, N) for N in GROUPS] or not math.prod(shape):
        raise GlueballError(f"links of {KNOWN_GROUPS} have the shape (T, X, Y, Z, 4, N, N), not {shape}")


def last_row(matrices: np.ndarray) -> np.ndarray:
    """The row that completes the others to an SU(N) matrix: the conjugates of its cofactors."""
    colours = matrices.shape[-1]
    if colours == 3:
        return np.cross(matrices[..., 0, :], matrices[..., 1, :]).conj()
    others = [[k for k in range(colours) if k != j] for j in range(colours)]
    minors = np.stack([_determinant(matrices[..., :-1, columns]) for columns in others], axis=-1)
    return (-1) ** np.arange(colours - 1, 2 * colours - 1) * minors.conj()


def _determinant(matrices: np.ndarray) -> np.ndarray:
    """Of 1×1 or 3×3 matrices, several times faster than LAPACK."""
    if matrices.shape[-1] == 1:
        return matrices[..., 0, 0]
    return np.einsum("...c,...c->...", last_row(matrices).conj(), matrices[..., -1, :])


def random_trace_scatter(colours: int) -> float:
    """The standard deviation of Re tr/N for Haar-distributed matrices. In SU(2) the trace is real."""
    return 1 / (colours * math.sqrt(1 if colours == 2 else 2))


@np.errstate(all="ignore")
def unitary(matrices: np.ndarray) -> np.ndarray:
    """Which matrices are special unitary. Those with a NaN or an infinity are not."""
    good = (abs(matrices[..., -1, :] - last_row(matrices)) < UNITARITY_TOLERANCE).all(axis=-1)
    for i, j in combinations_with_replacement(range(matrices.shape[-1] - 1), 2):
        overlap = np.einsum("...c,...c->...", matrices[..., i, :], matrices[..., j, :].conj())
        good &= abs(overlap - (i == j)) < UNITARITY_TOLERANCE
    return good


def link_trace(time_slice: np.ndarray) -> float:
    return float(np.einsum("...ii->...", time_slice.real).mean()) / time_slice.shape[-1]


def site_plaquettes(now: np.ndarray, later: np.ndarray) -> np.ndarray:
    """Re tr/N of the plaquettes that start on the slice `now`, as [plane, site]."""
    # With the sites innermost, NumPy's loops are long instead of N numbers each.
    here, above = (np.ascontiguousarray(np.moveaxis(s, (3, 4, 5), (0, 1, 2))) for s in (now, later))

    def two_steps(mu: int, nu: int) -> np.ndarray:
        second = above[nu] if mu == 0 else np.roll(here[nu], -1, axis=1 + mu)
        return np.einsum("ik...,kj...->ij...", here[mu], second)

    traces = [(two_steps(mu, nu) * two_steps(nu, mu).conj()).real.sum(axis=(0, 1)) for mu, nu in PLANES]
    return np.reshape(traces, (len(PLANES), -1)) / now.shape[-1]


def plane_plaquettes(now: np.ndarray, later: np.ndarray) -> np.ndarray:
    return site_plaquettes(now, later).mean(axis=1)


def checked_averages(time_slices: Iterable[np.ndarray]) -> Averages:
    """Plaquettes and link trace in double precision. Refuses a link that is not special unitary."""
    checked = (_checked(time_slice, t) for t, time_slice in enumerate(time_slices))
    first = next(checked)
    planes, corners, traces = [], [], []
    for now, later in pairwise(chain([first], checked, [first])):
        plaquettes = site_plaquettes(now, later)
        planes.append(plaquettes.mean(axis=1))
        corners.append(plaquettes[:, 0].copy())
        traces.append(link_trace(now))
    return Averages(float(np.mean(planes)), float(np.mean(traces)), np.mean(planes, axis=0), corners[0])


def _checked(stored: np.ndarray, t: int) -> np.ndarray:
    time_slice = np.asarray(stored, np.complex128)
    good = unitary(time_slice)
    if not good.all():
        x, y, z, mu = np.unravel_index(good.argmin(), good.shape)
        fault = f"in SU({time_slice.shape[-1]})" if np.isfinite(time_slice[x, y, z, mu]).all() else "finite"
        raise GlueballError(
            _pattern(time_slice, ~good, t)
            or f"the {'txyz'[mu]} link at (x, y, z, t) = ({x}, {y}, {z}, {t}) is not {fault}"
        )
    return time_slice


@np.errstate(all="ignore")
def _pattern(time_slice: np.ndarray, bad: np.ndarray, t: int) -> str | None:
    """The cause, where the links that are not in SU(N) were made so on purpose."""
    if bad.sum() < 2:
        return None
    links, colours = time_slice[bad], time_slice.shape[-1]
    time_links_alone = bad[..., 0].all() and not bad[..., 1:].any()
    periodic = "only periodic fields can be read"
    if time_links_alone and not links.any():
        return f"the field has open boundaries in time (its time links at t = {t} are zero); {periodic}"
    outside = f"the links at t = {t} are not in SU({colours})"
    if unitary(-links).all():
        signs = "the sign of antiperiodic fermions" if time_links_alone else "signs, such as staggered phases"
        return f"{outside}: they carry {signs}, which must be taken off"
    if unitary(links / np.linalg.det(links)[:, None, None] ** (1 / colours)).all():
        return f"{outside}: they carry a phase or a factor, such as a U(1) field, a twist or an anisotropy"
    if bad.all() and links.any() and (abs(links) < 10).all():
        return f"{outside}, none of them: they may be smeared, or need to be reunitarised"
    return None
