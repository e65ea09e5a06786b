"""Chains of hops that stayed on one image for long, and whether a few of them make the error."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr

from glueball._methods.ratios.analysis.replicas import Replicas
from glueball._methods.ratios.names import acceptance_name
from glueball._methods.ratios.samples import RatioSamples

_LEAST_PART_OF_USUAL_ACCEPTANCE, _LEAST_PROBABILITY = 0.75, 1e-6
# More than these are a fair sample of their kind.
_MOST_CONFIGS, _LARGEST_SHARE_OF_CONFIGS = 9, 0.25
_LARGEST_SHARE_OF_VARIANCE = 0.5


def stuck_symptom(replicas: Replicas) -> str | None:
    """Such a chain gives its slab a large ratio. There is no bias, but the error rests on rare samples."""
    vacua = {str(channel.vacuum) for channel in replicas.sector.channels if not channel.is_vacuum}
    stuck = np.concatenate([_has_stuck_chain(samples, vacua) for samples in replicas.samples.values()])
    values = replicas.evened(replicas.best)
    squares, count = (values - values.mean()) ** 2, stuck.sum()
    is_rare = count <= min(_MOST_CONFIGS, _LARGEST_SHARE_OF_CONFIGS * len(stuck))
    if not is_rare or squares[stuck].sum() <= _LARGEST_SHARE_OF_VARIANCE * squares.sum():
        return None
    return (
        f"a chain of hops got stuck in {count} of {len(stuck)} configurations, which gave "
        f"{squares[stuck].sum() / squares.sum():.0%} of the variance of {replicas.sector.name}"
    )


def is_stuck(acceptance: NDArray[np.floating], hops: int) -> NDArray[np.bool_]:
    """Which chains accepted far fewer of their hops than the others, by more than chance."""
    usual = acceptance.mean(dtype=float)
    probability = bdtr(np.rint(acceptance * hops).astype(int), hops, usual)
    return (acceptance < _LEAST_PART_OF_USUAL_ACCEPTANCE * usual) & (probability < _LEAST_PROBABILITY)


def _has_stuck_chain(samples: RatioSamples, vacua: set[str]) -> NDArray[np.bool_]:
    """By configuration."""
    stuck = np.zeros(len(samples.configs), bool)
    for family in samples.tuning.families:
        if family.plan.sequential and family.channels[0] in vacua:
            acceptance = samples.measured[acceptance_name(family.channels[0], family.thickness)]
            stuck |= is_stuck(acceptance, family.plan.walks).any(axis=1)
    return stuck
