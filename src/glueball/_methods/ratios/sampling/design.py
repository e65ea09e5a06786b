"""Sets of group elements over which the light states of other channels cancel.

A slab's ratio f(g) is a sum over all channels, so a few random g leave the others as noise. A design is a
fixed set that cancels the lightest of them. Each slab shifts it by a random element, which makes every
member uniform: the model of the spectrum below affects the variance only.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.family import Family
from glueball._symmetry.channel import ZERO
from glueball._symmetry.group import CONJUGATION, INDICES, Elements

LARGEST_DESIGN = 48
_AXES = [0, 1, 2, 3, 4, 5, CONJUGATION]
_PASSES = 4
# How much of a state that the move does not see still leaks in through the first leg.
_LEAK = 0.02


def has_design(family: Family) -> bool:
    return set(family.indices) <= set(_AXES)


@cache
def design(family: Family, moves: tuple[tuple[int, ...], ...], thickness: float, size: int) -> Elements:
    """Places each element in turn where it adds least to the variance, given the others.

    The `thickness` is in spatial spacings.
    """
    pair_cost = _pair_cost(family, moves, thickness)
    axes = tuple(range(pair_cost.ndim))
    points: list[tuple[np.intp, ...]] = []
    total = np.zeros_like(pair_cost)
    for _ in range(_PASSES * size):
        if len(points) == size:
            total -= np.roll(pair_cost, points.pop(0), axes)
        points.append(np.unravel_index(total.argmin(), total.shape))
        total += np.roll(pair_cost, points[-1], axes)
    elements = np.zeros((size, len(INDICES)), dtype=np.int64)
    elements[:, _AXES] = points
    return elements


def _pair_cost(family: Family, moves: tuple[tuple[int, ...], ...], thickness: float) -> NDArray[np.int64]:
    """What two elements add to the variance, by their difference. Integers keep ties the same everywhere."""
    shape = [order if axis in family.indices else 1 for axis, order in enumerate(family.group.orders)]
    turns = np.array(np.meshgrid(*(np.fft.fftfreq(shape[axis]) for axis in _AXES), indexing="ij"))
    momentum_squared = ((2 * np.pi * turns[:3]) ** 2).sum(axis=0)
    mass = np.maximum(1, 0.9 * np.count_nonzero(turns[3:6], axis=0))
    power = np.exp(-2 * thickness * (np.sqrt(mass**2 + momentum_squared) - 1))
    if moves:
        phases = np.tensordot(np.array(moves)[:, _AXES], turns, axes=1)
        power *= _LEAK + np.mean(np.sin(np.pi * phases) ** 2, axis=0)
    aliases = np.zeros_like(power)
    for target in family.targets or family.channels:
        wave = (*(target.p or ZERO), *(target.e or ZERO), int(target.C == -1))
        aliases += np.roll(power, np.negative(wave), range(power.ndim))
    aliases.flat[0] = 0
    return np.rint(1e6 * np.fft.fftn(aliases).real).astype(np.int64)
