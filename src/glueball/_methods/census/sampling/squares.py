"""Products of projected forces. Each joins different images only, so that no noise is squared."""

import math

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]


def centred_products(dots: Real) -> Real:
    """Weights w with which Σ xᵢ w_ij yⱼ is an unbiased estimate of Cov(x, F)·Cov(y, F′).

    `dots` holds Fᵢ·F′ⱼ for independent images i. The weights are the mean of (Fᵢ - F_q)·(F′ⱼ - F′_r) over all
    q and r that make four different images, so the large force that all images share drops out exactly.
    """
    off_diagonal = ~np.eye(len(dots), dtype=bool)
    dots = dots * off_diagonal
    rows, columns = dots.sum(axis=1), dots.sum(axis=0)
    three = rows[:, None] + columns - 2 * dots
    four = dots.sum() - (rows + columns)[:, None] - (rows + columns) + dots + dots.T
    pairs, triples, quadruples = (float(math.perm(len(dots), n)) for n in (2, 3, 4))
    return (dots / pairs - three / triples + four / quadruples) * off_diagonal


def projected_product(first: Complex, dots: Real, second: Complex) -> Complex:
    """n Σ_j G_jk·conj(G′_jl) as [k, l], from the matrices Γ [image, j, k] of the two sets of images."""
    weighted = np.tensordot(centred_products(dots), second.conj(), axes=1)
    return first.shape[-1] * np.einsum("ijk,ijl->kl", first, weighted)


def vacuum_square(dots: Real, own: NDArray[np.bool_], inside: NDArray[np.bool_]) -> float:
    """½|G - G′|², from the dot products of the differences Fᵢ - F′ᵢ.

    A projector is its own square, so one factor may be any image inside the subgroup.
    """
    pairs = (np.outer(own, inside) | np.outer(inside, own)) & ~np.eye(len(dots), dtype=bool)
    return float(dots[pairs].mean() / 2)
