"""The variance that the pilot expects of one configuration, by which it compares and forecasts."""

import math

from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.tuning import WalkTuner
from glueball._methods.ratios.sampling.variance import noise_over_signal, product_variance
from glueball._methods.ratios.units import Expectation, RatioTuning
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector


def relative_variance(
    tuner: WalkTuner,
    tuning: RatioTuning,
    family: Family,
    channel: Channel,
    *,
    subtracted: bool,
    effort: float = 1,
) -> float:
    """Of the product of slabs, over its squared mean, had every slab `effort` times as many walks."""
    plans, levels, energy = tuning.plans_of(channel), tuning.levels, tuner.energy(channel)
    noises = {d: plan.noise(d, levels.T) / effort * noise_over_signal(energy, d) for d, plan in plans.items()}
    first = plans[levels.annealed[0]]
    variance = product_variance(
        levels, noises, channel, family.group, subtracted=subtracted, mirrored=first.mirrored
    )
    return tuner.tail_factor * (1 + first.weight_variance()) * variance / len(family.orientations(channel))


def expect(tuner: WalkTuner, tuning: RatioTuning, families: list[Family], sector: Sector) -> Expectation:
    levels, plan, signal, variance = tuning.levels, tuning.subtraction, 0.0, 0.0
    for channel in sector.channels:
        estimator = tuning.plans_of(channel)[levels.annealed[0]]
        if channel.is_vacuum:
            variance += estimator.vacuum_variance(levels)
            continue
        family = next(family for family in families if channel in family.channels)
        source = plan.source(channel) if plan and sector.lone_channel else None
        relative = relative_variance(tuner, tuning, family, channel, subtracted=bool(source))
        if plan and source:
            chains = tuning.long_chains / tuning.configs_per_group
            relative += plan.known_variance(source, family.group, levels, chains)
        ratio = channel.dimension * math.exp(-tuner.energy(channel) * levels.T)
        variance += ratio**2 * relative
        signal += ratio * (channel in tuner.states)
    holds = tuner.is_cold and not tuning.objection and 0 < variance < math.inf
    return Expectation(signal, variance if holds else None)
