"""What an error on t0/a² costs, from the pilot's scatter and one timed measurement."""

import math
import time

from glueball._execution.memory import worker_memory
from glueball._interface.forecast import Forecast
from glueball._methods.flow.job import FlowJob
from glueball._methods.flow.pilot import PILOT_CONFIGS
from glueball._sampling.flowing import measure_flow
from glueball._sampling.thermalise import starts_hot
from glueball._statistics.samples import ENOUGH_SAMPLES

_TRIAL_SECONDS, _USUAL_SWEEPS_PER_CONFIG, _MOST_TRIAL_CONFIGS = 20, 250, 64


def flow_forecast(job: FlowJob, error: float) -> Forecast:
    affordable = int(_TRIAL_SECONDS / (_USUAL_SWEEPS_PER_CONFIG * job.theory.sweep_seconds(job.T)))
    tuning = job.pilot(min(max(affordable, PILOT_CONFIGS), _MOST_TRIAL_CONFIGS))
    length = job.settings.measurements
    rng = (job.stream / "trial").generator()
    fields = job.theory.start(starts_hot(tuning.chains), job.T, rng)
    started = time.process_time()
    job.theory.update(fields, tuning.sweeps, rng)
    updated = time.process_time()
    measure_flow(job.theory, fields, job.intervals(tuning), tuning.xi)
    updating = (updated - started) * (1 + (tuning.thermalisation / tuning.sweeps - 1) / length)
    # Once a unit, one configuration is flowed again with twice the steps, and perhaps another weight.
    again = 2 if job.theory.action.isotropic else 3
    flowing = (time.process_time() - updated) * (1 + again / (tuning.chains * length))
    seconds, configs = (updating + flowing) / tuning.chains, None
    if tuning.error is not None:
        configs = max(ENOUGH_SAMPLES * length, math.ceil((tuning.error / error) ** 2))
    hours = configs and configs * seconds / 3600
    return Forecast("flow", job.T, (), "t0/a^2", configs, hours, seconds, worker_memory(job.memory()), True)
