"""The error of the effective energy over the second step of time, foreseen from the pilot's short trial."""

import math
from collections.abc import Sequence

import numpy as np

from glueball._interface.job import Arrays
from glueball._sampling.correlators import array_names
from glueball._states.projection import CrossValidation, connected_matrices
from glueball._states.recipe import Recipe
from glueball._statistics.gevp import Real, best_operators
from glueball._symmetry.channel import Channel

SHORTEST_USEFUL_T = 4  # steps, which hold that effective energy
LARGEST_USEFUL_ERROR = 1 / 3  # for each step. Beyond it, a report quotes t = 0 as an upper bound
_SIGNIFICANCE = 2.5


def configuration_errors(
    arrays: Arrays, channels: Sequence[Channel], T: int, measurements: int, recipe: Recipe
) -> dict[str, float | None]:
    """From one configuration, for each channel that has operators. None where the trial shows no signal."""
    errors: dict[str, float | None] = {}
    for channel in channels:
        correlator, mean = array_names(channel)
        if arrays[correlator].size:
            matrices = connected_matrices(arrays[correlator], arrays.get(mean))[:, :: recipe.step]
            samples = _lightest(matrices, pruned=recipe.pruned)
            error = None if samples is None else _chain_error(samples, T / recipe.step)
            errors[str(channel)] = error and error * math.sqrt(measurements) / recipe.step
    return errors


def _lightest(matrices: Real, *, pruned: bool) -> Real | None:
    """Its correlator, as [t, chain], if it has a signal.

    A vector fitted to so few chains finds too much signal in those, and about as much too little in others.
    """
    for others in CrossValidation(matrices, 1, Recipe(pruned)).correlators():
        if others[1].mean() > _SIGNIFICANCE * others[1].std(ddof=1) / math.sqrt(len(matrices)):
            vector = best_operators(*matrices[:, :2].mean(axis=0))[:, 0]
            return (others + (matrices @ vector @ vector).T) / 2
    return None


def _chain_error(samples: Real, T: float) -> float | None:
    """Samples are indexed [t, chain]. The trial has little signal beyond t = 1, so one state stands in."""
    norm, first = samples[0].mean(), samples[1].mean() / samples[0].mean()
    if not 0 < first < 1:
        return None
    energies = np.linspace(12, 0.01, 1200)
    c0, c1, c2 = (np.exp(-t * energies) + np.exp((t - T) * energies) for t in range(3))
    second, slope = (np.interp(first, c1 / c0, curve) for curve in (c2 / c1, np.gradient(c2 / c1, energies)))
    # The noise hardly changes with t, so the next step helps to measure it.
    scatter = (samples[2:] - second * samples[1:-1])[:2].var(axis=1, ddof=1).mean()
    return float(math.sqrt(scatter) / (norm * first * -slope))
