"""A slab's ratio K^sector/K^vac, from a Markov chain of its top over the images."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.hopping.moves import move_law
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.multilevel import Matrices
from glueball._sampling.streams import Stream
from glueball._store.rounds import rounds
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import INDICES
from glueball._theories.protocol import Annealable, Fields


@dataclass(frozen=True)
class Hopped:
    """One row for each slab."""

    ratios: dict[Channel, Matrices]  # [slab, orientation, row, column]
    acceptance: NDArray[np.float64]


def chance(log_weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """weight/(1 + weight)."""
    return (1 + np.tanh(log_weights / 2)) / 2


def hop_slabs(
    theory: Annealable,
    family: Family,
    slabs: Fields,
    hops: int,
    steps: int,
    mean_chance: float,
    stream: Stream,
) -> Hopped:
    """The chain's stationary law is in proportion to f(g). Slabs that start in it give no bias.

    The mean of Γ(hg) - Γ(g) is -contrast/2 times the ratio. By detailed balance it vanishes when each hop
    counts with the chance weight/(1 + weight), so taking that off leaves only the spread of the chances.
    """
    ratios = {family.channels[0]: np.ones((len(slabs), 1, 1, 1), complex)}
    if not family.targets:
        return Hopped(ratios, np.ones(len(slabs)))
    group, law, current = family.group, move_law(family), slabs.copy()
    elements, accepted = np.zeros((len(slabs), len(INDICES)), np.int64), np.zeros(len(slabs))
    sums = {channel: np.zeros_like(family.matrices(channel, elements)) for channel in family.channels[1:]}
    for number in rounds(hops, current, elements, accepted, *sums.values(), innermost=True):
        rng = (stream / number).generator()
        proposed, moved = group.compose(law.draw(len(slabs), rng), elements), current.copy()
        log_weights = theory.hop(moved, theory.act(proposed, slabs[:, -1:]), steps, rng)
        excess = (chance(log_weights) / mean_chance - 1).reshape(-1, 1, 1, 1)
        for channel, total in sums.items():
            total += excess * (family.matrices(channel, proposed) - family.matrices(channel, elements))
        accepts = -rng.exponential(size=len(slabs)) < log_weights
        current[accepts], elements[accepts] = moved[accepts], proposed[accepts]
        accepted += accepts

    for channel, total in sums.items():
        contrasts = np.array([law.contrast(image) for image in family.orientations(channel)])
        ratios[channel] = 2 * total / contrasts[:, None, None] / hops
    return Hopped(ratios, accepted / hops)
