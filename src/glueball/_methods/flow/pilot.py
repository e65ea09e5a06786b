"""What the pilot decides from a first look at t0: the flow's weight and length, and how long to update."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from glueball._methods.flow.curves import Curves
from glueball._sampling.flowing import intervals_to, measure_flow, times_of
from glueball._sampling.t0 import LEAST_THERMALISATION, THERMALISATION_PER_T0, crossings, thermalisation_for
from glueball._sampling.thermalise import advance, thermalised
from glueball._store.rounds import once, rounds
from glueball._theories.protocol import Fields, Sized, Updatable

PILOT_CONFIGS = 8
# So few give t0 to about 5% in the smallest box that is of use.
MARGIN = 1.25
# With this many, updating costs about what measuring does. Both grow as t0/a².
_SWEEPS_PER_T0 = 30
# 2 τ_int of t²E in measurements, at the default number of sweeps between them.
_AUTOCORRELATION = 1.5
# The magnetic slope of t²E over the electric one falls about as this power of the flow's weight.
_POWER_OF_WEIGHT = 0.6
_SIGMAS, _MOST_TRIALS = 2, 3
_CLOSE_ENOUGH, _LONGEST_MOVE = 0.02, 0.25  # of the imbalance, and of the weight's logarithm

# When a configuration's own t²E reaches the reference, and by how much its magnetic slope leads about then.
Look = tuple[float, float]


@dataclass(frozen=True)
class FlowTuning:
    pilot_t0: float | None  # None if most of the pilot's configurations fell short of it
    spread: float  # of t0 between configurations
    time: float
    thermalisation: int
    sweeps: int
    chains: int  # of a unit, and how many of the user's files are flowed together
    files: int  # of a unit
    xi: float = 1.0  # the flow's weight, near the true anisotropy

    @property
    def error(self) -> float | None:
        """Of t0 from one configuration of a chain."""
        return math.sqrt(_AUTOCORRELATION) * self.spread if self.pilot_t0 else None


def sweeps_for(t0: float, xi: float = 1) -> int:
    """Whole rounds of a heat bath and four over-relaxations."""
    return 5 * math.ceil(_SWEEPS_PER_T0 * t0 * max(1, xi) / 5)


def look(theory: Sized, fields: Fields, step: float, limit: float, xi: float) -> list[Look]:
    """One for each configuration."""
    times = crossings(fields, step, limit, xi)
    if theory.action.isotropic:
        return [(time, 0.0) for time in times]
    intervals = intervals_to(t0 := float(np.mean(times)), step, xi)
    curves = Curves(times_of(intervals), measure_flow(theory, fields, intervals, xi))
    # The two slopes add up to that of t²E, so twice this quotient is about the logarithm of their ratio.
    imbalances = 2 * curves.imbalance(t0, 1) / np.mean(curves.energy(t0, 1))
    return list(zip(times, imbalances.tolist(), strict=True))


def chain_looks(
    theory: Updatable,
    T: int,
    chains: int,
    see: Callable[[Fields], list[Look]],
    count: int,
    rng: np.random.Generator,
) -> list[Look]:
    """At that many configurations, once the chains have run about as long as their own t0 asks."""
    fields = thermalised(theory, T, chains, LEAST_THERMALISATION, rng)
    done, found = [LEAST_THERMALISATION], once(lambda: see(fields))

    def wanted() -> int:
        return thermalisation_for(float(np.mean([time for time, _ in found])), theory.xi)

    for _ in rounds(None, fields, rng, done, found, until=lambda: wanted() <= 1.5 * sum(done)):
        done.append(wanted() - sum(done))
        advance(theory, fields, done[-1], rng)
        found[:] = see(fields)
    for _ in rounds(None, fields, rng, found, until=lambda: len(found) >= count):
        advance(theory, fields, sweeps_for(sum(done) / THERMALISATION_PER_T0), rng)
        found.extend(see(fields))
    return found[:count]


def find_weight(forecast: float, looks_at: Callable[[float], list[Look]]) -> tuple[float, list[float]]:
    """A weight at which no imbalance shows, and the crossings there. The analysis corrects for the rest."""
    xi = forecast
    for trial in range(1, _MOST_TRIALS + 1):
        times, imbalances = np.transpose(once(partial(looks_at, xi)))
        error = imbalances.std(ddof=int(len(times) > 1)) / math.sqrt(len(times))
        if abs(imbalances.mean()) <= max(_SIGMAS * error, _CLOSE_ENOUGH) or trial == _MOST_TRIALS:
            break
        xi *= math.exp(np.clip(imbalances.mean() / _POWER_OF_WEIGHT, -_LONGEST_MOVE, _LONGEST_MOVE))
    return xi, times.tolist()
