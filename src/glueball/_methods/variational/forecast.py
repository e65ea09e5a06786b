"""What an error costs by the standard method, from the pilot's trial and a few timed measurements."""

import math
import time

from glueball._device import device
from glueball._execution.memory import worker_memory
from glueball._interface.forecast import Forecast
from glueball._methods.variational.job import VariationalJob
from glueball._methods.variational.tuning import PILOT_CHAINS
from glueball._sampling.pace import measured_pace

_TIMED_MEASUREMENTS = 6


def variational_forecasts(job: VariationalJob, error: float) -> list[Forecast]:
    """The target is the error of the effective energy over the second step: from t = 1 to 2, if isotropic."""
    tuning, fields = job.look()
    assert fields is not None and tuning.thermalisation
    started = time.process_time()
    job.trial(tuning, fields, _TIMED_MEASUREMENTS)
    measuring = (time.process_time() - started) / (PILOT_CHAINS * _TIMED_MEASUREMENTS)
    sweep = measured_pace(job.theory, device()) * job.theory.sweep_seconds(job.T)
    seconds = measuring + sweep * tuning.thermalisation.sweeps / tuning.measurements
    forecasts, memory = [], worker_memory(job.memory())
    for sector in job.parameters.sectors(job.settings):
        own = job.errors(tuning).get(sector.name)
        configs = math.ceil((own / error) ** 2) if own else None
        cost = configs, configs and configs * seconds / 3600, seconds, memory
        forecasts.append(Forecast(job.method, job.T, (), sector.name, *cost, sampled=True))
    return forecasts
