"""A first look at t0, which sets how far to flow and how long to update."""

import math
from dataclasses import dataclass

import numpy as np

from glueball._methods.flow.times import longest_time, reference_energy, times_of
from glueball._sampling.flowing import STEP, intervals_to
from glueball._sampling.thermalise import advance, thermalised
from glueball._store.rounds import once, rounds
from glueball._theories.gauge.flow import flow, flowable
from glueball._theories.protocol import Fields, Theory

PILOT_CONFIGS, ROUGH_CONFIGS = 8, 4
# So few give t0 to about 5% in the smallest box that is of use.
MARGIN = 1.25
# With this many, updating costs about what measuring does. Both grow as t0/a².
_SWEEPS_PER_T0 = 30
_THERMALISATION_PER_T0, _LEAST_THERMALISATION = 240, 120
# 2 τ_int of t²E in measurements, at the default number of sweeps between them.
_AUTOCORRELATION = 1.5


@dataclass(frozen=True)
class FlowTuning:
    pilot_t0: float | None  # None if most of the pilot's configurations fell short of it
    spread: float  # of t0 between configurations
    time: float
    thermalisation: int
    sweeps: int

    @property
    def error(self) -> float | None:
        """Of t0 from one configuration of a chain."""
        return math.sqrt(_AUTOCORRELATION) * self.spread if self.pilot_t0 else None


def sweeps_for(t0: float) -> int:
    """Whole rounds of a heat bath and four over-relaxations."""
    return 5 * math.ceil(_SWEEPS_PER_T0 * t0 / 5)


def thermalisation_for(t0: float) -> int:
    return max(_LEAST_THERMALISATION, round(_THERMALISATION_PER_T0 * t0))


def crossings(fields: Fields, step: float, limit: float) -> list[float]:
    """The time at which each configuration's own t²E reaches the reference, or else the limit."""
    fields, intervals = flowable(fields), intervals_to(limit, step)
    target, times = reference_energy(fields.shape[-1]), np.append(0, times_of(intervals))
    curves = [np.zeros(len(fields))]
    for n in rounds(len(intervals), fields, curves, until=lambda: curves[-1].min() >= target, innermost=True):
        curves.append(np.maximum(curves[-1], times[n + 1] ** 2 * flow(fields, [intervals[n]])[0][:, 0]))
    found = (np.interp(target, curve, times[: len(curve)], right=limit) for curve in np.transpose(curves))
    return [min(float(time), limit) for time in found]


def rough_t0(fields: Fields) -> float:
    """To two digits, from the first few, for other methods. A small box gives its longest time instead."""
    limit = longest_time(fields.shape[2], fields.shape[1])
    return float(f"{np.mean(once(lambda: crossings(fields[:ROUGH_CONFIGS], STEP, limit))):.2g}")


def chain_crossings(
    theory: Theory, T: int, chains: int, step: float, limit: float, count: int, rng: np.random.Generator
) -> list[float]:
    """Of that many configurations, once the chains have run about as long as their own t0 asks."""
    fields = thermalised(theory, T, chains, _LEAST_THERMALISATION, rng)
    done, found = [_LEAST_THERMALISATION], once(lambda: crossings(fields, step, limit))

    def wanted() -> int:
        return thermalisation_for(float(np.mean(found)))

    for _ in rounds(None, fields, rng, done, found, until=lambda: wanted() <= 1.5 * sum(done)):
        done.append(wanted() - sum(done))
        advance(theory, fields, done[-1], rng)
        found[:] = crossings(fields, step, limit)
    for _ in rounds(None, fields, rng, found, until=lambda: len(found) >= count):
        advance(theory, fields, sweeps_for(sum(done) / _THERMALISATION_PER_T0), rng)
        found.extend(crossings(fields, step, limit))
    return found[:count]
