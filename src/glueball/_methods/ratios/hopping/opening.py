"""Takes periodic lattices to the vacuum sector's ensemble, where the last slice is an image of the first."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.draws import draw_elements
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._methods.ratios.sampling.walk import carry
from glueball._sampling.slabs import tiles
from glueball._sampling.streams import Stream
from glueball._store.rounds import rounds
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Annealable, Fields


@dataclass(frozen=True)
class Opened:
    """One row for each configuration."""

    lattices: Fields  # of T + 1 slices
    elements: Elements  # that take the first slice to the last
    log_weights: NDArray[np.float64]  # [configuration, walk]

    @property
    def weights(self) -> NDArray[np.float64]:
        """Their mean is Z^(vacuum sector)/Z."""
        return np.exp(self.log_weights).mean(axis=1)


def open_lattices(
    theory: Annealable, family: Family, plan: WalkPlan, fields: Fields, stream: Stream
) -> Opened:
    """Anneals each whole lattice to several images, and keeps one of the ends, drawn by its weight."""
    (configs, T), (leg,) = fields.shape[:2], plan.legs
    closed, rng = tiles(fields, [T], T), stream.generator()
    elements = draw_elements(family.vacuum_alone, {}, (), T / theory.xi, (configs, plan.walks), rng).elements
    # The largest log weight, after these are added, belongs to each walk in proportion to its weight.
    luck = rng.gumbel(size=(configs, plan.walks))
    log_weights, kept = np.full(luck.shape, -np.inf), closed.copy()
    for walk in rounds(plan.walks, log_weights, kept):
        lattices = closed.copy()
        log_weights[:, walk] = carry(theory, lattices, elements[:, walk], leg, stream / walk, align=True)
        leads = (log_weights + luck).argmax(axis=1) == walk
        kept[leads] = lattices[leads]
    return Opened(kept, elements[np.arange(configs), (log_weights + luck).argmax(axis=1)], log_weights)
