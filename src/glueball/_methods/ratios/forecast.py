"""A short trial of one job, and the cost that it forecasts for a target error."""

import math
import time
from itertools import count
from pathlib import Path

import numpy as np

from glueball._execution.memory import worker_memory
from glueball._interface.forecast import Forecast
from glueball._interface.job import Task, perform
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.samples import RatioSamples, ratio_samples
from glueball._methods.ratios.units import Expectation, RatioTuning
from glueball._sampling.slabs import tiles
from glueball._sampling.thermalise import thermalised
from glueball._statistics.samples import ENOUGH_SAMPLES
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._symmetry.sector import Sector

_SAMPLING_SECONDS, _TIMING_SECONDS = 6, 3
_SAMPLED_CONFIGS = 64
_WELL_MEASURED = 8
_TIMING_SWEEPS = 10


def ratio_forecasts(job: RatioJob, error: float) -> list[Forecast]:
    pilot = perform(Task(job))
    tuning = job.tuning_of(pilot)
    # No variance of samples from unsafe slabs is to be believed.
    sampled = None if tuning.objection else _sample(job, pilot)
    samples, seconds = sampled or (None, _config_seconds(job, tuning))
    forecasts, levels, memory = [], tuning.levels, worker_memory(job.memory())
    for sector, expected in zip(job.parameters.sectors(job.settings), tuning.expectations, strict=True):
        configs = _configs_needed(sector, expected, samples, error, job.T)
        forecasts.append(
            Forecast(
                "ratio",
                job.T,
                levels.tiling or levels.thicknesses,
                sector.name,
                configs,
                configs and configs * seconds / 3600,
                seconds,
                memory,
                bool(samples),
                levels.outermost,
                estimator=tuning.estimator,
            )
        )
    return forecasts


def _sample(job: RatioJob, pilot: Record) -> tuple[RatioSamples, float] | None:
    """Real samples and the time of one, if enough for a variance are cheap."""
    tuning = job.tuning_of(pilot)
    units = job.units_for(tuning, _SAMPLED_CONFIGS)
    if units * job.unit_seconds(tuning) > _SAMPLING_SECONDS:
        return None
    folder = RunFolder(Path(), {})
    folder.add(pilot)
    for index in count():
        folder.add(perform(Task(job, pilot, index)))
        seconds = folder.core_seconds - pilot.seconds
        if (index + 1) % units == 0 and seconds > _SAMPLING_SECONDS:
            break
    samples = ratio_samples(folder, job.T)
    return (samples, seconds / len(samples.configs)) if samples else None


def _config_seconds(job: RatioJob, tuning: RatioTuning) -> float:
    """The nominal cost, corrected by a timing."""
    theory, first, rng = job.theory, tuning.families[0], (job.stream / "timing").generator()
    fields = thermalised(theory, job.T, min(tuning.configs_per_group, tuning.batch), _TIMING_SWEEPS, rng)
    slabs = tiles(fields, tuning.levels.innermost, first.thickness)
    started = time.process_time()
    nominal = first.plan.rehearse(theory, slabs, _TIMING_SECONDS, rng)
    slowness = (time.process_time() - started) / nominal
    return slowness * (
        tuning.config_seconds(theory) + tuning.thermalisation.sweeps * theory.sweep_seconds(job.T)
    )


def _configs_needed(
    sector: Sector, expected: Expectation, samples: RatioSamples | None, error: float, T: int
) -> int | None:
    """The target is the error of the energy, or of the ratio itself in a sector that holds the vacuum."""
    signal, variance = expected.signal, expected.variance
    if samples:
        values = samples.ratio(sector)
        signal, variance = signal * samples.channel_ratio(sector.vacuum).mean(), values.var(ddof=1)
        if values.mean() > _WELL_MEASURED * np.sqrt(variance / len(values)):
            signal = values.mean()
    tolerance = error if sector.holds_vacuum else error * T * signal
    if variance is None or not tolerance**2 > 0:
        return None
    return max(ENOUGH_SAMPLES, math.ceil(variance / tolerance**2))
