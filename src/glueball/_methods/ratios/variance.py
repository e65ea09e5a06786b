"""A model of the variance of one top-level sample, for runs too slow to sample in a pilot."""

import math

import numpy as np

from glueball._methods.ratios.sampling.guide import IMPERFECTION
from glueball._methods.ratios.sampling.model import is_complex
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._methods.ratios.units import RatioTuning
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import SymmetryGroup


def vacuum_variance(tuning: RatioTuning, plan: WalkPlan) -> float:
    walk_variance = (
        plan.variance
        if len(plan.legs) == 1
        else plan.baseline**2 * math.expm1(plan.zeta / plan.legs[0].sweeps)
    )
    return walk_variance / plan.walks / math.prod(tuning.levels.shape)


def channel_variance(
    tuning: RatioTuning,
    plan: WalkPlan,
    channel: Channel,
    group: SymmetryGroup,
    ratio: float,
    orientations: int,
) -> float:
    """For a channel whose Z^(channel)/Z is `ratio`.

    A slab's estimate is a φ(U) φ(V)* plus noise, with φ Gaussian. The mean square of a product of those is a
    product of 2×2 matrices, whose index says whether a slab gives its signal or its noise.
    """
    levels, n = tuning.levels, channel.dimension
    thin_signal = (ratio / n) ** (2 * levels.thicknesses[0] / levels.T)
    noise = plan.variance / plan.walks / thin_signal
    fourth_moment = 1 + (1 if is_complex(channel, group) else 2) / n

    def boundary(noise: float) -> np.ndarray:
        return np.array([[fourth_moment, math.sqrt(noise)], [math.sqrt(noise), noise]])

    slabs, *inner = levels.shape
    for samples, factors in zip(inner[-2::-2], inner[::-2], strict=True):
        ends = np.array([1, math.sqrt(noise)])
        noise = (ends @ np.linalg.matrix_power(boundary(noise), factors - 1) @ ends - 1) / samples
    signal_part = fourth_moment**slabs - 1
    noise_part = np.trace(np.linalg.matrix_power(boundary(noise), slabs)) - fourth_moment**slabs
    if plan.parting_sweeps:
        noise_part -= noise**2 / 2
    if tuning.guide and any(state.channel == channel for state in tuning.guide.targets):
        signal_part *= IMPERFECTION
    # Half of a complex product's noise is in its imaginary part.
    relative = signal_part + noise_part / (2 if is_complex(channel, group) else 1)
    return float(relative * ratio**2 / orientations)
