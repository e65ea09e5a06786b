"""Warnings about one folder's ratios: missing or too few samples, hasty legs, and stuck chains."""

from collections.abc import Iterator

from glueball._interface.checks import ensemble_warnings
from glueball._interface.job import job_name, stored_tuning, stored_units
from glueball._interface.stored import StoredRun
from glueball._methods.ratios.samples import RatioSamples, acceptance_name, stored_ratios
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._methods.ratios.settings import Ratios
from glueball._methods.ratios.units import FamilyTuning, by_group, is_mismatched
from glueball._statistics.samples import FEWEST_SAMPLES

_WILDEST_LEG_VARIANCE = 1.5
_LOWEST_ACCEPTANCE = 0.15


def run_warnings(run: StoredRun) -> Iterator[str]:
    for T in run.parameters.lattice.T if run.parameters.section(Ratios) else ():
        job = job_name("ratios", T)
        if not stored_tuning(run.folder, job):
            yield f"{run.folder.path} has no pilot at T = {T} yet: give one call more minutes"
            continue
        if any(map(is_mismatched, by_group(stored_units(run.folder, job).values()))):
            yield (
                f"{run.folder.path} leaves out configurations at T = {T} whose parts came from machines that "
                "round differently: run again, on one kind of machine, to redo them"
            )
        if not (samples := stored_ratios(run).get(T)):
            yield f"{run.folder.path} has no complete configuration at T = {T} yet: run it for longer"
            continue
        if len(samples.configs) < FEWEST_SAMPLES:
            yield (
                f"{run.folder.path} has too few configurations at T = {T} for an error bar "
                f"({len(samples.configs)}), so they are left out: run it for longer"
            )
        yield from ensemble_warnings(run, "ratios", T, samples.configs, samples.measured)
        for family in samples.tuning.families:
            yield from _leg_warnings(run, T, family.plan.opening or family.plan)
            if family.plan.opening:
                yield from _stuck_chains(run, T, samples, family)
        yield from _unsubtracted(run, T, samples)


def _leg_warnings(run: StoredRun, T: int, plan: WalkPlan) -> Iterator[str]:
    for key, leg in zip(("steps", "move_steps"), plan.legs, strict=False):
        if plan.zeta > _WILDEST_LEG_VARIANCE * leg.sweeps:
            yield (
                f"heavy-tailed weights at L = {run.L}, T = {T}: with {leg.sweeps} sweeps a leg, their "
                f"logarithm has a variance near {plan.zeta / leg.sweeps:.1f}; "
                f"set [ratios] {key} to {int(2 * plan.zeta)} or more"
            )


def _stuck_chains(run: StoredRun, T: int, samples: RatioSamples, family: FamilyTuning) -> Iterator[str]:
    """A chain that hardly moves gives a ratio near 1 in size, and the product then has heavy tails."""
    acceptance = samples.measured[acceptance_name(family.channels[0], family.thickness)].mean()
    if acceptance < _LOWEST_ACCEPTANCE:
        yield (
            f"only {acceptance:.0%} of the hops were accepted in the slabs of {family.thickness} at "
            f"L = {run.L}, T = {T}, so their ratios are noisy: raise [ratios] move_steps, "
            "or use thicker slabs"
        )


def _unsubtracted(run: StoredRun, T: int, samples: RatioSamples) -> Iterator[str]:
    settings = run.parameters.required(Ratios)
    for sector in run.parameters.sectors(settings):
        asked = settings.subtract and len(samples.tuning.levels.innermost) > 1 and not sector.holds_vacuum
        if asked and not samples.expansion(sector):
            yield (
                f"nothing is subtracted in {sector.name} at L = {run.L}, T = {T}: the pilot saw no signal in "
                "its operators, so the plain estimate is given"
            )
