"""Warnings that all methods share: poor thermalisation, a wrong action, and folders that disagree."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
from pyerrors import Obs
from scipy import stats

from glueball._action import Foreign, Improved
from glueball._interface.job import Arrays
from glueball._interface.stored import StoredRun
from glueball._sampling.thermalise import Thermalisation
from glueball._statistics.linear import Quality, analysed
from glueball._statistics.notation import with_error
from glueball._statistics.pooling import disagree
from glueball._statistics.samples import FEWEST_SAMPLES

_FALSE_ALARM_RATE = 1e-4
_PLAQUETTE_SIGMAS = 5
_PILOT_SIGMAS = 4
_THERMAL_SHIFT = 0.05  # over the shortest extent squared, it bounds what boxes from 3³×9 to 4³×2 show
_TADPOLE_GAP = 0.005  # it moves the lattice spacing by a few per cent


def ensemble_warnings(
    run: StoredRun, T: int, pilot: Thermalisation | None, configs: np.ndarray, measured: Arrays
) -> Iterator[str]:
    if not pilot or isinstance(run.action, Foreign):
        return
    where = f"L = {run.L}, T = {T}"
    yield from _tadpole_warnings(run, T, pilot)
    if run.parameters.ensemble.files:
        names = [name for name in pilot.monitors if name.endswith("plaquette")]
        texts = (_plaquette_warnings(run, pilot, name, measured[f"monitor {name}"]) for name in names)
        yield from islice(chain(*texts), 1)
        return
    advice = f"set [lattice] thermalisation = {4 * max(pilot.sweeps, pilot.pilot_sweeps // 4)} in a new run"
    if not pilot.settled:
        sweeps = pilot.pilot_sweeps
        yield f"poor thermalisation at {where}: the pilot had not settled after {sweeps} sweeps; {advice}"
        return
    hot = configs % 2 == 1
    for name in pilot.monitors if min(hot.sum(), (~hot).sum()) >= 2 else ():
        values = measured[f"monitor {name}"]
        if stats.ttest_ind(values[hot], values[~hot], equal_var=False).pvalue < _FALSE_ALARM_RATE:
            yield (
                f"poor thermalisation at {where}: the {name} is {values[hot].mean():.4g} after hot starts "
                f"and {values[~hot].mean():.4g} after cold ones; {advice}"
            )
            return
    # Both starts can approach equilibrium from one side. The pilot's chains, if longer, then show it.
    hasty = pilot.sweeps < pilot.pilot_sweeps and len(configs) >= FEWEST_SAMPLES
    for name, (expected, expected_error, spread) in pilot.monitors.items() if hasty else ():
        values = measured[f"monitor {name}"]
        error = np.hypot(spread / np.sqrt(len(values)), expected_error)
        if abs(values.mean() - expected) > _PILOT_SIGMAS * error:
            yield (
                f"poor thermalisation at {where}: the {name} is {values.mean():.4g}, but "
                f"{with_error(expected, expected_error)} in the pilot's longer chains; {advice}"
            )
            return


def agreement_warnings(subject: str, agreement: Quality | None) -> Iterator[str]:
    if agreement and disagree(agreement):
        yield (
            f"the folders disagree on {subject}: chi2/dof = {agreement.chi2_dof:.3g} between "
            f"{agreement.dof + 1} of them, and the error is widened by its root; report each folder alone, "
            "and look for poor thermalisation or heavy tails"
        )


def _tadpole_warnings(run: StoredRun, T: int, pilot: Thermalisation) -> Iterator[str]:
    if not isinstance(action := run.action, Improved):
        return
    plaquette, error, _ = pilot.monitors["spatial plaquette"]
    # The factor belongs to a large cold box, and a small or a hot one has another plaquette.
    gap = _TADPOLE_GAP + _PILOT_SIGMAS * error + _THERMAL_SHIFT * max(action.xi / T, 1 / run.L) ** 2
    if abs((root := max(plaquette, 0) ** 0.25) - action.u_s) > gap:
        yield (
            f"u_s = {action.u_s} is not the tadpole factor: the spatial plaquette's fourth root is "
            f"{root:.3f}, so what is published of this beta does not hold; leave u_s out in a new run"
        )


def _plaquette_warnings(
    run: StoredRun, pilot: Thermalisation, name: str, plaquettes: np.ndarray
) -> Iterator[str]:
    expected, expected_error, spread = pilot.monitors[name]
    error = spread / np.sqrt(len(plaquettes))
    if len(plaquettes) >= FEWEST_SAMPLES:
        # Files that follow each other closely in their chain have a larger error than independent ones.
        error = max(error, min(spread, analysed(Obs([plaquettes], ["files"])).dvalue))
    if abs(plaquettes.mean() - expected) > _PLAQUETTE_SIGMAS * np.hypot(error, expected_error):
        keys = ", ".join(["beta", *run.parameters.lattice.action_keys])
        yield (
            f"the ensemble's {name} is {with_error(plaquettes.mean(), error)}, but "
            f"{run.action.label} gives {with_error(expected, expected_error)}: check {keys}, and "
            "that the files are thermalised; if their action is none of ours, "
            f'set [ensemble] other_action = "{"an" * (run.action.known_xi != 1)}isotropic" in a new run'
        )
