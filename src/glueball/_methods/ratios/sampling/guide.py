"""The guide: the model picks what is worth annealing from a few candidates, and serves as a control variate.

It does so for the top-level configurations and for the walks on each slab. However poor the model is, the
estimates stay unbiased.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.model import MEASUREMENT_IN_SWEEPS, SlabModel, measure_amplitudes
from glueball._sampling.light_states import SWEEPS_BETWEEN_LOOKS, LightState
from glueball._sampling.sources import Configurations
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Fields, Theory

Samples = NDArray[np.float64]

# What the model misses of the square of a product, as a share of it.
IMPERFECTION = 0.3
# Every candidate keeps about this share of an even chance, which bounds the weights.
_EVEN_SHARE = 0.1

GUIDE_WEIGHT = "guide weight"


def correction_name(channel: Channel | None) -> str:
    return f"guide {channel or 'vacuum'}"


@dataclass(frozen=True)
class Guide:
    model: SlabModel  # of the top-level slabs
    targets: tuple[LightState, ...]  # of the run's channels
    noise: float  # the variance of a slab's estimate, over its squared signal
    candidates: int

    @property
    def sweeps(self) -> int:
        """The cost of choosing one configuration."""
        return self.candidates * (SWEEPS_BETWEEN_LOOKS + MEASUREMENT_IN_SWEEPS)

    def choose(self, theory: Theory, start: Fields, rng: np.random.Generator) -> Configurations:
        """Continues each chain from `start`, and draws one of its candidates by their expected spread.

        For any quantity X of the chosen fields, weight·X is unbiased, and so is weight·X + correction.
        """
        fields, chosen = start.copy(), start.copy()
        lottery, history = Lottery(len(fields), rng), []
        for _ in range(self.candidates):
            theory.update(fields, SWEEPS_BETWEEN_LOOKS, rng)
            priority, models = _evaluate(theory, self, fields)
            history.append(models)
            leads = lottery.enter(priority)
            chosen[leads] = fields[leads]
        weights = {GUIDE_WEIGHT: lottery.weighted(np.ones(len(fields)))}
        for channel in history[0]:
            weights[correction_name(channel)] = lottery.correction([models[channel] for models in history])
        return Configurations(start, chosen, weights)


class Lottery:
    """Draws one candidate for each row, by priority, as the candidates come."""

    def __init__(self, rows: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._priorities: list[Samples] = []
        self._total = np.zeros(rows)
        self._winners = np.zeros(rows, dtype=int)

    def enter(self, priority: Samples) -> NDArray[np.bool_]:
        """Returns the rows in which this candidate takes the lead."""
        priority = _EVEN_SHARE + (1 - _EVEN_SHARE) * priority
        self._total += priority
        leads = self._rng.random(len(priority)) * self._total <= priority
        self._winners[leads] = len(self._priorities)
        self._priorities.append(priority)
        return leads

    def winning(self, values: Sequence[np.ndarray]) -> np.ndarray:
        return np.array(values)[self._winners, np.arange(len(self._winners))]

    def weighted(self, winning: np.ndarray) -> np.ndarray:
        """Unbiased for the mean, over the candidates, of whatever the winners' values measure."""
        return (winning.T * self._total / len(self._priorities) / self.winning(self._priorities)).T

    def correction(self, models: Sequence[np.ndarray]) -> np.ndarray:
        """Has the mean 0, and cancels what the model explains of a weighted value's noise."""
        return np.mean(models, axis=0) - self.weighted(self.winning(models))


def _evaluate(theory: Theory, guide: Guide, fields: Fields) -> tuple[Samples, dict[Channel | None, Samples]]:
    """The expected size of what the model cannot predict, and the model's samples of Z^(channel)/Z."""
    model, T = guide.model, fields.shape[1]
    slabs = T // model.thickness
    bottom = measure_amplitudes(theory, model.states + guide.targets, fields[:, :: model.thickness])
    top = {channel: np.roll(phi, -1, axis=1) for channel, phi in bottom.items()}
    exponent = model.exponent(theory.group, bottom, top)
    vacuum = np.exp(model.exponent(theory.group, bottom, top, vacuum_only=True) - exponent).mean(axis=1)
    scale = np.exp(-exponent.sum(axis=1))
    models: dict[Channel | None, Samples] = {None: vacuum}
    spreads = []
    for state in guide.targets:
        n = state.channel.dimension
        squares = (np.abs(bottom[state.channel]) ** 2).reshape(len(fields), slabs, -1, n).mean(axis=-1)
        signals = squares * np.roll(squares, -1, axis=1)
        second_moment = (signals + guide.noise).prod(axis=1) - (1 - IMPERFECTION) * signals.prod(axis=1)
        spreads.append(second_moment.mean(axis=-1) / (1 + guide.noise) ** slabs)
        models[state.channel] = scale * n * math.exp(-state.energy * T) * squares.prod(axis=1).mean(axis=-1)
    return scale * (np.sqrt(np.mean(spreads, axis=0)) if spreads else 1), models
