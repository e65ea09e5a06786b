"""Effective energies by the standard method, and the rule that quotes one of them for each state."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyerrors import Obs
from scipy.optimize import brentq

from glueball._methods.variational.projection import connected_matrices, projected_correlators
from glueball._methods.variational.sampling import array_names
from glueball._statistics.gevp import Real
from glueball._statistics.linear import analysed
from glueball._statistics.samples import FEWEST_SAMPLES, observable
from glueball._symmetry.channel import Channel

Replicas = Mapping[str, Mapping[str, NDArray[Any]]]

_SIGNIFICANCE = 2
_LARGEST_ERROR = 1 / 3
_WANTED_PRECISION = 0.025


@dataclass(frozen=True)
class State:
    """`effective[t]` is the energy between t and t + 1, while there is a signal; `t` picks the quoted one.

    `plateau` says that it agrees with the one before. A state with no signal even between 0 and 1 has no
    energy; `floor` then says what that effective energy exceeds, which does not bound the true one.
    """

    effective: tuple[Obs, ...]
    t: int = 0
    plateau: bool = False
    floor: float | None = None

    @property
    def energy(self) -> Obs | None:
        return self.effective[self.t] if self.effective else None

    @property
    def upper_bound(self) -> bool:
        return bool(self.effective) and self.t == 0


def variational_spectrum(
    replicas: Replicas, channels: Sequence[Channel], T: int, states: int = 2
) -> dict[Channel, tuple[State, ...]]:
    """The ground state first; none for a channel without operators, or with fewer than FEWEST_SAMPLES chains.

    `replicas` maps the names that each Obs is to carry to the arrays of `sample_correlators`.
    """
    return {channel: _states(replicas, channel, T, states) for channel in channels}


def chain_matrices(replicas: Replicas, channel: Channel) -> tuple[Real, dict[str, int]] | None:
    """C_ab(t) as [chain, t, a, b] and the replicas' lengths, or None with too few chains for an error."""
    correlator, mean = array_names(channel)
    lengths = {name: len(arrays[correlator]) for name, arrays in replicas.items() if correlator in arrays}
    if sum(lengths.values()) < FEWEST_SAMPLES:
        return None
    matrices = connected_matrices(
        np.concatenate([replicas[name][correlator] for name in lengths]),
        np.concatenate([replicas[name][mean] for name in lengths]) if channel.is_vacuum else None,
    )
    if min(lengths.values()) < FEWEST_SAMPLES:
        # pyerrors takes no replica this short.
        lengths = {next(iter(lengths)): len(matrices)}
    return matrices, lengths


def _states(replicas: Replicas, channel: Channel, T: int, states: int) -> tuple[State, ...]:
    if not (measured := chain_matrices(replicas, channel)):
        return ()
    matrices, lengths = measured
    found: list[State] = []
    for samples in projected_correlators(matrices, states):
        found.append(_state(samples, lengths, T))
        # Above a state that is lost in the noise, any signal would be an accident.
        if not found[-1].effective:
            break
    return tuple(found)


def _state(samples: Real, lengths: dict[str, int], T: int) -> State:
    """Samples are indexed [t, chain]."""
    effective: list[Obs] = []
    forecasts: list[float] = []
    for t, (earlier, later) in enumerate(pairwise(samples)):
        value = later.mean() / earlier.mean()
        ratio = analysed(observable(value + (later - value * earlier) / earlier.mean(), lengths))
        if not (_SIGNIFICANCE * ratio.dvalue < value < 1):
            break
        energy = brentq(lambda E, t=t, value=value: _decay(E, t, T) - value, 0, 1 - math.log(value))
        effective.append(_linearised(energy, ratio, t, T))
        # Judging by the previous energy keeps a lucky fluctuation from choosing itself.
        expected = effective[max(t - 1, 0)].value
        forecasts.append(ratio.dvalue / -_slope(expected, t, T))
    if not effective:
        largest = max(ratio.value, 0) + _SIGNIFICANCE * ratio.dvalue
        return State((), floor=-math.log(largest) if 0 < largest < 1 else None)
    return _quoted(effective, forecasts)


def _quoted(effective: list[Obs], forecasts: list[float]) -> State:
    """Moves on in t while the energy still falls, and the next one is forecast to be precise enough."""
    chosen, plateau = 0, False
    for t in range(1, len(effective)):
        tolerated = _LARGEST_ERROR if t == 1 else _WANTED_PRECISION * effective[t - 1].value
        if plateau or forecasts[t] > tolerated:
            break
        fall = effective[t - 1] - effective[t]
        fall.gamma_method()
        chosen, plateau = t, bool(abs(fall.value) < _SIGNIFICANCE * fall.dvalue)
    return State(tuple(effective), chosen, plateau)


def _decay(energy: float, t: int, T: int) -> float:
    """C(t + 1)/C(t) for one state on a periodic lattice."""
    x = math.exp(-energy)
    return x * (1 + x ** (T - 2 * t - 2)) / (1 + x ** (T - 2 * t))


def _slope(energy: float, t: int, T: int) -> float:
    near, far = T / 2 - t - 1, T / 2 - t
    return _decay(energy, t, T) * (near * math.tanh(energy * near) - far * math.tanh(energy * far))


def _linearised(energy: float, ratio: Obs, t: int, T: int) -> Obs:
    result = energy + (ratio - ratio.value) / _slope(energy, t, T)
    result.gamma_method()
    return result
