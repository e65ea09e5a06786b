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
from glueball._methods.ratios.pilot import cold_extent
from glueball._methods.ratios.samples import RatioSamples, ratio_samples
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.multilevel import tiles
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._methods.ratios.units import RatioTuning
from glueball._sampling.light_states import LightState, find_light_states
from glueball._sampling.sources import LANES
from glueball._sampling.thermalise import thermalised
from glueball._statistics.samples import ENOUGH_SAMPLES
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector
from glueball._theories.protocol import Fields, Leg

_SAMPLING_SECONDS, _TIMING_SECONDS = 6, 1
_SAMPLED_CONFIGS = 64
_WELL_MEASURED = 8
_EFFORT = 3


def ratio_forecasts(job: RatioJob, error: float) -> list[Forecast]:
    pilot = perform(Task(job))
    stored = pilot.info["tuning"]
    tuning = RatioTuning.from_json(stored)
    rng = (job.stream / "plan").generator()
    fields = thermalised(job.theory, cold_extent(job.T), LANES, tuning.thermalisation.pilot_sweeps, rng)
    sectors = job.parameters.sectors(job.settings)
    channels = list(
        {channel: None for sector in sectors for channel in sector.channels if not channel.is_vacuum}
    )
    states = find_light_states(job.theory, fields, channels, rng, _EFFORT)

    samples, seconds = _sample(job, pilot) or (None, _config_seconds(job, tuning, fields))

    forecasts, levels = [], tuning.levels
    for sector in sectors:
        configs = _configs_needed(job, tuning, sector, states, samples, error)
        hours = configs and configs * seconds / 3600
        memory = worker_memory(job.memory())
        forecasts.append(
            Forecast(
                "ratio",
                job.T,
                levels.tiling or levels.thicknesses,
                sector.name,
                configs,
                hours,
                seconds,
                memory,
                bool(samples),
                levels.outermost,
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


def _config_seconds(job: RatioJob, tuning: RatioTuning, fields: Fields) -> float:
    """The nominal cost, corrected by timing a short leg."""
    thickness = tuning.levels.annealed[0]
    slabs = tiles(fields, [thickness], thickness)
    sweep = len(slabs) * job.theory.sweep_seconds(thickness)
    leg, rng = Leg(max(24, round(_TIMING_SECONDS / sweep))), (job.stream / "timing").generator()
    started = time.process_time()
    if (plan := tuning.families[0].plan).opening:
        # A short hop spends much of its time on the gauge, so a whole one is timed if it fits.
        leg = Leg(min(plan.legs[0].steps, leg.steps // 2 * 2))
        job.theory.hop(slabs, slabs[:, -1:].copy(), leg.steps, rng)
    else:
        job.theory.anneal(slabs, slabs[:, -1:].copy(), leg, rng)
    slowness = (time.process_time() - started) / (leg.sweeps * sweep)
    preparation = tuning.thermalisation.sweeps * job.theory.sweep_seconds(job.T)
    return slowness * (tuning.group_seconds(job.theory) / tuning.configs_per_group + preparation)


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
    for channel in sector.channels:
        tuned = next(family for family in tuning.families if str(channel) in family.channels)
        if channel.is_vacuum:
            variance += _vacuum_variance(tuning, tuned.plan)
        elif channel in states:
            vacuum = samples.channel_ratio(channel.vacuum).mean() if samples else tuned.plan.baseline
            ratio = channel.dimension * vacuum * math.exp(-states[channel].energy * job.T)
            variance += ratio**2 * relative_variance(tuning, job.family_of(tuned), states[channel], sector)
            signal += ratio
    if samples:
        values = samples.ratio(sector)
        variance = values.var(ddof=1)
        if values.mean() > _WELL_MEASURED * np.sqrt(variance / len(values)):
            signal = values.mean()
    tolerance = error if sector.holds_vacuum else error * job.T * signal
    return max(ENOUGH_SAMPLES, math.ceil(variance / tolerance**2)) if tolerance**2 > 0 else None


def relative_variance(tuning: RatioTuning, family: Family, state: LightState, sector: Sector) -> float:
    """The model's, for one configuration, and for a channel of the sector whose lightest state that is."""
    plan = tuning.subtraction
    if not (plan and sector.lone_channel and (source := plan.source(state.channel))):
        return tuning.product_variance(family, state, subtracted=False)
    known = plan.known_variance(source, family.group, tuning.levels, tuning.configs_per_group)
    return known + tuning.product_variance(family, state, subtracted=True)


def _vacuum_variance(tuning: RatioTuning, plan: WalkPlan) -> float:
    if plan.opening:
        return plan.opening.variance / plan.opening.walks
    one_leg = len(plan.legs) == 1
    variance = plan.variance if one_leg else plan.baseline**2 * math.expm1(plan.zeta / plan.legs[0].sweeps)
    return variance / plan.walks / math.prod(tuning.levels.shape)
