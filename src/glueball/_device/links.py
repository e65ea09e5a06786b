"""What NumPy does itself with links [replica, t, x, y, z, axis, row, column]."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from glueball._symmetry.group import CONJUGATION, SHIFT, TWIST, Elements, SymmetryGroup, orthogonal_matrices

Fields = NDArray[Any]


def dagger(matrices: Fields) -> Fields:
    return matrices.conj().swapaxes(-1, -2)


def transform_links(group: SymmetryGroup, g: Elements, links: Fields) -> Fields:
    """U^g, with one element for each replica. Twists obey the group law up to a gauge transformation."""
    replicas, slices, colours = len(links), links.shape[1], links.shape[-1]
    # Row h of the matrix names the axis k that link h comes from; a minus sign reverses the link.
    rows = np.pad(orthogonal_matrices(g), ((0, 0), (1, 0), (0, 0)))
    reversed_ = rows.sum(axis=-1) < 0
    axes = np.abs(rows) @ np.arange(1, 4)
    sites = group.site_index(group.source_sites(g)[:, :, None] + np.minimum(rows, 0)[:, None])

    first_links = np.arange(replicas * slices).reshape(replicas, slices, 1, 1) * (4 * group.L**3)
    moved = links.reshape(-1, colours, colours)[first_links + (4 * sites + axes[:, None])[:, None]]
    reversed_ = reversed_[:, None, None, :, None, None]
    moved = np.where(reversed_, moved.swapaxes(-1, -2), moved)
    np.conjugate(moved, out=moved, where=reversed_ ^ (g[:, CONJUGATION] == 1).reshape(-1, 1, 1, 1, 1, 1))
    if g[:, TWIST].any():
        moved *= _twist_phases(group, g, colours).astype(links.dtype)[:, None]
    return moved.reshape(links.shape)


def _twist_phases(group: SymmetryGroup, g: Elements, colours: int) -> Fields:
    """Λ(x) U Λ†(x + k) as factors on the entries of U, for Λ(x) = exp(2πi ν·x W / (N L))."""
    generator = np.array([1] * (colours - 1) + [1 - colours])
    sites = (np.indices((group.L,) * 3).reshape(3, -1).T - g[:, None, SHIFT]) % group.L
    here = np.einsum("rsk,rk->rs", sites, g[:, TWIST])[:, :, None, None]
    there = here + np.pad(g[:, TWIST], ((0, 0), (1, 0)))[:, None, :, None]
    period = colours * group.L
    roots = np.exp(2j * np.pi * np.arange(period) / period)
    return roots[((here * generator)[..., :, None] - (there * generator)[..., None, :]) % period]


def gauge_transform(links: Fields, omega: Fields) -> Fields:
    """Ω(x) U_mu(x) Ω†(x + mu), for Ω indexed [replica, t, x, y, z, row, column]."""
    ahead = np.stack([np.roll(omega, -1, axis=1 + axis) for axis in range(4)], axis=-3)
    return omega[..., None, :, :] @ links @ dagger(ahead)


def random_matrices(shape: tuple[int, ...], colours: int, rng: np.random.Generator) -> Fields:
    """Haar-distributed elements of SU(N)."""
    matrices = rng.standard_normal((*shape, colours, 2 * colours)).view(complex)
    for i in range(colours):
        row, above = matrices[..., i, :], matrices[..., :i, :]
        row -= np.einsum("...aj,...a->...j", above, np.einsum("...aj,...j->...a", above.conj(), row))
        row /= np.linalg.norm(row, axis=-1, keepdims=True)
    matrices[..., -1, :] /= np.linalg.det(matrices)[..., None]
    return matrices


def polyakov_line(links: Fields, axis: int) -> NDArray[np.complex128]:
    """The volume average of the trace of the line that winds once round an axis."""
    line, *others = np.moveaxis(links[..., axis, :, :], 1 + axis, 0)
    for link in others:
        line = line @ link
    return np.einsum("r...ii->r...", line).mean(axis=(1, 2, 3), dtype=complex) / links.shape[-1]
