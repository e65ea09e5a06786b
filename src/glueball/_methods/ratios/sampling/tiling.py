"""Cuts a lattice into slabs that are as thin, and so as cheap, as its light states allow."""

import math
from collections.abc import Sequence

import numpy as np

from glueball._methods.ratios.sampling.model import WIDEST_EXPONENT, exponent_variance, light_weight
from glueball._methods.ratios.sampling.variance import LARGEST_EXPONENT, operator_kurtosis
from glueball._sampling.light_states import LightState, LightStates
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Annealable

THINNEST = 2
_MOST_LIGHT_WEIGHT = 0.2
_MARGIN_TO_CRITICAL_EXTENT = 1.2
# A slab that is nearly deconfined when doubled has rare images of great weight. They multiply the variance.
_HOT_SLAB_FACTOR = 3


def even_tilings(T: int) -> list[tuple[int, ...]]:
    """For each number of slabs from one up, the thicknesses that differ least, the thickest first."""
    counts = range(1, max(1, T // THINNEST) + 1)
    return [(T // n + 1,) * (T % n) + (T // n,) * (n - T % n) for n in counts]


def choose_tiling(
    theory: Annealable, T: int, states: LightStates, targets: Sequence[Channel], fewest: int = 1
) -> tuple[int, ...]:
    """The cheapest on which every estimator is safe, since only there can a variance be forecast.

    Failing that, it has the `fewest` slabs. A target without a signal is heavy, and so wants the thinnest.
    """
    tilings = even_tilings(T)[fewest - 1 :]
    sound = [t for t in tilings if has_cold_pairs(theory, t) and not has_light_pairs(theory, t, states)]
    sound = sound or tilings[:1]
    if not all(channel in states for channel in targets):
        return sound[-1]
    return min(sound, key=lambda tiling: max(_cost(theory, tiling, states[channel]) for channel in targets))


def is_cold(theory: Annealable, slices: int) -> bool:
    return slices / theory.xi > _MARGIN_TO_CRITICAL_EXTENT * theory.critical_extent


def is_wide(theory: Annealable) -> bool:
    """Whether the box is as far from deconfinement in space."""
    return _MARGIN_TO_CRITICAL_EXTENT * theory.critical_extent < theory.group.L


def has_cold_pairs(theory: Annealable, tiling: Sequence[int]) -> bool:
    """Any two slabs together must make a cold lattice, or rare configurations carry their product."""
    return len(tiling) == 1 or is_cold(theory, _thinnest_pair(tiling))


def has_light_pairs(theory: Annealable, tiling: Sequence[int], states: LightStates) -> bool:
    """Whether the light states weigh much in one slab, or in two together."""
    return len(tiling) > 1 and (
        exponent_variance(theory, states, min(tiling)) >= WIDEST_EXPONENT
        or light_weight(theory, states, _thinnest_pair(tiling)) >= _MOST_LIGHT_WEIGHT
    )


def tail_factor(theory: Annealable, tiling: Sequence[int], states: LightStates) -> float:
    """How much the slabs' noises add to a product's variance by growing together, where f is large."""
    if len(tiling) == 1:
        return 1.0
    spreads = sum(min(exponent_variance(theory, states, d), WIDEST_EXPONENT) for d in tiling)
    hot = sum(not is_cold(theory, 2 * d) for d in tiling)
    return math.exp(min(2 * spreads + hot * math.log(_HOT_SLAB_FACTOR), LARGEST_EXPONENT))


def _thinnest_pair(tiling: Sequence[int]) -> int:
    return sum(sorted(tiling)[:2])


def _cost(theory: Annealable, tiling: tuple[int, ...], state: LightState) -> float:
    """ln(variance × time): each slab's noise must match its signal, and their number adds to both."""
    annealing = np.logaddexp.reduce([math.log(d) + 2 * state.energy * d for d in tiling])
    return annealing + (len(tiling) - 1) * math.log(2 * operator_kurtosis(state.channel, theory.group))
