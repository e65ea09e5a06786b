"""The multi-level recursion: down from a lattice to its thinnest slabs, and up again with their estimates."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glueball._sampling.slabs import equal_tiles
from glueball._sampling.thermalise import advance
from glueball._theories.protocol import Fields, Updatable

Matrices = NDArray[np.complex128]


@dataclass(frozen=True)
class Levels:
    """Thicknesses go innermost first. Every slab but the thinnest is sampled, to give thinner slabs' ends.

    Unequal slabs have one level. They are listed in `tiling`, and `thicknesses` holds the thinnest of them.
    """

    T: int
    thicknesses: tuple[int, ...]
    samples: tuple[int, ...] = ()  # of the inside of a slab, for thicknesses[1:]
    sweeps: int = 0  # that make one such sample
    tiling: tuple[int, ...] = ()

    @property
    def outermost(self) -> tuple[int, ...]:
        """The thickness of each top-level slab, from the bottom up."""
        return self.tiling or self.thicknesses[-1:] * (self.T // self.thicknesses[-1])

    @property
    def innermost(self) -> tuple[int, ...]:
        """The same for the slabs that are annealed, once round the lattice."""
        return self.tiling or self.thicknesses[:1] * (self.T // self.thicknesses[0])

    @property
    def annealed(self) -> list[int]:
        """Their distinct thicknesses, the thickest first."""
        return sorted(set(self.innermost), reverse=True)

    def places(self, thickness: int) -> NDArray[np.intp]:
        """Which of a configuration's annealed slabs have that thickness, counted through `shape`."""
        return np.flatnonzero(np.resize(self.innermost, math.prod(self.shape)) == thickness)

    @property
    def shape(self) -> tuple[int, ...]:
        """The thinnest slabs of one configuration, as [slab, sample, thinner slab, sample, ...]."""
        shape: tuple[int, ...] = ()
        for (thin, thick), samples in zip(pairwise(self.thicknesses), self.samples, strict=True):
            shape = (samples, thick // thin, *shape)
        return len(self.outermost), *shape


class SlabRatios(NamedTuple):
    """Two unbiased estimates of the top-level slabs' M, each [configuration, slab, orientation, row, column].

    A projector squares to itself, so it may stand in every one of the thinnest slabs or in just one.
    """

    everywhere: Matrices
    once: Matrices


def descend(theory: Updatable, fields: Fields, levels: Levels, rng: np.random.Generator) -> Fields:
    """The thinnest of equal slabs in periodic lattices, in the order of [configuration, *levels.shape]."""
    slabs = equal_tiles(fields, levels.T, levels.thicknesses[-1])
    for thickness, samples in zip(levels.thicknesses[-2::-1], levels.samples[::-1], strict=True):
        # Every copy starts in equilibrium with its boundaries, so every sample is, however few the sweeps.
        slabs = slabs.repeat(samples, axis=0)
        advance(theory, slabs, levels.sweeps, rng, slab=True)
        slabs = equal_tiles(slabs, slabs.shape[1] - 1, thickness)
    return slabs


def ascend(thinnest: Matrices) -> SlabRatios:
    """Combines estimates indexed [configuration, *levels.shape, orientation, row, column]."""
    everywhere = once = thinnest
    while everywhere.ndim > 5:
        everywhere = chain(np.moveaxis(everywhere, -4, 0)).mean(axis=-4)
        once = once.mean(axis=(-5, -4))
    return SlabRatios(everywhere, once)


def chain(slabs: Matrices) -> Matrices:
    """The ratio of slabs that are stacked along the first axis, bottom first."""
    product, *above = slabs
    for matrix in above:
        product = product @ matrix
    return product


def sector_ratio(matrices: Matrices) -> NDArray[np.float64]:
    """The sample of Z^(channel)/Z that M gives: its trace times its dimension, averaged over orientations."""
    return matrices.shape[-1] * np.einsum("...ii->...", matrices).real.mean(axis=-1)


def mirrored_ratio(slabs: Matrices, mean_squares: NDArray[np.float64], walks: int) -> NDArray[np.float64]:
    """The same sample from a lattice of two slabs, each estimated by that many independent walks.

    The second slab is the first one upside down, and its M is the first one's adjoint. So every pair of
    different walks gives a product, and not only the pairs from different slabs.
    """
    pooled = (slabs[:, 0] + slabs[:, 1].conj().swapaxes(-1, -2)) / 2
    square = (np.abs(pooled) ** 2).sum(axis=(-2, -1))
    pairs = (2 * walks * square - mean_squares.mean(axis=1)) / (2 * walks - 1)
    return slabs.shape[-1] * pairs.mean(axis=-1)
