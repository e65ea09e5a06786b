"""One channel's squared force, the part of it that the best operator explains, and its standard energy."""

from dataclasses import dataclass

import numpy as np
from pyerrors import Obs

from glueball._methods.census.samples import Survey
from glueball._methods.census.sampling.ring import ring_names
from glueball._methods.variational.projection import Replicas
from glueball._methods.variational.states import State, chain_matrices, variational_spectrum
from glueball._statistics.gevp import best_operators
from glueball._statistics.samples import FEWEST_SAMPLES, observable
from glueball._symmetry.channel import Channel

RINGS, CHAINS = "census", "census chains"


@dataclass(frozen=True)
class Measured:
    """`known` needs an operator with a signal, and `energy` one that gives more than a bound."""

    squared: Obs
    known: Obs | None
    energy: Obs | None


def measure_channel(survey: Survey, channel: Channel) -> Measured | None:
    """None with too few rings for an error."""
    rings, chains, names = survey.replicas(RINGS), survey.replicas(CHAINS), ring_names(channel)
    lengths = {replica: len(arrays[names.squares]) for replica, arrays in rings.items()}
    if sum(lengths.values()) < FEWEST_SAMPLES:
        return None
    if min(lengths.values()) < FEWEST_SAMPLES:
        # pyerrors takes no replica this short.
        lengths = {next(iter(lengths)): sum(lengths.values())}
    for replica in (*rings, *chains):
        # Rings and chains are independent, so a window over autocorrelations would only add noise.
        Obs.S_dict[replica.partition("|")[0]] = 0.0

    def joined(name: str) -> np.ndarray:
        return np.concatenate([arrays[name] for arrays in rings.values()])

    def mean(values: np.ndarray) -> Obs:
        return observable(values.reshape(len(values), -1).mean(axis=1), lengths)

    squares = joined(names.squares)
    states = variational_spectrum(chains, [channel], survey.T, states=1)[channel]
    if not (states and states[0].effective):
        return Measured(mean(squares), None, None)

    phi, norm = _best_operator(chains, channel, joined(names.operators))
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
    squared = mean(squares) - slope * (mean(size) - norm)
    return Measured(squared, slope * norm, _standard_energy(states[0]))


def _standard_energy(state: State) -> Obs | None:
    """Where the plateau begins. A later point that only confirms it would triple a count's error."""
    if state.upper_bound:
        return None
    return state.effective[max(1, state.t - state.agrees)]


def _regressed(covariance: Obs, variance: Obs, freedom: int) -> Obs:
    """A fitted line leaves residuals that are too small, by the one degree of freedom that it took."""
    slope = covariance / variance
    return slope.value + (slope - slope.value) * np.sqrt(freedom / (freedom - 1))


def _best_operator(chains: Replicas, channel: Channel, operators: np.ndarray) -> tuple[np.ndarray, Obs]:
    """φ on the boundaries as [ring, boundary, view, component], and ⟨|φ|²⟩, which is 1 within its error."""
    measured = chain_matrices(chains, channel)
    assert measured is not None
    matrices, lengths = measured
    vector = best_operators(*matrices[:, :2].mean(axis=0))[:, 0]
    return vector @ operators, observable(matrices[:, 0] @ vector @ vector, lengths)
