"""A short trial of a family's legs. It is thrown away, and its length depends on counted work only."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.draws import draw_elements
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.moves import draw_moves
from glueball._methods.ratios.sampling.walk import walk
from glueball._sampling.streams import Stream
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Fields, Leg, Theory

_REPEATS = 4
_MANY_CASES = 64
_NOMINAL_SECONDS = 1.0
_LONGEST_LEG = 4096
_TAME_VARIANCE = 1.5
# Slow modes add to the variance only in legs that are longer than a pilot's.
_ZETA_MARGIN = 1.15
# Where the vacuum dominates, f is near 1, and a pilot would measure its mean and mean square less well.
_NEAR_ONE = (1.0, 1.15)
_CLEARLY_BELOW_ONE = 0.3


@dataclass(frozen=True)
class LegStatistics:
    zeta: float  # the variance of a leg's log weight, times its sweeps
    mean_ratio: float  # of f(g)
    mean_square: float
    move_variance: float  # of the true ln[f(hg)/f(g)], less two errors


def try_legs(
    theory: Theory, family: Family, slabs: Fields, moves: Elements, stream: Stream, *, align: bool
) -> LegStatistics:
    """Repeats walks on the same slab and elements, which tells their noise from the spread of f itself."""
    steps = int(np.clip(8 * theory.group.L**3, 128, _LONGEST_LEG))
    seconds = _REPEATS * 2 * steps * theory.sweep_seconds(slabs.shape[1] - 1)
    cases = 4 * int(np.clip(_NOMINAL_SECONDS / seconds / 4, 2, 128))
    rng = stream.generator()
    elements = [draw_elements(family, {"C": "flat"}, (), 1, (1, cases), rng).elements[0]]
    elements += [draw_moves(moves, (1, cases), rng)[0]] if len(moves) else []
    starts = slabs[np.arange(cases).repeat(_REPEATS) % len(slabs)]
    while True:
        route = [(g.repeat(_REPEATS, axis=0), Leg(steps)) for g in elements]
        logs = walk(theory, starts, route, stream / steps, align=align).reshape(cases, _REPEATS, -1)
        noises = logs.var(axis=1, ddof=1)
        noise = noises.mean()
        if noise < _TAME_VARIANCE or steps >= _LONGEST_LEG:
            break
        steps = min(_LONGEST_LEG, int(steps * max(2, noise)))
    # Legs that end where f is tiny are the noisiest, and the ones that matter least.
    ends = logs.mean(axis=1).cumsum(axis=1)
    importance = np.exp(ends - ends.max()) if cases >= _MANY_CASES else None
    mean_ratio, mean_square = _moments(np.exp(logs[..., 0])) if noise < _TAME_VARIANCE else _NEAR_ONE
    spread = logs[..., -1].mean(axis=1).var(ddof=1)
    return LegStatistics(
        zeta=float(_ZETA_MARGIN * np.average(noises, weights=importance) * steps),
        mean_ratio=mean_ratio,
        mean_square=mean_square,
        move_variance=float(spread - noise / _REPEATS * (1 + 2 * np.sqrt(2 / cases))),
    )


def _moments(weights: NDArray[np.float64]) -> tuple[float, float]:
    """Of f, from weights indexed [case, repeat]. Products of different repeats hold no noise."""
    mean = weights.mean()
    square = np.mean(weights.sum(axis=1) ** 2 - (weights**2).sum(axis=1)) / (_REPEATS * (_REPEATS - 1))
    return _NEAR_ONE if mean > _CLEARLY_BELOW_ONE else (float(mean), float(max(square, mean**2)))
