"""The guide: a model of the slab ratios from the light states, which costs almost nothing to evaluate.

A slab's transfer matrix element is close to exp(Σ e^(-E d) φ(U) φ(V)*), and a channel's ratio is close to
its own term in that sum over the whole. The model picks the top-level configuration that is worth annealing
from a few candidates, and serves as a control variate. However poor it is, the estimate stays unbiased.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._sampling.light_states import SWEEPS_BETWEEN_LOOKS, LightState, light_operators
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import SymmetryGroup
from glueball._theories.protocol import Fields, Theory

Samples = NDArray[np.float64]

# The model is an expansion in e^(-E d). It fails where the variance of its exponent passes this.
_WIDEST_EXPONENT = 0.35
# What the model misses of the square of a product, as a share of it.
IMPERFECTION = 0.3
# Every candidate keeps this share of an even chance, which bounds the weights.
_EVEN_SHARE = 0.1
_MEASUREMENT_IN_SWEEPS = 20


@dataclass(frozen=True)
class Guide:
    background: tuple[LightState, ...]  # of the theory's light channels
    targets: tuple[LightState, ...]  # of the run's channels
    thickness: int  # of the top-level slabs
    noise: float  # the variance of a slab's estimate, over its squared signal
    candidates: int

    @property
    def sweeps(self) -> int:
        """The cost of choosing one configuration."""
        return self.candidates * (SWEEPS_BETWEEN_LOOKS + _MEASUREMENT_IN_SWEEPS)

    def holds(self, group: SymmetryGroup) -> bool:
        variance = sum(
            (1 + is_complex(state.channel, group))
            * state.channel.dimension
            * len(state.channel.orientations(group))
            * math.exp(-2 * state.energy * self.thickness)
            for state in self.background
        )
        return variance < _WIDEST_EXPONENT


@dataclass(frozen=True)
class Choice:
    """For any quantity X of the chosen fields, weights·X is unbiased, and so is weights·X + corrections."""

    fields: Fields
    weights: Samples
    corrections: dict[Channel | None, Samples]  # for the targets' products, and under None for the vacuum


def choose(theory: Theory, guide: Guide, start: Fields, rng: np.random.Generator) -> Choice:
    """Continues each chain from `start`, and draws one of its candidates by their expected spread."""
    fields, chosen = start.copy(), start.copy()
    chains = np.arange(len(fields))
    history, picks, total = [], np.zeros(len(fields), dtype=int), np.zeros(len(fields))
    for number in range(guide.candidates):
        theory.update(fields, SWEEPS_BETWEEN_LOOKS, rng)
        priority, models = _evaluate(theory, guide, fields)
        history.append([priority, *models.values()])
        total += priority
        replace = rng.random(len(fields)) * total <= priority
        chosen[replace], picks[replace] = fields[replace], number
    priorities, *values = np.swapaxes(history, 0, 1)
    weights = priorities.mean(axis=0) / priorities[picks, chains]
    corrections = [value.mean(axis=0) - weights * value[picks, chains] for value in values]
    return Choice(chosen, weights, dict(zip(models, corrections, strict=True)))


def _evaluate(theory: Theory, guide: Guide, fields: Fields) -> tuple[Samples, dict[Channel | None, Samples]]:
    """The expected size of what the model cannot predict, and the model's samples of Z^(channel)/Z."""
    T, slabs = fields.shape[1], fields.shape[1] // guide.thickness
    channels = list(dict.fromkeys(state.channel for state in guide.background + guide.targets))
    measured = light_operators(theory, channels).measure(fields[:, :: guide.thickness])

    def on_boundaries(state: LightState) -> NDArray[np.complex128]:
        return np.einsum("rtoc,o->rtc", measured[state.channel], state.vector) - state.offset

    exponent, vacuum_part = np.zeros((2, len(fields), slabs))
    for state in guide.background:
        phi = on_boundaries(state)
        term = math.exp(-state.energy * guide.thickness) * (phi * np.roll(phi, -1, axis=1).conj()).real.sum(
            -1
        )
        exponent += (1 + is_complex(state.channel, theory.group)) * term
        vacuum_part += state.channel.is_vacuum * term
    spreads, products = [], {}
    for state in guide.targets:
        n = state.channel.dimension
        squares = (np.abs(on_boundaries(state)) ** 2).reshape(len(fields), slabs, -1, n).mean(axis=-1)
        signals = squares * np.roll(squares, -1, axis=1)
        second_moment = (signals + guide.noise).prod(axis=1) - (1 - IMPERFECTION) * signals.prod(axis=1)
        spreads.append(second_moment.mean(axis=-1) / (1 + guide.noise) ** slabs)
        products[state.channel] = n * math.exp(-state.energy * T) * squares.prod(axis=1).mean(axis=-1)
    # Far out, the expansion is not to be trusted.
    inverse = np.exp(-np.clip(exponent, -1.5, None))
    scale = inverse.prod(axis=1)
    priority = scale * (np.sqrt(np.mean(spreads, axis=0)) if spreads else 1)
    models: dict[Channel | None, Samples] = {
        channel: scale * product for channel, product in products.items()
    }
    models[None] = (inverse * np.exp(np.clip(vacuum_part, None, 1.5))).mean(axis=1)
    return _EVEN_SHARE + (1 - _EVEN_SHARE) * priority, models


def is_complex(channel: Channel, group: SymmetryGroup) -> bool:
    """Whether the states have conjugate partners, with -p and -e, which the orientations leave out."""
    p, e = np.array([channel.p or ZERO, channel.e or ZERO])
    return bool(np.any(2 * p % group.L) or np.any(2 * e % group.centre))
