"""What an error costs by the standard method, from a short trial."""

import math
import time

from glueball._execution.memory import worker_memory
from glueball._interface.forecast import Forecast
from glueball._interface.job import Task, perform
from glueball._methods.variational.job import VariationalJob
from glueball._methods.variational.states import variational_spectrum
from glueball._sampling.sources import LANES

_TRIAL_MEASUREMENTS = 8


def variational_forecasts(job: VariationalJob, error: float) -> list[Forecast]:
    """The target is the error of the effective energy between t = 1 and 2."""
    tuning = job.pilot()
    sweeps = tuning["thermalisation"]["sweeps"]
    started = time.process_time()
    job.configurations(sweeps, 0, LANES)
    thermalising = time.process_time() - started
    trial = perform(Task(job, tuning | {"measurements": _TRIAL_MEASUREMENTS}))
    seconds = (trial.seconds / _TRIAL_MEASUREMENTS + thermalising / tuning["measurements"]) / LANES
    forecasts = []
    for sector in job.parameters.sectors(job.settings):
        states = variational_spectrum({"trial": trial.arrays}, sector.channels, job.T)[sector.channels[0]]
        configs = None
        if states and states[0].effective:
            first = states[0].effective[0]
            # The noise of a correlator hardly changes with t, while its signal falls.
            configs = math.ceil(
                LANES * _TRIAL_MEASUREMENTS * (first.dvalue * math.exp(first.value) / error) ** 2
            )
        hours = configs and configs * seconds / 3600
        forecasts.append(
            Forecast(
                "variational",
                job.T,
                (),
                sector.name,
                configs,
                hours,
                seconds,
                worker_memory(job.memory()),
                True,
            )
        )
    return forecasts
