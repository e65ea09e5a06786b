"""Warnings about one folder's ratios: missing or too few samples, and settings that are not safe."""

from collections.abc import Iterator

from glueball._interface.checks import ensemble_warnings
from glueball._interface.stored import StoredRun
from glueball._methods.ratios.groups import groups_of
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.samples import RatioSamples, stored_ratios
from glueball._methods.ratios.settings import Ratios
from glueball._statistics.doubts import Doubt, doubts_on
from glueball._statistics.samples import FEWEST_SAMPLES


def run_warnings(run: StoredRun) -> Iterator[str | Doubt]:
    for T in run.parameters.lattice.T if run.parameters.section(Ratios) else ():
        if not (stored := RatioJob.stored(run.folder, T)):
            yield f"{run.folder.path} has no pilot at T = {T} yet: run it again"
            continue
        if any(group.is_mismatched for group in groups_of(stored.tuning, stored.units)):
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
        yield from doubts_on(_doubts(run, T, samples), method="ratio", L=run.L, T=T)
        yield from _unsubtracted(run, T, samples)


def _doubts(run: StoredRun, T: int, samples: RatioSamples) -> Iterator[str]:
    lattice, tuning = f"L = {run.L}, T = {T}", samples.tuning
    yield from ensemble_warnings(run, T, tuning.thermalisation, samples.configs, samples.measured)
    if tuning.objection:
        yield (
            f"the slabs at {lattice} are too thin for the {tuning.estimator} estimator: {tuning.objection}; "
            "leave the slabs, or the estimator and its counts, to the pilot"
        )
    for family in tuning.families:
        yield from family.plan.haste(lattice)


def _unsubtracted(run: StoredRun, T: int, samples: RatioSamples) -> Iterator[str]:
    settings = run.parameters.required(Ratios)
    for sector in run.parameters.sectors(settings):
        asked = settings.subtract and len(samples.tuning.levels.innermost) > 1 and not sector.holds_vacuum
        if asked and not samples.expansion(sector):
            yield (
                f"nothing is subtracted in {sector.name} at L = {run.L}, T = {T}: the pilot saw no signal in "
                "its operators, so the plain estimate is given"
            )
