"""Cuts a lattice into slabs that are as thin, and so as cheap, as its light states allow."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from glueball._methods.ratios.sampling.model import SlabModel, light_weight
from glueball._methods.ratios.sampling.variance import operator_kurtosis
from glueball._sampling.light_states import LightState
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Theory

_THINNEST = 2
# Any two slabs together must make a cold lattice, or rare configurations carry their product.
_MOST_LIGHT_WEIGHT = 0.2
_MARGIN_TO_CRITICAL_EXTENT = 1.2


def even_tilings(T: int) -> list[tuple[int, ...]]:
    """For each number of slabs from one up, the thicknesses that differ least, the thickest first."""
    counts = range(1, max(1, T // _THINNEST) + 1)
    return [tuple(len(part) for part in np.array_split(range(T), count)) for count in counts]


def choose_tiling(
    theory: Theory, T: int, states: Mapping[Channel, LightState], targets: Sequence[Channel]
) -> tuple[int, ...]:
    """The cheapest sound one. A target without a signal is heavy, and so wants the thinnest slabs."""
    single, *others = even_tilings(T)
    sound = [single, *(tiling for tiling in others if _is_sound(theory, tiling, states))]
    if not all(channel in states for channel in targets):
        return sound[-1]
    return min(sound, key=lambda tiling: max(_cost(theory, tiling, states[channel]) for channel in targets))


def _is_sound(theory: Theory, tiling: tuple[int, ...], states: Mapping[Channel, LightState]) -> bool:
    light = tuple(states[channel] for channel in theory.light_channels if channel in states)
    pair = sum(tiling[-2:])
    return (
        SlabModel(light, tiling[-1]).holds(theory.group)
        and light_weight(light, theory.group, pair) < _MOST_LIGHT_WEIGHT
        and pair > _MARGIN_TO_CRITICAL_EXTENT * theory.critical_extent
    )


def _cost(theory: Theory, tiling: tuple[int, ...], state: LightState) -> float:
    """ln(variance × time): each slab's noise must match its signal, and their number adds to both."""
    annealing = np.logaddexp.reduce([math.log(d) + 2 * state.energy * d for d in tiling])
    return annealing + (len(tiling) - 1) * math.log(2 * operator_kurtosis(state.channel, theory.group))
