"""A short trial of a family's legs. It is thrown away, and its length depends on counted work only."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.draws import draw_elements
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.moves import draw_moves
from glueball._methods.ratios.sampling.slab import ZETA_MARGIN
from glueball._methods.ratios.sampling.walk import walk
from glueball._sampling.light_states import SURE_SIGMAS
from glueball._sampling.slabs import tiles
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import advance
from glueball._store.rounds import rounds
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Annealable, Fields, Leg

# Where f(hg)/f(g) itself spreads more than this, the difference cancels nothing.
WIDEST_MOVE_VARIANCE = 0.6
_REPEATS = 4
_MANY_CASES = 64
_MOST_BATCHES = 8
_NOMINAL_SECONDS = 1.0
_SWEEPS_BETWEEN_BATCHES = 40
_FEWEST_STEPS, _LONGEST_LEG = 16, 4096
_TAME_VARIANCE = 1.5
_ZETA_PRECISION = 0.17
# Where the vacuum dominates, f is near 1, and a pilot would measure its mean and mean square less well.
_NEAR_ONE = (1.0, 1.15)
_CLEARLY_BELOW_ONE = 0.5

LogWeights = NDArray[np.float64]  # [case, repeat, leg]


@dataclass(frozen=True)
class LegStatistics:
    zeta: float  # the variance of a leg's log weight, times its sweeps
    mean_ratio: float  # of f(g)
    mean_square: float
    move_variance: float  # of the true ln[f(hg)/f(g)], less two errors

    def sweeps_for(self, variance: float) -> int:
        return max(_FEWEST_STEPS, math.ceil(self.zeta / variance))


def try_legs(
    theory: Annealable,
    family: Family,
    fields: Fields,
    thickness: int,
    moves: Elements,
    stream: Stream,
    *,
    align: bool,
    cold: bool,
) -> LegStatistics:
    """Repeats walks on the same slab and elements, which tells their noise from the spread of f itself.

    It goes on with fresh slabs of the periodic `fields` until what hangs on the result is sure.
    """
    lengths, fields = [int(np.clip(8 * theory.group.L**3, 128, _LONGEST_LEG))], fields.copy()
    seconds = _REPEATS * 2 * lengths[0] * theory.sweep_seconds(thickness)
    cases = 4 * int(np.clip(_NOMINAL_SECONDS / seconds / 4, 2, 128))
    batches: list[LogWeights] = []

    def is_done() -> bool:
        return len(batches) == _MOST_BATCHES or bool(batches and is_sure(np.concatenate(batches)))

    for number in rounds(None, fields, lengths, batches, until=is_done):
        rng, steps = (stream / number).generator(), lengths[-1]
        elements = [draw_elements(family, {"C": "flat"}, (), 1, (1, cases), rng).elements[0]]
        elements += [draw_moves(moves, (1, cases), rng)[0]] if len(moves) else []
        advance(theory, fields, _SWEEPS_BETWEEN_BATCHES * bool(batches), rng)
        chosen = (number * cases + np.arange(cases)) % len(fields)
        starts = tiles(fields, [thickness], thickness)[chosen.repeat(_REPEATS)]
        route = [(g.repeat(_REPEATS, axis=0), Leg(steps)) for g in elements]
        logs = walk(theory, starts, route, stream / number / "legs", align=align).reshape(cases, _REPEATS, -1)
        noise = logs.var(axis=1, ddof=1).mean()
        if batches or noise < _TAME_VARIANCE or steps >= _LONGEST_LEG:
            batches.append(logs)
        else:
            lengths.append(min(_LONGEST_LEG, int(steps * max(2, noise))))
    return _statistics(np.concatenate(batches), lengths[-1], cold)


def is_sure(logs: LogWeights) -> bool:
    """Whether the length of a leg is known well enough, and whether the second leg pays."""
    if logs.shape[-1] == 1:
        return True
    noises = logs.var(axis=1, ddof=1)
    # The scatter of so few variances is no guide to their error, unless it is above a Gaussian's.
    scatter = max(noises.std() / (noises.mean() or 1), math.sqrt(2 / (_REPEATS - 1)))
    squares = _move_squares(logs)
    gap = abs(squares.mean() - noises.mean() / _REPEATS - WIDEST_MOVE_VARIANCE)
    is_precise = scatter / math.sqrt(noises.size) < _ZETA_PRECISION
    return bool(is_precise and gap > SURE_SIGMAS * squares.std(ddof=1) / math.sqrt(len(squares)))


def _move_squares(logs: LogWeights) -> NDArray[np.float64]:
    """Their mean is the variance of the last leg's log weight, averaged over the repeats."""
    means = logs[..., -1].mean(axis=1)
    return (means - means.mean()) ** 2 * len(means) / (len(means) - 1)


def _statistics(logs: LogWeights, steps: int, cold: bool) -> LegStatistics:
    noises, cases = logs.var(axis=1, ddof=1), len(logs)
    # Legs that end where f is tiny are the noisiest, and the ones that matter least.
    ends = logs.mean(axis=1).cumsum(axis=1)
    importance = np.exp(ends - ends.max()) if cases >= _MANY_CASES else None
    noise = noises.mean() / _REPEATS * (1 + 2 * math.sqrt(2 / cases))
    return LegStatistics(
        float(ZETA_MARGIN * np.average(noises, weights=importance) * steps),
        *(_moments(np.exp(logs[..., 0]), cold) if noises.mean() < 2 * _TAME_VARIANCE else _NEAR_ONE),
        move_variance=float(_move_squares(logs).mean() - noise),
    )


def _moments(weights: NDArray[np.float64], cold: bool) -> tuple[float, float]:
    """Of f, from weights indexed [case, repeat]. Products of different repeats hold no noise."""
    mean, error = weights.mean(), weights.mean(axis=1).std(ddof=1) / math.sqrt(len(weights))
    square = np.mean(weights.sum(axis=1) ** 2 - (weights**2).sum(axis=1)) / (_REPEATS * (_REPEATS - 1))
    if mean + SURE_SIGMAS * error * cold > _CLEARLY_BELOW_ONE:
        return _NEAR_ONE
    return float(mean), float(max(square, mean**2))
