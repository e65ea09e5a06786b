"""A state's energy, from correlated fits of its correlator that are averaged over their windows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from pyerrors import Obs

from glueball._states.fitting.periodic import decay, step, step_slope
from glueball._states.fitting.spectral import Model, Prior, Solution, solve
from glueball._statistics.gevp import Real
from glueball._statistics.linear import Quality
from glueball._statistics.pooling import Pool

# The heavier states' share of C(0) before any data. It takes in overlaps from a half to one.
_SHARE, _SHARE_ERROR = 0.2, 0.3
_SIZE_ITERATIONS = 2
_LARGEST_GAP = 6  # in lattice units: such a state shows at t = 0 alone
_ODDS = 20  # for the whole ladder, against each shorter one
_LEAST_OVERLAP = 0.25
# The covariance of a Gaussian field counts as so many chains beside the measured ones, if a step is one
# slice. Otherwise the matrix has more entries, and the weight grows with their number.
_MODEL_CHAINS = 8
_RESOLVED = 2
# Relative. Any energy fits a noisier window, which would get as much weight and add only its noise.
_USEFUL_ERROR = 0.025


@dataclass(frozen=True)
class Window(Quality):
    """The fit from t = `first` to `last`. Its χ² holds the priors, and its `error` is the total."""

    first: int
    last: int
    energy: float
    error: float
    weight: float
    _json = "first last energy error weight chi2_dof dof p_value"


@dataclass(frozen=True)
class Fit(Quality):
    """The average over the `windows`. `window` and χ² are those of the one with the largest weight."""

    energy: Obs
    systematic: float
    overlap: Obs
    window: tuple[int, int]
    windows: tuple[Window, ...]
    _solutions: tuple[Solution, ...] = field(repr=False, compare=False)
    _extent: int = field(repr=False)
    _json = "window chi2_dof dof p_value windows"

    def curve(self, times: ArrayLike) -> Real:
        """The fitted C(t)/C(0) at these times."""
        t = np.atleast_1d(times).astype(float)
        curves = [Model(one.prior, t, self._extent).curve(one.parameters) for one in self._solutions]
        return np.average(curves, axis=0, weights=[window.weight for window in self.windows])


def fit_correlator(
    samples: Real,
    pool: Pool,
    T: int,
    gap: float,
    guess: float,
    window: tuple[int, int] | None = None,
    slices: int = 1,
) -> Fit:
    """Samples are indexed [t, chain]. `gap` is as in `Prior`.

    A step of time has so many `slices`, and `guess` is the effective energy over the first.
    """
    samples = samples / samples[0].mean()
    values, covariance = samples.mean(axis=1), _covariance(samples, pool, T, guess, slices)
    deviations = samples - values[:, None]
    starts, end = _windows(covariance, T, guess, slices)
    spans = [window] if window else [(first, end) for first in starts]

    def fitted(first: int, last: int, prior: Prior, start: Real) -> Solution:
        own = slice(first, last + 1)
        return solve(values[own], covariance[own, own], np.arange(first, last + 1.0), T, prior, start)

    # Close slices can rule out the shape of a rigid ladder, which would then pass for no heavier states.
    whole = _best_ladder(partial(fitted, 0, end), gap, guess, _SHARE if slices > 1 else 0)
    # A later window no longer sees the heavier states, and must be told how much of them there is.
    later = replace(whole.prior, share=whole.parameters[2], share_error=_size(whole), size=_size(whole))
    share_moves = whole.response[2] @ deviations[: end + 1]
    solutions, moves = [], []
    for first, last in spans:
        prior = later if first else whole.prior
        found = whole if (first, last) == (0, end) else fitted(first, last, prior, whole.parameters)
        told = np.outer(found.share_response, share_moves) if first else 0
        solutions.append(found)
        moves.append(found.response @ deviations[first : last + 1] + told)
    return _averaged(spans, solutions, np.array(moves), deviations[0], pool, T)


def _windows(covariance: Real, T: int, energy: float, slices: int) -> tuple[list[int], int]:
    """Their first times, and their common last one.

    They follow from the signal that the first step forecasts, so that no lucky point chooses itself.
    """
    expected = decay(energy, range(len(covariance)), T)
    end = min(
        max(int(np.sum(expected**2 > _RESOLVED**2 * np.diag(covariance))), 2 * slices), len(covariance) - 1
    )

    def error(t: int) -> float:
        """Of the effective energy over a step, relative."""
        in_steps, ends = (energy * slices, t / slices, T / slices), np.ix_([t, t + slices], [t, t + slices])
        change = np.array([-step(*in_steps), 1]) / expected[t] / step_slope(*in_steps)
        return math.sqrt(change @ covariance[ends] @ change) / (energy * slices)

    return [t for t in range(0, end - 2 * slices + 1, slices) if t == 0 or error(t) < _USEFUL_ERROR], end


def _best_ladder(
    fitted: Callable[[Prior, Real], Solution], gap: float, guess: float, size: float
) -> Solution:
    """The whole ladder, unless the data clearly prefer one without its lowest rungs, as a plateau can.

    The widths are iterated from that `size`.
    """
    rungs = max(math.ceil(math.log2(_LARGEST_GAP / (gap * guess))), 2) + 1

    def without(dropped: int) -> Solution:
        prior = Prior(gap * 2**dropped, rungs - dropped, _SHARE, _SHARE_ERROR, size)
        found = fitted(prior, np.array([guess, 1, 0]))
        # The worse the operator, the more its heavier states may depart from their ladder.
        for _ in range(_SIZE_ITERATIONS):
            found = fitted(replace(prior, size=_size(found)), found.parameters)
        return found

    def demerit(one: Solution) -> tuple[bool, float]:
        """With too small an amplitude, a rung has taken the state's place."""
        handicap = 0 if one is whole else 2 * math.log(_ODDS)
        return bool(one.parameters[1] < _LEAST_OVERLAP), one.surprise + handicap

    whole = without(0)
    if whole.chi2 < 2 * math.log(_ODDS) and _size(whole) < _SHARE:
        return whole  # a good fit of a good operator has little to gain
    return min([whole, *map(without, range(1, rungs - 1))], key=demerit)


def _size(solution: Solution) -> float:
    _, amplitude, share = solution.parameters[:3]
    return math.hypot(max(share, 1 - amplitude), solution.errors[2])


def _averaged(
    spans: Sequence[tuple[int, int]], solutions: list[Solution], moves: Real, norms: Real, pool: Pool, T: int
) -> Fit:
    """By Akaike's criterion, in which each point left out costs 2 (Jay and Neil, arXiv:2008.01069).

    Each chain moves the parameters by `moves` [window, parameter, chain], and C(0) by `norms`.
    """
    criteria = np.array([one.chi2 + 2 * first for one, (first, _) in zip(solutions, spans, strict=True)])
    weights = np.exp((criteria.min() - criteria) / 2)
    weights /= weights.sum()
    energies = np.array([one.parameters[0] for one in solutions])
    energy, amplitude = weights @ [one.parameters[:2] for one in solutions]
    history = np.tensordot(weights, moves, 1)
    spread = math.sqrt(weights @ (energies - energy) ** 2)
    windows = tuple(
        Window(one.chi2, last - first - 1, first, last, own, float(one.errors[0]), weight)
        for one, (first, last), own, weight in zip(
            solutions, spans, energies.tolist(), weights.tolist(), strict=True
        )
    )
    best = windows[int(weights.argmax())]
    return Fit(
        best.chi2,
        best.dof,
        pool.observable(energy + history[0]),
        math.hypot(weights @ [one.from_prior[0] for one in solutions], spread),
        pool.observable(amplitude * (1 - norms) + history[1]),
        (best.first, best.last),
        windows,
        tuple(solutions),
        T,
    )


def _covariance(samples: Real, pool: Pool, T: int, energy: float, slices: int) -> Real:
    """Of the means. A few chains measure it poorly, so it is drawn towards that of a Gaussian field."""
    values, times, chains = samples.mean(axis=1), np.arange(len(samples)), samples.shape[1]
    distance, last = np.minimum(np.arange(T), T - np.arange(T)), times[-1]
    beyond = decay(energy, np.maximum(distance, last), T) / decay(energy, last, T)
    ring = values[np.minimum(distance, last)] * beyond
    folded = np.array([ring @ np.roll(ring, shift) for shift in range(T)])
    model = folded[np.subtract.outer(times, times) % T] + folded[np.add.outer(times, times) % T]
    measured = np.cov(samples)
    model *= np.trace(np.linalg.solve(model, measured)) / len(times)
    weight = _MODEL_CHAINS * slices**2
    blended = ((chains - 1) * measured + weight * model) / (chains - 1 + weight)
    # This is 1/chains, unless gauge files are autocorrelated or folders disagree.
    first_step = samples[slices] - values[slices] * samples[0]
    return blended * pool.observable(first_step).dvalue ** 2 / first_step.var(ddof=1)
