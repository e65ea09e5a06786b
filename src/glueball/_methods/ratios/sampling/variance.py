"""A model of the variance of one top-level sample, for tuning, and for runs too slow to sample in a pilot."""

import math
from collections.abc import Mapping
from functools import reduce

import numpy as np
from numpy.polynomial import Polynomial

from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._sampling.light_states import is_complex
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import SymmetryGroup

# What a good operator misses of a slab's squared signal. To a subtracted product it is so much more noise.
_MISSED = 0.15
LARGEST_EXPONENT = 200  # keeps the square of a factor finite


@np.errstate(over="ignore", invalid="ignore")  # very many slabs give no finite number
def product_variance(
    levels: Levels,
    noises: Mapping[int, float],
    channel: Channel,
    group: SymmetryGroup,
    *,
    subtracted: bool,
    mirrored: bool,
) -> float:
    """Over the squared ratio, for one orientation. `noises` are over the squared signal, by thickness.

    A slab's estimate is a φ(U)* φ(V) plus noise, with φ Gaussian. The mean square of a product of those is a
    product of 2×2 matrices, whose index says whether a slab gives its signal or its noise. It is kept as a
    polynomial that counts the noisy slabs, since subtraction removes the terms with none and with one.
    """
    fourth_moment = operator_kurtosis(channel, group)

    def step(noise: Polynomial) -> np.ndarray:
        return np.array([[fourth_moment, noise], [1, noise]], dtype=object)

    slabs = [Polynomial([0, noises[d] + _MISSED * subtracted]) for d in levels.tiling or levels.innermost[:1]]
    count, *inner = levels.shape
    for samples, factors in zip(inner[-2::-2], inner[::-2], strict=True):
        squares = reduce(np.dot, [step(slabs[0])] * (factors - 1), np.array([1, slabs[0]], dtype=object))
        slabs = [(squares.sum() - 1) / samples]
    signal, one_noisy, *more_noisy = np.trace(reduce(np.dot, map(step, slabs * (count // len(slabs))))).coef
    noise = sum(more_noisy) - mirrored * max(noises.values()) ** 2 / 2 + (0 if subtracted else one_noisy)
    # Half of a complex product's noise is in its imaginary part.
    return float((0 if subtracted else signal - 1) + noise / (1 + is_complex(channel, group)))


def noise_over_signal(energy: float, thickness: int) -> float:
    """The squared ratio of the vacuum sector's slab to the state's, as far as any run could tell."""
    return math.exp(min(2 * energy * thickness, LARGEST_EXPONENT))


def operator_kurtosis(channel: Channel, group: SymmetryGroup) -> float:
    """The mean of |φ|⁴ for a Gaussian φ, with |φ|² averaged over the components."""
    return 1 + (1 if is_complex(channel, group) else 2) / channel.dimension
