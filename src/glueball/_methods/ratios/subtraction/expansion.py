"""A product of slabs M = a + r, split into the terms with at most one r, which are known, and the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from glueball._methods.ratios.sampling.multilevel import Matrices, ascend, chain, sector_ratio
from glueball._methods.ratios.subtraction.known import Moments, Samples, known_parts, pseudo_values
from glueball._methods.ratios.subtraction.plan import Source, SubtractionPlan


@dataclass(frozen=True)
class Expansion:
    """One sample of each for every configuration. All but the remainder are over the vacuum sector's Z."""

    remainder: Samples  # over Z
    known: Samples
    interaction: Samples  # the part of `known` that is due to the excited states of the vacuum sector
    correlator: Samples  # C(d)/C(0), for the thickest slab
    least_share: Samples  # of the lowest level: its dimension times the product of C(d)/C(0) over the slabs
    vacuum_weight: float  # the vacuum sector's Z over the vacuum's own
    wrapping: float  # about the relative error of `known` from the length of the long lattices
    scatter: float  # the least relative one of the plain product


def by_order(subtracted: Matrices, rest: Matrices) -> Matrices:
    """Top-level slabs as the block matrices ((a, r, 0), (0, a, r), (0, 0, a + r)), whose products they take.

    The first row of a product holds its terms with no r, with one, and with more. The arguments are indexed
    [configuration, *levels.shape, orientation, row, column].
    """
    zero = np.zeros_like(rest)
    blocks = np.block([[subtracted, rest, zero], [zero, subtracted, rest], [zero, zero, subtracted + rest]])
    return ascend(blocks).everywhere


def remainder_of(ordered: Matrices) -> Samples:
    """The terms with two or more r, from the slabs of `by_order`."""
    n = ordered.shape[-1] // 3
    return sector_ratio(chain(ordered.swapaxes(0, 1))[..., :n, -n:])


def expand(
    source: Source,
    plan: SubtractionPlan,
    slabs: Sequence[int],
    moments: Moments,
    remainder: Samples,
    copies: int = 1,
) -> Expansion:
    """`slabs` are the annealed thicknesses, once round the lattice. A sample averages `copies` products."""
    whole, free = known_parts(source, moments)
    n, known = source.channel.dimension, whole.ring(slabs)
    return Expansion(
        remainder=remainder,
        known=n * pseudo_values(known),
        interaction=n * pseudo_values(known - free.ring(slabs)),
        correlator=pseudo_values(whole.correlator(max(slabs))),
        least_share=n * pseudo_values(np.prod([whole.correlator(d) for d in slabs], axis=0)),
        vacuum_weight=float(whole.vacuum(slabs)[0]),
        wrapping=len(slabs) * plan.wrapping(source),
        scatter=whole.scatter(len(slabs), copies),
    )
