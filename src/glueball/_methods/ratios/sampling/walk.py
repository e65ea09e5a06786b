"""Walks: chains of legs that carry a slab's top boundary V to V^g, and from there to V^(hg)."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from glueball._sampling.streams import Stream
from glueball._store.rounds import once, rounds
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Annealable, Fields, Leg

_NOMINAL_SECONDS_PER_STRETCH = 2.0
_FEWEST_SWEEPS_PER_STRETCH = 144


def walk(
    theory: Annealable, slabs: Fields, route: Sequence[tuple[Elements, Leg]], stream: Stream, *, align: bool
) -> NDArray[np.float64]:
    """The logarithm of each leg's weight, indexed [slab, leg]. The slabs must start in equilibrium.

    The product of the weights up to a leg is unbiased for f at that leg's end.
    """
    slabs, log_weights = slabs.copy(), np.zeros((len(slabs), len(route)))
    for number in rounds(len(route), slabs, log_weights):
        log_weights[:, number] = carry(theory, slabs, *route[number], stream / number, align=align)
    return log_weights


def carry(
    theory: Annealable, slabs: Fields, elements: Elements, leg: Leg, stream: Stream, *, align: bool
) -> NDArray[np.float64]:
    """One leg, in place. A long one goes in stretches, between which a task can stop."""
    top, log_weights = slabs[:, -1:], np.zeros(len(slabs))
    end = once(partial(theory.nearest_image if align else theory.act, elements, top))
    sweep_seconds = len(slabs) * theory.sweep_seconds(slabs.shape[1] - 1)
    sweeps = max(_FEWEST_SWEEPS_PER_STRETCH, _NOMINAL_SECONDS_PER_STRETCH / sweep_seconds)
    length = math.ceil(leg.steps / math.ceil(leg.sweeps / sweeps))
    for stretch in rounds(math.ceil(leg.steps / length), slabs, log_weights, innermost=True):
        left = leg.steps - stretch * length
        steps = min(length, left)
        target, rng = end - (1 - steps / left) * (end - top), (stream / stretch).generator()
        log_weights += theory.anneal(slabs, target, Leg(steps, leg.samples), rng, aligned=align)
    return log_weights
