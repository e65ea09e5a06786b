"""The pilot of the ratios: it fixes the slabs, the walks and what is subtracted, before the first sample."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

from glueball._interface.job import Job
from glueball._methods.ratios.hopping.plan import tune_hops
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.sampling.tiling import choose_tiling, even_tilings
from glueball._methods.ratios.sampling.tuning import WalkTuner, slab_model, tiled_levels, tune_levels
from glueball._methods.ratios.settings import Ratios
from glueball._methods.ratios.subtraction.plan import Source, plan_subtraction
from glueball._methods.ratios.units import RatioTuning, lay_out
from glueball._sampling.light_states import LightState, find_light_states
from glueball._sampling.sources import LANES
from glueball._sampling.thermalise import Thermalisation, thermalised
from glueball._symmetry.channel import Channel

_SHORTEST_COLD_LATTICE = 12
_LOOKING_EFFORT = 3
# The expansion needs the excited states to weigh little in a slab. Asked for, it is tried all the same.
_HEAVIEST_STATE_IN_A_SLAB = 0.4


def tune_ratios(job: Job, families: Sequence[Family], *, for_passenger: bool) -> RatioTuning:
    """A passenger multiplies whole slabs, so with one the walks are tuned as without subtraction."""
    theory, settings = job.theory, job.parameters.required(Ratios)
    choices, targets = settings.choices(), [channel for family in families for channel in family.channels[1:]]
    thermalisation, fields = job.thermalise()
    levels = fixed_levels(settings, job.T, thermalisation.pilot_sweeps)
    may_cut = levels.thicknesses[0] < job.T if levels else len(even_tilings(job.T)) > 1
    states = _light_states(job, families, thermalisation) if targets and may_cut else {}
    if not levels:
        tiling = choose_tiling(theory, job.T, states, targets) if targets and may_cut else (job.T,)
        levels = tiled_levels(tiling, thermalisation.pilot_sweeps)
    levels = replace(
        levels,
        samples=tuple(settings.inner_samples or levels.samples),
        sweeps=settings.inner_sweeps or levels.sweeps,
    )

    sources = _sources(job, levels, states)
    subtracted = [] if for_passenger else [source.channel for source in sources]
    tuner = WalkTuner(theory, fields, levels, thermalisation.sweeps, states, subtracted, choices)
    hopped = [family for family in families if choices.hopping and family.targets]
    plans = {
        (family, thickness): plan
        for number, family in enumerate(hopped)
        for thickness, plan in tune_hops(tuner, family, job.stream / "pilot" / "hops" / number).items()
    }
    plans |= {
        (family, thickness): tuner.tune(family, thickness, job.stream / "pilot" / number)
        for number, (family, thickness) in enumerate(product(families, levels.annealed))
        if family not in hopped
    }
    tuning = lay_out(theory, thermalisation, levels, plans, single=bool(job.files))
    if (
        choices.guided
        and len(levels.outermost) > 1
        and (model := slab_model(theory, states, min(levels.outermost)))
    ):
        tuning = replace(tuning, orbit_states=model.states)
    if not sources:
        return tuning
    family_of = {channel: family for family in families for channel in family.channels}
    remainders = [tuning.product_variance(family_of[s.channel], s.state, subtracted=True) for s in sources]
    configs, lightest = tuning.configs_per_group, min(state.energy for state in states.values())
    seconds = tuning.group_seconds(theory) / configs
    return replace(
        tuning, subtraction=plan_subtraction(theory, sources, lightest, levels, remainders, seconds, configs)
    )


def fixed_levels(settings: Ratios, T: int, thermalisation: int) -> Levels | None:
    """None where the run file leaves the slabs to the pilot."""
    if tiling := settings.tiling_for(T):
        return tiled_levels(tiling, thermalisation)
    return tune_levels(T, tuple(settings.slabs), thermalisation) if settings.slabs else None


def cold_extent(T: int) -> int:
    """Of the lattice on which the pilot looks for the light states, since the run's own may be hot."""
    return max(T, _SHORTEST_COLD_LATTICE)


def _light_states(
    job: Job, families: Sequence[Family], thermalisation: Thermalisation
) -> dict[Channel, LightState]:
    rng = (job.stream / "states").generator()
    fields = thermalised(job.theory, cold_extent(job.T), LANES, thermalisation.pilot_sweeps, rng)
    channels = [channel for family in families for channel in family.channels] + job.theory.light_channels
    return find_light_states(job.theory, fields, list(dict.fromkeys(channels)), rng, _LOOKING_EFFORT)


def _sources(job: Job, levels: Levels, states: Mapping[Channel, LightState]) -> list[Source]:
    settings = job.parameters.required(Ratios)
    if settings.subtract is False or len(levels.innermost) == 1 or not states:
        return []
    heaviest = math.exp(-min(state.energy for state in states.values()) * min(levels.innermost))
    if not settings.subtract and (settings.choices().published or heaviest > _HEAVIEST_STATE_IN_A_SLAB):
        return []
    channels = {sector.lone_channel: None for sector in job.parameters.sectors(settings)}
    return [
        Source(states[c], states.get(c.vacuum)) for c in channels if c and c in states and not c.is_vacuum
    ]
