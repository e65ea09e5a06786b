"""Warnings about a run as a whole: damage, too few samples, poor thermalisation and hasty legs."""

from collections.abc import Iterator

import numpy as np
from pyerrors import Obs
from scipy import stats

from glueball._interface.job import Arrays, Json, job_name, stored_tuning, stored_units
from glueball._interface.stored import StoredRun
from glueball._methods.ratios.analysis.ratios import FEWEST_CONFIGS
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._methods.ratios.units import by_group, is_mismatched
from glueball._statistics.linear import analysed
from glueball._statistics.notation import with_error

ENOUGH_SAMPLES = 20
_FALSE_ALARM_RATE = 1e-4
_WILDEST_LEG_VARIANCE = 1.5
_PLAQUETTE_SIGMAS = 5


def run_warnings(run: StoredRun) -> Iterator[str]:
    yield from run.folder.damage
    for T in run.parameters.lattice.T if run.parameters.ratios else ():
        job = job_name("ratios", T)
        if not stored_tuning(run.folder, job):
            yield f"{run.folder.path} has no pilot at T = {T} yet: give one call more minutes"
            continue
        if any(map(is_mismatched, by_group(stored_units(run.folder, job).values()))):
            yield (
                f"{run.folder.path} leaves out configurations at T = {T} whose parts came from machines that "
                "round differently: run again, on one kind of machine, to redo them"
            )
        if not (samples := run.ratios.get(T)):
            yield f"{run.folder.path} has no complete configuration at T = {T} yet: run it for longer"
            continue
        if len(samples.configs) < FEWEST_CONFIGS:
            yield (
                f"{run.folder.path} has too few configurations at T = {T} for an error bar "
                f"({len(samples.configs)}), so they are left out: run it for longer"
            )
        yield from _ensemble_warnings(run, "ratios", T, samples.configs, samples.measured)
        for family in samples.tuning.families:
            yield from _leg_warnings(run, T, family.plan)
    if run.parameters.variational:
        chains = len(next(iter(run.variational.values()), ()))
        if chains < ENOUGH_SAMPLES:
            yield f"{run.folder.path} has too few samples ({chains}) for the standard method: run for longer"
        if chains:
            T = run.parameters.variational_T
            yield from _ensemble_warnings(run, "variational", T, np.arange(chains), run.variational)


def _ensemble_warnings(
    run: StoredRun, method: str, T: int, configs: np.ndarray, measured: Arrays
) -> Iterator[str]:
    tuning = stored_tuning(run.folder, job_name(method, T))
    if not tuning:
        return
    pilot, where = tuning["thermalisation"], f"L = {run.L}, T = {T}"
    if run.parameters.ensemble.files:
        yield from _plaquette_warnings(run, pilot, measured["monitor plaquette"])
        return
    advice = (
        f"set [lattice] thermalisation = {4 * max(pilot['sweeps'], pilot['pilot_sweeps'] // 4)} in a new run"
    )
    if not pilot["settled"]:
        sweeps = pilot["pilot_sweeps"]
        yield f"poor thermalisation at {where}: the pilot had not settled after {sweeps} sweeps; {advice}"
        return
    hot = configs % 2 == 1
    for name in pilot["monitors"] if min(hot.sum(), (~hot).sum()) >= 2 else ():
        values = measured[f"monitor {name}"]
        if stats.ttest_ind(values[hot], values[~hot], equal_var=False).pvalue < _FALSE_ALARM_RATE:
            yield (
                f"poor thermalisation at {where}: the {name} is {values[hot].mean():.4g} after hot starts "
                f"and {values[~hot].mean():.4g} after cold ones; {advice}"
            )
            return


def _plaquette_warnings(run: StoredRun, pilot: Json, plaquettes: np.ndarray) -> Iterator[str]:
    expected, expected_error, spread = pilot["monitors"]["plaquette"]
    error = spread / np.sqrt(len(plaquettes))
    if len(plaquettes) >= FEWEST_CONFIGS:
        # Files that follow each other closely in their chain have a larger error than independent ones.
        error = max(error, min(spread, analysed(Obs([plaquettes], ["files"])).dvalue))
    if abs(plaquettes.mean() - expected) > _PLAQUETTE_SIGMAS * np.hypot(error, expected_error):
        yield (
            f"the ensemble's plaquette is {with_error(plaquettes.mean(), error)}, but beta = "
            f"{run.parameters.lattice.beta:g} gives {with_error(expected, expected_error)}: check beta, "
            "and that the files come from the thermalised Wilson action"
        )


def _leg_warnings(run: StoredRun, T: int, plan: WalkPlan) -> Iterator[str]:
    for key, leg in zip(("steps", "move_steps"), plan.legs, strict=False):
        if plan.zeta > _WILDEST_LEG_VARIANCE * leg.sweeps:
            yield (
                f"heavy-tailed weights at L = {run.L}, T = {T}: with {leg.sweeps} sweeps a leg, their "
                f"logarithm has a variance near {plan.zeta / leg.sweeps:.1f}; "
                f"set [ratios] {key} to {int(2 * plan.zeta)} or more"
            )
