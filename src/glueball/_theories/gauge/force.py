"""Derivatives by the spatial links of a boundary. A link is varied as exp(iω·T) U, with tr TᵃTᵇ = δ/2."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from glueball._device import device
from glueball._device.links import dagger
from glueball._theories.protocol import Fields

# Spread over the spectrum of the covariant Laplacian, which lies between 0 and 12.
_RELAXATION_ROOTS = (3, 10, 5, 7)


def generators(colours: int) -> NDArray[np.complex128]:
    """Half the generalised Gell-Mann matrices."""
    unit = np.eye(colours, dtype=complex)
    found = []
    for j in range(1, colours):
        for i in range(j):
            upper = np.outer(unit[i], unit[j])
            found += [upper + upper.T, 1j * (upper.T - upper)]
        found.append(np.diag(unit[:j].sum(axis=0) - j * unit[j]) * np.sqrt(2 / (j * (j + 1))))
    return np.array(found) / 2


def trace_gradient(links: Fields, staples: Fields) -> NDArray[np.floating]:
    """That of Σ Re tr(link staple†), as [replica, t, degree]. A degree is [x, y, z, axis, generator]."""
    colours = links.shape[-1]
    first, second = links[..., 1:, :, None, :], staples[..., 1:, None, :, :].conj()
    plaquettes = reduce(np.add, (first[..., k] * second[..., k] for k in range(colours)))
    transposed = device().fields(generators(colours).conj().reshape(-1, colours**2).T.astype(staples.dtype))
    return -(plaquettes.reshape(-1, colours**2) @ transposed).imag.reshape(*staples.shape[:2], -1)


def quietened(links: Fields, forces: NDArray[np.floating], coupling: float) -> NDArray[np.floating]:
    """Takes most of the covariant divergence off forces [replica, t, degree] on the links [t, x, y, z, ...].

    The gradient of a gauge-invariant function has none (Gauss's law), so this changes only the noise.

    The kinetic term has the matrix 1 + x, where x joins each link to the next along its line with that
    `coupling`. The result is multiplied by its inverse root, to second order, so that the sum rule holds.
    """
    basis = generators(links.shape[-1])
    spatial = np.moveaxis(device().to_host(links)[..., 1:, :, :], -3, 0)[..., None, :, :]
    turned = (spatial @ basis @ dagger(spatial)).reshape(-1, basis[0].size)
    adjoint = 2 * (turned @ basis.conj().reshape(len(basis), -1).T).real.astype(forces.dtype)
    adjoint = device().fields(adjoint.reshape(*spatial.shape[:-3], len(basis), len(basis)).swapaxes(-1, -2))
    # Indexed [axis, t, x, y, z, generator, replica], so that a link carries all replicas in one product.
    field = np.moveaxis(forces.reshape(-1, *links.shape[:4], 3, len(basis)), (0, -2), (-1, 0)).copy()
    for root in _RELAXATION_ROOTS:
        arriving = adjoint.swapaxes(-1, -2) @ field
        potential = sum(field[k] - np.roll(arriving[k], 1, axis=1 + k) for k in range(3)) / root
        for k in range(3):
            field[k] -= potential - adjoint[k] @ np.roll(potential, -1, axis=1 + k)

    def joined(k: int, values: NDArray[np.floating]) -> NDArray[np.floating]:
        behind = np.roll(adjoint[k].swapaxes(-1, -2) @ values, 1, axis=1 + k)
        return coupling * (adjoint[k] @ np.roll(values, -1, axis=1 + k) + behind)

    for k in range(3) if coupling else ():
        field[k] -= joined(k, field[k] / 2 - 3 / 8 * joined(k, field[k]))
    return np.moveaxis(field, (-1, 0), (0, -2)).reshape(forces.shape)
