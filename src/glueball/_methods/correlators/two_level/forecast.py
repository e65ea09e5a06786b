"""What an error on the energy at the widest separation costs, from a model and a timed measurement."""

import math
import time
from collections.abc import Iterator

from glueball._execution.memory import worker_memory
from glueball._interface.forecast import Forecast
from glueball._methods.correlators.two_level.job import MatrixElementJob
from glueball._methods.correlators.two_level.sampling import measurement_sweeps, sample_products
from glueball._sampling.thermalise import thermalised
from glueball._statistics.samples import ENOUGH_SAMPLES

_TRIAL_STATES, _TRIAL_SWEEPS = 16, 10


def forecasts(job: MatrixElementJob, error: float) -> Iterator[Forecast]:
    tuning, thickness = job.pilot(), job.slab
    probes, rng = job.settings.probes(job.parameters), (job.stream / "trial").generator()
    fields = thermalised(job.theory, job.T, tuning.chains, _TRIAL_SWEEPS, rng)
    started = time.process_time()
    sample_products(job.theory, list(probes.values()), fields, thickness, _TRIAL_STATES, 1, rng)
    nominal = (
        tuning.chains
        * measurement_sweeps(thickness, _TRIAL_STATES, job.theory.xi)
        * job.theory.sweep_seconds(job.T)
    )
    slowness = (time.process_time() - started) / nominal
    seconds = slowness * job.unit_seconds(tuning) / tuning.chains / tuning.measurements
    memory = worker_memory(job.memory())
    for name, own in job.energy_errors(tuning).items():
        configs = max(ENOUGH_SAMPLES * tuning.measurements, math.ceil((own / error) ** 2)) if own else None
        hours = configs and configs * seconds / 3600
        yield Forecast(job.method, job.T, (thickness,), name, configs, hours, seconds, memory, False)
