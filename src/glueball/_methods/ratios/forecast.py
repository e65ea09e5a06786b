"""A short trial of one job, and the cost that it forecasts for a target error."""

import math
import time
from itertools import count
from pathlib import Path

import numpy as np

from glueball._display.as_json import Json
from glueball._execution.memory import worker_memory
from glueball._interface.forecast import Forecast
from glueball._interface.job import Task, perform
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.samples import RatioSamples, ratio_samples
from glueball._methods.ratios.units import RatioTuning
from glueball._methods.ratios.variance import channel_variance, vacuum_variance
from glueball._sampling.light_states import LightState, find_light_states
from glueball._sampling.sources import LANES
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector
from glueball._theories.protocol import Fields, Leg, cut_slabs

_SAMPLING_SECONDS = 6
_SAMPLED_CONFIGS = 64
_FEWEST_CONFIGS = 20
_WELL_MEASURED = 8
_EFFORT = 3


def ratio_forecasts(job: RatioJob, error: float) -> list[Forecast]:
    pilot = perform(Task(job))
    stored = pilot.info["tuning"]
    tuning = RatioTuning.from_json(stored)
    fields = job.configurations(tuning.thermalisation.sweeps, 0, LANES).plain
    sectors = job.parameters.sectors(job.settings)
    channels = list(
        {channel: None for sector in sectors for channel in sector.channels if not channel.is_vacuum}
    )
    states = find_light_states(job.theory, fields, channels, (job.stream / "plan").generator(), _EFFORT)

    samples, seconds = _sample(job, pilot) or (None, _config_seconds(job, stored, tuning, fields))

    forecasts = []
    for sector in sectors:
        configs = _configs_needed(job, tuning, sector, states, samples, error)
        hours = configs and configs * seconds / 3600
        memory = worker_memory(job.memory())
        forecasts.append(
            Forecast(
                "ratio", job.T, job.thicknesses, sector.name, configs, hours, seconds, memory, bool(samples)
            )
        )
    return forecasts


def _sample(job: RatioJob, pilot: Record) -> tuple[RatioSamples, float] | None:
    """Real samples and the time of one, if enough for a variance are cheap."""
    stored = pilot.info["tuning"]
    units = job.units_for(stored, _SAMPLED_CONFIGS)
    if units * job.unit_seconds(stored) > _SAMPLING_SECONDS:
        return None
    folder = RunFolder(Path(), {})
    folder.add(pilot)
    for index in count():
        folder.add(perform(Task(job, stored, index)))
        seconds = folder.core_seconds - pilot.seconds
        if (index + 1) % units == 0 and seconds > _SAMPLING_SECONDS:
            break
    samples = ratio_samples(folder, job.name)
    return (samples, seconds / len(samples.configs)) if samples else None


def _config_seconds(job: RatioJob, stored: Json, tuning: RatioTuning, fields: Fields) -> float:
    """The nominal cost, corrected by timing a short leg."""
    slabs = cut_slabs(fields, job.thicknesses[0], periodic=True)[:, 0].copy()
    sweep = len(slabs) * job.theory.sweep_seconds(job.thicknesses[0])
    leg = Leg(max(24, round(0.5 / sweep)))
    started = time.process_time()
    job.theory.anneal(slabs, slabs[:, -1:].copy(), leg, (job.stream / "timing").generator())
    slowness = (time.process_time() - started) / (leg.sweeps * sweep)
    preparation = tuning.thermalisation.sweeps + (tuning.guide.sweeps if tuning.guide else 0)
    legs = job.unit_seconds(stored) * len(tuning.parts) / tuning.configs_per_group
    return slowness * (legs + preparation * job.theory.sweep_seconds(job.T))


def _configs_needed(
    job: RatioJob,
    tuning: RatioTuning,
    sector: Sector,
    states: dict[Channel, LightState],
    samples: RatioSamples | None,
    error: float,
) -> int | None:
    """The target is the error of the energy, or of the ratio itself in a sector that holds the vacuum."""
    signal = variance = 0.0
    for family, tuned in zip(job.families, tuning.families, strict=True):
        for channel in set(family.channels) & set(sector.channels):
            if channel.is_vacuum:
                variance += vacuum_variance(tuning, tuned.plan)
            elif channel in states:
                vacuum = samples.channel_ratio(channel.vacuum).mean() if samples else tuned.plan.baseline
                ratio = channel.dimension * vacuum * math.exp(-states[channel].energy * job.T)
                orientations = len(family.orientations(channel))
                variance += channel_variance(tuning, tuned.plan, channel, family.group, ratio, orientations)
                signal += ratio
    if samples:
        values = samples.ratio(sector)
        variance = values.var(ddof=1)
        if values.mean() > _WELL_MEASURED * np.sqrt(variance / len(values)):
            signal = values.mean()
    tolerance = error if sector.holds_vacuum else error * job.T * signal
    return max(_FEWEST_CONFIGS, math.ceil(variance / tolerance**2)) if tolerance**2 > 0 else None
