"""What an error on the census's energies costs: timings from a short trial, and a model of the variance."""

import math
import time
from dataclasses import replace

from glueball._execution.memory import worker_memory
from glueball._interface.forecast import Forecast
from glueball._methods.census.job import CensusJob
from glueball._methods.census.model import weight_slope
from glueball._methods.census.sampling.forces import Slab
from glueball._methods.census.sampling.ring import BOUNDARIES
from glueball._methods.census.tuning import CensusTuning, free_slices, ring_noise
from glueball._statistics.samples import ENOUGH_SAMPLES

_TRIAL_SWEEPS, _TRIAL_MEASUREMENTS = 100, 8
# The relative scatter of one ring's J with the boundaries, after what the operator predicts is taken off.
_BOUNDARY_NOISE, _VACUUM_BOUNDARY_NOISE = 0.2, 0.5


def census_forecasts(job: CensusJob, error: float) -> list[Forecast]:
    tuned, energies = job.look(always=True)
    seconds, slab = _ring_seconds(job, tuned), tuned.slab

    def variances(channels: list) -> list[float]:
        """Of one ring's ln J, for those with a signal, the lightest first."""
        return [
            ring_noise(job.degrees, job.images.total * tuned.sweeps, energies[channel], slab) ** 2
            + (_VACUUM_BOUNDARY_NOISE if channel.is_vacuum else _BOUNDARY_NOISE) ** 2
            for channel in sorted(energies.keys() & set(channels), key=energies.__getitem__)
        ]

    calibrating = variances([sector.channels[0] for sector in job.settings.calibrators(job.parameters)])
    forecasts = []
    for sector in job.parameters.sectors(job.settings):
        rings = None
        if calibrating and (own := variances(sector.channels)):
            # The calibrators' standard energies add about as much again as their forces.
            variance = own[0] + 2 / sum(1 / v for v in calibrating)
            slope = weight_slope(min(energies.get(c, math.inf) for c in sector.channels), slab)
            rings = max(ENOUGH_SAMPLES, math.ceil(variance / (slope * error) ** 2))
        cost = rings, rings and rings * seconds / 3600, seconds, worker_memory(job.memory())
        forecasts.append(Forecast("census", job.T, (slab,), sector.name, *cost, sampled=False))
    return forecasts


def _ring_seconds(job: CensusJob, tuned: CensusTuning) -> float:
    """With its share of the chains."""
    clock, stream = [time.process_time()], job.stream / "trial"
    for measurements in (1, 1 + _TRIAL_MEASUREMENTS):
        short = replace(tuned, thermalisation={"sweeps": 0}, measurements=measurements)
        ends = job.run_chains(short, 0, stream)["boundaries"][:2]
        clock.append(time.process_time())
    slab, rng = Slab(job.theory, tuned.slab, 0, _TRIAL_SWEEPS), stream.generator()
    g = job.images.draw(rng)[: slab.batch]
    slab.forces(ends, g, rng)
    sweep = (time.process_time() - clock[-1]) / (len(g) * _TRIAL_SWEEPS)
    measurement = (clock[2] - clock[1]) / (1 + _TRIAL_MEASUREMENTS)
    thermalising = job.chains * tuned.thermalisation["sweeps"] * sweep * job.T / free_slices(tuned.slab)
    forces = BOUNDARIES * job.images.total * (tuned.settling + tuned.sweeps) * sweep
    return forces + (thermalising + tuned.measurements * measurement) / job.rings
