"""Effective energies by the standard method, and the rule that quotes one of them for each state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
from pyerrors import Obs
from scipy.optimize import brentq

from glueball._methods.variational.projection import (
    CrossValidation,
    Replicas,
    pooled_matrices,
)
from glueball._methods.variational.window import SIGNIFICANCE, quoted_time, remaining_share, window_error
from glueball._statistics.gevp import Real
from glueball._statistics.linear import Quality, analysed
from glueball._statistics.pooling import Pool
from glueball._symmetry.channel import Channel

_BLOCKED_STATES = 3
# The variational vector is free of the levels that the operators resolve, so its falls come from higher ones.
_RESOLVED_ABOVE = 2
# Two close levels may share the pair between them, and neither is then a glueball.
_PAIR_SHARE = 1 / 3


@dataclass(frozen=True)
class State:
    """`effective[t]` is the energy between t and t + 1, while there is a signal; `t` picks the quoted one.

    `agrees` says that it is within two errors of the one before, and `plateau` that this test was also
    precise. `systematics[t]` is how far heavier states may have raised `effective[t]`. A state with no signal
    even between 0 and 1 has no energy; `floor` then says what that effective energy exceeds, which does not
    bound the true one. `agreement` is the χ² between folders, the worst up to the quoted t.

    `overlap` is the state's part of its operator's C(0), and `pair_share` the part of that operator which
    pairs of flux loops make up, if there are such operators.
    """

    effective: tuple[Obs, ...]
    t: int = 0
    agrees: bool = False
    plateau: bool = False
    floor: float | None = None
    systematics: tuple[float | None, ...] = (None,)
    agreement: Quality | None = None
    overlap: Obs | None = None
    pair_share: float | None = None
    couplings: tuple[float, ...] = ()

    @property
    def is_pair(self) -> bool:
        """Without a signal the operator is an accident of the noise, and so is its share."""
        return bool(self.effective) and (self.pair_share or 0) > _PAIR_SHARE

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


def blocked_states(replicas: Replicas, channel: Channel, T: int, pairs: int) -> tuple[State, ...]:
    """For the larger basis of blocked links, whose last `pairs` operators are pairs of flux loops."""
    if not (measured := pooled_matrices(replicas, channel)):
        return ()
    matrices, pool = measured
    folds = CrossValidation(matrices, _BLOCKED_STATES + pairs + _RESOLVED_ABOVE + 1, pruned=True)
    correlators = folds.correlators()
    shares = folds.shares(slice(-pairs, None)).tolist() if pairs else [None] * len(correlators)
    found: list[State] = []
    for number, (samples, share) in enumerate(zip(correlators, shares, strict=True)):
        higher = correlators[number + 1 :][: _RESOLVED_ABOVE + 1]
        remaining = remaining_share(samples, higher[-1] if len(higher) else None)
        couplings = tuple(folds.couplings()[number].tolist())
        found.append(replace(_state(samples, pool, T, remaining), pair_share=share, couplings=couplings))
        if not found[-1].effective or _glueballs(found) >= _BLOCKED_STATES:
            break
    return tuple(found)


def state_number(state: State, below: Sequence[State]) -> int:
    """Pairs are numbered apart. A glueball that was left out with one still takes up its number."""
    return sum(other.is_pair for other in below) if state.is_pair else _glueballs(below)


def _glueballs(states: Sequence[State]) -> int:
    """Levels that share one pair between them hold a glueball too."""
    shares = [state.pair_share or 0 for state in states if state.is_pair]
    return len(states) - math.ceil(sum(shares) - _PAIR_SHARE)


def chain_matrices(replicas: Replicas, channel: Channel) -> tuple[Real, dict[str, int]] | None:
    """C_ab(t) as [chain, t, a, b] and the replicas' lengths, or None with too few chains for an error."""
    measured = pooled_matrices(replicas, channel)
    return measured and (measured[0], measured[1].replicas)


def _states(replicas: Replicas, channel: Channel, T: int, states: int) -> tuple[State, ...]:
    if not (measured := pooled_matrices(replicas, channel)):
        return ()
    matrices, pool = measured
    # One state more than is asked for tells how fast the heavier ones die out.
    folds = CrossValidation(matrices, states + 1)
    correlators = folds.correlators()
    found: list[State] = []
    for samples, above in zip_longest(correlators[:states], correlators[1:]):
        couplings = tuple(folds.couplings()[len(found)].tolist())
        found.append(replace(_state(samples, pool, T, remaining_share(samples, above)), couplings=couplings))
        # Above a state that is lost in the noise, any signal would be an accident.
        if not found[-1].effective:
            break
    return tuple(found)


def _state(samples: Real, pool: Pool, T: int, remaining: float) -> State:
    """Samples are indexed [t, chain]."""
    effective: list[Obs] = []
    forecasts: list[float] = []
    agreements = []
    for t, (earlier, later) in enumerate(pairwise(samples)):
        value = later.mean() / earlier.mean()
        history = value + (later - value * earlier) / earlier.mean()
        ratio = pool.observable(history)
        agreements.append(pool.agreement(history))
        if not (SIGNIFICANCE * ratio.dvalue < value < 1):
            break
        energy = brentq(lambda E, t=t, value=value: _decay(E, t, T) - value, 0, 1 - math.log(value))
        effective.append(_linearised(energy, ratio, t, T))
        # Judging by the previous energy keeps a lucky fluctuation from choosing itself.
        expected = effective[max(t - 1, 0)].value
        forecasts.append(ratio.dvalue / -_slope(expected, t, T))
    if not effective:
        largest = max(ratio.value, 0) + SIGNIFICANCE * ratio.dvalue
        return State((), floor=-math.log(largest) if 0 < largest < 1 else None, agreement=agreements[0])
    t, agrees, plateau = quoted_time(effective, forecasts)
    return State(
        tuple(effective),
        t,
        agrees,
        plateau,
        systematics=tuple(window_error(effective, forecasts, n, remaining) for n in range(t + 1)),
        agreement=max(filter(None, agreements[: t + 1]), key=lambda quality: quality.chi2, default=None),
        overlap=_overlap(effective, t, T) if t else None,
    )


def _overlap(effective: Sequence[Obs], t: int, T: int) -> Obs:
    """The correlator at t, carried back to 0 with the energy at t, over its value there."""
    return analysed(
        math.prod(_decay(effective[time], time, T) / _decay(effective[t], time, T) for time in range(t))
    )


def _decay(energy: Any, t: int, T: int) -> Any:
    """C(t + 1)/C(t) for one state on a periodic lattice."""
    x = np.exp(-energy)
    return x * (1 + x ** (T - 2 * t - 2)) / (1 + x ** (T - 2 * t))


def _slope(energy: float, t: int, T: int) -> float:
    near, far = T / 2 - t - 1, T / 2 - t
    return _decay(energy, t, T) * (near * math.tanh(energy * near) - far * math.tanh(energy * far))


def _linearised(energy: float, ratio: Obs, t: int, T: int) -> Obs:
    result = energy + (ratio - ratio.value) / _slope(energy, t, T)
    result.gamma_method()
    return result
