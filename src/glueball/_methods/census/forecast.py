"""What an error on the census's energies costs: timings from a short trial, and a model of the variance."""

import math
import time
from dataclasses import replace

from glueball._device import device
from glueball._execution.memory import worker_memory
from glueball._interface.forecast import Forecast
from glueball._methods.census.job import CensusJob
from glueball._methods.census.sampling.forces import Slab
from glueball._methods.census.sampling.ring import BOUNDARIES
from glueball._methods.census.tuning import CensusTuning, free_slices
from glueball._statistics.samples import ENOUGH_SAMPLES

_TRIAL_SWEEPS, _TRIAL_MEASUREMENTS = 100, 8


def census_forecasts(job: CensusJob, error: float) -> list[Forecast]:
    tuned, forecasts = job.look(always=True), []
    seconds = _ring_seconds(job, tuned)
    for name, own in job.energy_errors(tuned).items():
        rings = max(ENOUGH_SAMPLES, math.ceil((own / error) ** 2)) if own else None
        cost = rings, rings and rings * seconds / 3600, seconds, worker_memory(job.memory())
        forecasts.append(Forecast("census", job.T, (tuned.slab,), name, *cost, sampled=False))
    return forecasts


def _ring_seconds(job: CensusJob, tuned: CensusTuning) -> float:
    """With its share of the chains."""
    clock, stream = [time.process_time()], job.stream / "trial"
    for measurements in (1, 1 + _TRIAL_MEASUREMENTS):
        short = replace(
            tuned, thermalisation=replace(tuned.thermalisation, sweeps=0), measurements=measurements
        )
        ends = job.run_chains(short, 0, stream)["boundaries"][:2]
        clock.append(time.process_time())
    sweeps = round(_TRIAL_SWEEPS * max(1, device().speed / 4))  # enough to outlast the work on the forces
    slab, rng = Slab(job.theory, tuned.slab, 0, sweeps), stream.generator()
    g = job.images.draw(rng)[: slab.batch]
    slab.forces(ends, g, rng)
    sweep = (time.process_time() - clock[-1]) / (len(g) * sweeps)
    measurement = (clock[2] - clock[1]) / (1 + _TRIAL_MEASUREMENTS)
    thermalising = tuned.chains * tuned.thermalisation.sweeps * sweep * job.T / free_slices(tuned.slab)
    forces = BOUNDARIES * job.images.total * (tuned.settling + tuned.sweeps) * sweep
    return forces + (thermalising + tuned.measurements * measurement) / tuned.rings
