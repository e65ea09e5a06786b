"""One channel's squared force, the part of it that the best operator explains, and its standard energy."""

from dataclasses import dataclass

import numpy as np
from pyerrors import Obs

from glueball._interface.analysis import Analysis
from glueball._methods.census.samples import Survey
from glueball._methods.census.sampling.ring import ring_names
from glueball._methods.census.settings import Census
from glueball._methods.census.tuning import BASIS
from glueball._states.projection import MEASUREMENTS, pooled_matrices
from glueball._states.recipe import chosen_recipe
from glueball._states.states import State, find_states
from glueball._statistics.gevp import best_operators
from glueball._statistics.linear import Quality
from glueball._statistics.pooling import Pool, worst_agreement
from glueball._statistics.samples import FEWEST_SAMPLES, observable
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector

RINGS, CHAINS = "census", "census chains"
Chains = tuple[np.ndarray, Pool]


@dataclass(frozen=True)
class Measured:
    """`known` needs an operator with a signal, and `energy` one that gives more than a bound.

    `systematic` is that energy's error from its fit. `agreement` is the χ² between folders.
    """

    squared: Obs
    known: Obs | None
    energy: Obs | None
    systematic: float | None = None
    agreement: Quality | None = None


def measure_channel(survey: Survey, channel: Channel, analysis: Analysis) -> Measured | None:
    """None with too few rings for an error."""
    rings, names = survey.replicas(RINGS), ring_names(channel)
    ends = np.cumsum([len(arrays[names.squares]) for arrays in rings.values()])
    if ends[-1] < FEWEST_SAMPLES:
        return None
    chains = {
        replica: survey.replicas(CHAINS)[replica] | {MEASUREMENTS: np.array(tuning.measurements)}
        for replica, tuning in survey.tunings(CHAINS).items()
    }

    def joined(name: str) -> np.ndarray:
        return np.concatenate([arrays[name] for arrays in rings.values()])

    def pooled(values: np.ndarray) -> tuple[Obs, Quality | None]:
        pool = weights(values)
        evened = pool.evened(_by_ring(values))
        return pool.observable(evened), pool.agreement(evened)

    def weights(values: np.ndarray) -> Pool:
        return Pool.by_work(
            dict(zip(rings, np.split(_by_ring(values), ends[:-1]), strict=True)), _work(survey)
        )

    squares = joined(names.squares)
    measured = pooled_matrices(chains, channel)
    state = measured and _lowest_state(survey, channel, analysis, measured)
    if not (measured and state and state.effective):
        squared, agreement = pooled(squares)
        return Measured(squared, None, None, agreement=agreement)

    common = weights(squares)

    def mean(values: np.ndarray) -> Obs:
        return observable(common.evened(_by_ring(values)), common.replicas)

    phi, norm = _best_operator(measured, joined(names.operators))
    previous, next_ = np.roll(phi, 1, axis=1), np.roll(phi, -1, axis=1)
    if channel.is_vacuum:
        size = (np.abs(previous - next_) ** 2).mean(axis=-1) / 2
        offsets = size - size.mean()
        slope = _regressed(mean(offsets * (squares - squares.mean())), mean(offsets**2), len(squares) - 1)
    else:
        size = (np.abs(phi) ** 2).mean(axis=-1)
        products = previous[..., :, None] * next_[..., None, :].conj() / channel.dimension
        slope = mean((joined(names.cross) * products.conj()).real) / mean(np.abs(products) ** 2)
    # Most of the scatter of J is that of |φ|² on the few boundaries, whose true mean the chains know.
    rest, agreement = pooled(_by_ring(squares) - slope.value * _by_ring(size))
    squared = rest + slope * norm - (slope - slope.value) * mean(size).value
    worst = worst_agreement([agreement, state.agreement])
    return Measured(squared, slope * norm, state.energy, state.systematic, worst)


def _by_ring(values: np.ndarray) -> np.ndarray:
    return values.reshape(len(values), -1).mean(axis=1, dtype=float)


def _work(survey: Survey) -> dict[str, float]:
    tunings = survey.tunings(RINGS).items()
    images = [run.parameters.required(Census).images for run in survey.runs]
    return {replica: own.sweeps * count for (replica, own), count in zip(tunings, images, strict=True)}


def _lowest_state(survey: Survey, channel: Channel, analysis: Analysis, chains: Chains) -> State | None:
    run, (matrices, _) = survey.runs[0], chains
    theory = run.parameters.theory
    if not (labels := list(map(str, theory.operators([channel], BASIS).labels[channel]))):
        return None
    sector = Sector.of(channel, theory.group)
    choice = analysis.fit_choice(run.action, sector, theory.group)
    where = f"{sector.name} in the census at L = {survey.L}"
    recipe = chosen_recipe(choice, labels, matrices.shape[1] - 1, where)
    return next(iter(find_states(*chains, channel, survey.T, 1, recipe)), None)


def _regressed(covariance: Obs, variance: Obs, freedom: int) -> Obs:
    """A fitted line leaves residuals that are too small, by the one degree of freedom that it took."""
    slope = covariance / variance
    return slope.value + (slope - slope.value) * np.sqrt(freedom / (freedom - 1))


def _best_operator(chains: Chains, operators: np.ndarray) -> tuple[np.ndarray, Obs]:
    """φ on the boundaries as [ring, boundary, view, component], and ⟨|φ|²⟩, which is 1 within its error."""
    matrices, pool = chains
    vector = best_operators(*matrices[:, :2].mean(axis=0))[:, 0]
    return vector @ operators, observable(matrices[:, 0] @ vector @ vector, pool.replicas)
