"""The pilot of the ratios. It fixes the slabs, the estimator, its counts and what is subtracted."""

import math
from collections.abc import Sequence
from dataclasses import replace

from glueball._device import device
from glueball._errors import GlueballError
from glueball._interface.job import Job
from glueball._methods.ratios.estimators import Estimator
from glueball._methods.ratios.expectation import expect, relative_variance
from glueball._methods.ratios.passenger import passenger_of
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.sampling.tiling import choose_tiling, even_tilings, is_wide
from glueball._methods.ratios.sampling.tuning import WalkTuner, tiled_levels, tune_levels
from glueball._methods.ratios.settings import Ratios
from glueball._methods.ratios.subtraction.plan import Source, plan_subtraction
from glueball._methods.ratios.units import RatioTuning, lay_out
from glueball._sampling.light_states import LightStates, look_until_sure
from glueball._sampling.thermalise import PILOT_CHAINS, Thermalisation, thermalised

_SHORTEST_COLD_LATTICE = 12  # in spatial spacings
_LOOKING_EFFORT = 3
# The expansion needs the excited states to weigh little in a slab. Asked for, it is tried all the same.
_HEAVIEST_STATE_IN_A_SLAB = 0.4
# They span fewer slabs than a ratio, so their remainders are smaller and want a better known part.
_LONG_SHARE_FOR_CORRELATORS = 0.2


class Pilot:
    def __init__(self, job: Job, families: list[Family]) -> None:
        self._job, self._theory, self._families = job, job.theory, families
        self._settings = job.parameters.required(Ratios)
        self._sectors = job.parameters.sectors(self._settings)
        self._targets = {channel: family for family in families for channel in family.channels[1:]}
        self._kinds = self._settings.estimators()
        self._is_forced = len(self._kinds) == 1
        self._passenger = passenger_of(job.parameters)
        self._fewest_slabs = self._passenger.fewest_slabs(job.parameters, job.T) if self._passenger else 1

    def check_slabs(self) -> None:
        """Refuses those that are too thin whatever the light states are."""
        levels = fixed_levels(self._settings, self._job.T, 0)
        self._safe_kinds(
            levels.innermost if levels else even_tilings(self._job.T)[self._fewest_slabs - 1], {}
        )

    def tune(self) -> RatioTuning:
        job, settings = self._job, self._settings
        self.check_slabs()
        thermalisation, fields = job.thermalise()
        states = self._light_states(thermalisation)
        levels = self._levels(states, thermalisation.pilot_sweeps)
        kinds, sources = self._safe_kinds(levels.innermost, states), self._sources(levels, states)
        subtracted = [source.channel for source in sources]
        sweeps, stream = thermalisation.sweeps, job.stream / "pilot"
        tuner = WalkTuner(
            self._theory, fields, levels, sweeps, states, subtracted, settings.choices(), stream
        )
        L = self._theory.group.L
        # A file is hopped on its own, which wastes a device that cannot split it.
        if not (self._targets and is_wide(self._theory)) or (
            job.files and not device().splits(self._theory.action, L)
        ):
            kinds = kinds[:1]  # no forecast would hold
        tuning = self._cheapest(tuner, [self._tuned(kind, tuner, thermalisation) for kind in kinds])
        tuning = self._with_subtraction(tuner, tuning, sources) if sources else tuning
        expectations = tuple(expect(tuner, tuning, self._families, sector) for sector in self._sectors)
        passenger = self._passenger.tune(job.parameters, tuning) if self._passenger else None
        return replace(tuning, expectations=expectations, passenger=passenger)

    def _levels(self, states: LightStates, thermalisation: int) -> Levels:
        settings, T, targets = self._settings, self._job.T, list(self._targets)
        levels = fixed_levels(settings, T, thermalisation) or tiled_levels(
            choose_tiling(self._theory, T, states, targets, self._fewest_slabs) if targets else (T,),
            thermalisation,
        )
        samples = tuple(settings.inner_samples or levels.samples)
        return replace(levels, samples=samples, sweeps=settings.inner_sweeps or levels.sweeps)

    def _light_states(self, thermalisation: Thermalisation) -> LightStates:
        """Looks for longer while the energies' errors could change the slabs, or whether to subtract."""
        theory, rng = self._theory, (self._job.stream / "states").generator()
        if not self._targets and len(self._levels({}, 0).innermost) == 1:
            return {}
        fields = thermalised(
            theory, cold_extent(self._job.T, theory.xi), PILOT_CHAINS, thermalisation.pilot_sweeps, rng
        )
        wanted = [channel for family in self._families for channel in family.channels]
        channels = list(dict.fromkeys(wanted + theory.light_channels))

        def decisions(states: LightStates) -> tuple[Levels, bool]:
            levels = self._levels(states, 0)
            return levels, bool(self._sources(levels, states))

        return look_until_sure(theory, fields, channels, rng, decisions, _LOOKING_EFFORT)

    def _safe_kinds(self, tiling: Sequence[int], states: LightStates) -> list[type[Estimator]]:
        """One that the run file names is used, safe or not."""

        def objections(tiling: Sequence[int]) -> list[str | None]:
            return [kind.objection(self._theory, tiling, states, self._families) for kind in self._kinds]

        found, T = objections(tiling), self._job.T
        if self._is_forced or not all(found):
            return [
                kind for kind, reason in zip(self._kinds, found, strict=True) if self._is_forced or not reason
            ]
        safe = next(d for d in range(1, T + 1) if T % d == 0 and not all(objections([d] * (T // d))))
        too_few = f", but [correlators] needs {self._fewest_slabs} slabs: lengthen T"
        raise GlueballError(
            f"[ratios] the slabs {' + '.join(map(str, tiling))} are too thin at L = {self._theory.group.L}, "
            f"T = {T}: {found[-1]}. The thinnest equal slabs that are safe there are slabs = [{safe}]"
            f"{too_few if T // safe < self._fewest_slabs else ''}"
        )

    def _sources(self, levels: Levels, states: LightStates) -> list[Source]:
        asked = self._settings.subtract
        if asked is False or len(levels.innermost) == 1 or not states:
            return []
        heaviest = math.exp(-min(state.energy for state in states.values()) * min(levels.innermost))
        if not asked and (self._kinds[0].published or heaviest > _HEAVIEST_STATE_IN_A_SLAB):
            return []
        channels = dict.fromkeys(sector.lone_channel for sector in self._sectors)
        return [
            Source(states[c], states.get(c.vacuum)) for c in channels if c and c in states and not c.is_vacuum
        ]

    def _tuned(self, kind: type[Estimator], tuner: WalkTuner, thermalisation: Thermalisation) -> RatioTuning:
        theory, levels = self._theory, tuner.levels
        plans = {(f, d): plan for f in self._families for d, plan in kind.tune(tuner, f).items()}
        return replace(
            lay_out(theory, thermalisation, levels, plans, single=bool(self._job.files)),
            orbit_states=kind.orbit_states(tuner),
            objection=kind.objection(theory, levels.innermost, tuner.states, self._families),
        )

    def _cheapest(self, tuner: WalkTuner, tunings: list[RatioTuning]) -> RatioTuning:
        """Noise times noise favours whichever spends more on a configuration, so all are given the same."""
        common = min(tuning.config_seconds(self._theory) for tuning in tunings)

        def log_variance(tuning: RatioTuning) -> float:
            effort = common / tuning.config_seconds(self._theory)
            return sum(
                math.log(
                    relative_variance(tuner, tuning, f, c, subtracted=c in tuner.subtracted, effort=effort)
                )
                for c, f in self._targets.items()
            )

        return min(tunings, key=log_variance) if tunings[1:] else tunings[0]

    def _with_subtraction(self, tuner: WalkTuner, tuning: RatioTuning, sources: list[Source]) -> RatioTuning:
        remainders = [
            relative_variance(tuner, tuning, self._targets[s.channel], s.channel, subtracted=True)
            for s in sources
        ]
        lightest = min(state.energy for state in tuner.states.values())
        cost = tuning.config_seconds(self._theory), tuning.configs_per_group, tuning.long_chains
        share = _LONG_SHARE_FOR_CORRELATORS if self._passenger else 0
        plan = plan_subtraction(self._theory, sources, lightest, tuner.levels, remainders, *cost, share)
        return replace(tuning, subtraction=plan)


def fixed_levels(settings: Ratios, T: int, thermalisation: int) -> Levels | None:
    """None where the run file leaves the slabs to the pilot."""
    if tiling := settings.tiling_for(T):
        return tiled_levels(tiling, thermalisation)
    return tune_levels(T, tuple(settings.slabs), thermalisation) if settings.slabs else None


def cold_extent(T: int, xi: float) -> int:
    """Of the lattice on which the pilot looks for the light states, since the run's own may be hot."""
    return max(T, round(_SHORTEST_COLD_LATTICE * max(1, xi)))
