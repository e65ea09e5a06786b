"""What the pilot decides from a first look at t0: how far to flow, and how long to update."""

import math
from dataclasses import dataclass

import numpy as np

from glueball._sampling.t0 import LEAST_THERMALISATION, THERMALISATION_PER_T0, crossings, thermalisation_for
from glueball._sampling.thermalise import advance, thermalised
from glueball._store.rounds import once, rounds
from glueball._theories.protocol import Updatable

PILOT_CONFIGS = 8
# So few give t0 to about 5% in the smallest box that is of use.
MARGIN = 1.25
# With this many, updating costs about what measuring does. Both grow as t0/a².
_SWEEPS_PER_T0 = 30
# 2 τ_int of t²E in measurements, at the default number of sweeps between them.
_AUTOCORRELATION = 1.5


@dataclass(frozen=True)
class FlowTuning:
    pilot_t0: float | None  # None if most of the pilot's configurations fell short of it
    spread: float  # of t0 between configurations
    time: float
    thermalisation: int
    sweeps: int
    chains: int  # of a unit, and how many of the user's files are flowed together
    files: int  # of a unit

    @property
    def error(self) -> float | None:
        """Of t0 from one configuration of a chain."""
        return math.sqrt(_AUTOCORRELATION) * self.spread if self.pilot_t0 else None


def sweeps_for(t0: float) -> int:
    """Whole rounds of a heat bath and four over-relaxations."""
    return 5 * math.ceil(_SWEEPS_PER_T0 * t0 / 5)


def chain_crossings(
    theory: Updatable, T: int, chains: int, step: float, limit: float, count: int, rng: np.random.Generator
) -> list[float]:
    """Of that many configurations, once the chains have run about as long as their own t0 asks."""
    fields = thermalised(theory, T, chains, LEAST_THERMALISATION, rng)
    done, found = [LEAST_THERMALISATION], once(lambda: crossings(fields, step, limit))

    def wanted() -> int:
        return thermalisation_for(float(np.mean(found)))

    for _ in rounds(None, fields, rng, done, found, until=lambda: wanted() <= 1.5 * sum(done)):
        done.append(wanted() - sum(done))
        advance(theory, fields, done[-1], rng)
        found[:] = crossings(fields, step, limit)
    for _ in rounds(None, fields, rng, found, until=lambda: len(found) >= count):
        advance(theory, fields, sweeps_for(sum(done) / THERMALISATION_PER_T0), rng)
        found.extend(crossings(fields, step, limit))
    return found[:count]
