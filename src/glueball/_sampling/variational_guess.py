"""A quick guess of each channel's lowest energy, for sizing the estimators that measure it properly."""

import math
from collections.abc import Sequence

import numpy as np

from glueball._symmetry.channel import Channel
from glueball._theories.basis import OperatorBasis
from glueball._theories.orbit import Complex
from glueball._theories.protocol import Fields, Theory

_SWEEPS = 5
_MOST_SLICES = 2048
_MOST_SITES = 500_000
_FEWEST_MEASUREMENTS = 4
_SIGNIFICANCE = 3.5


def rough_energies(
    theory: Theory, fields: Fields, channels: Sequence[Channel], rng: np.random.Generator
) -> dict[Channel, float]:
    """From C(1)/C(0) of the best single operator, so rather too high; infinite where there is no signal.

    Channels that no short loop reaches are heavy, and count as having none. The chains continue from a copy
    of the thermalised periodic `fields`.
    """
    levels = OperatorBasis().levels_for(theory.group.L)[:2]
    operators = theory.operators(channels, OperatorBasis(levels, built_in="light"), all_orientations=True)
    slices = min(_MOST_SLICES, _MOST_SITES // theory.group.L**3)
    fields = fields.copy()
    history = []
    for _ in range(max(_FEWEST_MEASUREMENTS, slices // math.prod(fields.shape[:2]))):
        theory.update(fields, _SWEEPS, rng)
        history.append(operators.measure(fields))
    return {channel: _energy(np.concatenate([values[channel] for values in history])) for channel in channels}


def _energy(values: Complex) -> float:
    """Values are indexed [configuration, t, operator, component]."""
    T = values.shape[1]
    values = values - values.mean(axis=(0, 1))
    equal, next_ = ((values * np.roll(values, t, axis=1).conj()).real.mean(axis=(1, 3)) for t in (0, 1))
    ratios = next_.mean(axis=0) / equal.mean(axis=0)
    errors = (next_ - ratios * equal).std(axis=0) / equal.mean(axis=0) / math.sqrt(len(values))
    ratio = ratios[ratios > _SIGNIFICANCE * errors].max(initial=0)
    if ratio == 0:
        return math.inf
    # Solves ratio = (x + x^(T-1)) / (1 + x^T) for x = exp(-energy); the right side rises with x.
    x = np.linspace(0, 1, 4097)
    return -math.log(np.interp(ratio, (x + x ** (T - 1)) / (1 + x**T), x))
