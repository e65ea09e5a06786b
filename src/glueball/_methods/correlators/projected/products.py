"""Samples of projected correlators: operators, joined by the ratios M of the slabs that lie between them.

Contracting a source with the whole matrix M gives Σ_j P_lj O_j / n = O_l P_vacuum. So the states that run
round the back are already those of the vacuum's channel, and further projectors there would add only noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._methods.correlators.projected.placements import Placement
from glueball._methods.ratios.sampling.multilevel import Matrices
from glueball._sampling.slabs import boundary_times
from glueball._symmetry.clebsch_gordan import Real

# The source and the sink as the projected slab next to each sees them, indexed as `sources` are at one time.
Ends = tuple[Matrices, Matrices]


@dataclass(frozen=True)
class Products:
    """Samples are indexed [configuration, operator], and lack the weight of an opened lattice."""

    sources: NDArray[np.complexfloating]  # [configuration, t, orientation, operator, component]
    slabs: Matrices  # [configuration, slab, orientation, row, column]
    closing: Matrices | None = None  # Γ of what takes an opened lattice's first slice to its last

    def ends(self, place: Placement) -> Ends:
        source, sink = (self.sources[:, place.times[end]].astype(complex) for end in (0, -1))
        return source @ self.bare(place.holding[0]), sink

    def sample(self, place: Placement, ends: Ends, insertion: np.ndarray | None = None) -> Real:
        """Of Tr[P_vacuum T^(T-t) O_l† T^t2 J_jl T^t1 O_j] / n, in which J is 1 if it is left out.

        `insertion` is indexed [configuration, t, orientation, j, l].
        """
        row, sink = ends
        for gap, projected in enumerate(place.projected):
            if gap:
                row = row if insertion is None else row @ insertion[:, place.times[gap]]
                row = row @ self.bare(place.holding[gap])
            for slab in projected:
                row = row @ self.slabs[:, slab]
        return (row * sink.conj()).real.mean(axis=(1, 3))

    def bare(self, slab: int | None) -> Matrices:
        """What stands for the M of a slab without a projector. The last one ends on an image of slice 0."""
        if self.closing is not None and slab == self.slabs.shape[1] - 1:
            return self.closing
        return np.eye(self.slabs.shape[-1], dtype=complex)


def vacuum_insertion(insertion: np.ndarray, vacuum: Matrices, tiling: Sequence[int]) -> Real:
    """Samples of Tr[P_vacuum T^T J]/Z for a scalar J: each slab's M with J on every slice outside it."""
    values, times = insertion.mean(axis=(2, 3), dtype=float), np.arange(sum(tiling))
    bottoms = boundary_times(tiling)[:, None]
    outside = (times <= bottoms) | (times >= bottoms + np.array(tiling)[:, None])
    return (values @ outside.T / outside.sum(axis=1) * vacuum.real.mean(axis=(2, 3, 4))).mean(axis=1)
