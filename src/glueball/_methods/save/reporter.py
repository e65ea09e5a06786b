"""The saved configurations, as reports and exports see them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from pyerrors import Obs
from scipy import stats

from glueball._action import Action, OfAction
from glueball._display.as_json import Tagged, tagged
from glueball._display.table import Table
from glueball._interface.checks import ensemble_warnings
from glueball._interface.job import Arrays
from glueball._interface.reporter import Reporter, Sample
from glueball._interface.stored import StoredRun, Study
from glueball._methods.save.job import SaveJob, SaveTuning
from glueball._methods.save.settings import Save
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show
from glueball._statistics.samples import FEWEST_SAMPLES, observable

_FALSE_ALARM_RATE = 1e-3


@dataclass(frozen=True)
class Saved(OfAction):
    """One folder's files. Each ends a chain of `sweeps`, and `plaquette` is their mean."""

    action: Action
    L: int
    T: int
    path: Path
    count: int
    sweeps: int
    plaquette: Obs | None
    _json = "L T path count sweeps plaquette"


@dataclass(frozen=True)
class SaveReporter(Reporter):
    saved: tuple[Saved, ...]

    @classmethod
    def analyse(cls, study: Study) -> Self:
        return cls(study, tuple(_saved(run, *found) for run in study.runs for found in _stored(run)))

    def warnings(self) -> Iterator[str]:
        for run in self.study.runs:
            for job, tuning, arrays in _stored(run):
                yield from ensemble_warnings(run, job.T, tuning.thermalisation, arrays["config"], arrays)
                yield from _topology_warnings(f"L = {run.L}, T = {job.T}", tuning, arrays)

    def tables(self) -> Iterable[Table]:
        return ()

    def remarks(self) -> Iterator[str]:
        for run in self.study.runs:
            if run.parameters.section(Save) and not any(_stored(run)):
                yield f"The run in {run.folder.path} has saved no configuration yet: continue it."
        for own in self.saved:
            yield (
                f"{own.count:,} independent configurations were saved in {own.path}."
                + ("" if own.plaquette is None else f" Their plaquette is {show(own.plaquette)}.")
            )

    def observables(self) -> Iterator[Tagged]:
        for own in self.saved:
            yield from tagged(own, "mean_plaquette=plaquette", "L T", method="save")

    @staticmethod
    def samples(run: StoredRun) -> Iterator[Sample]:
        for job, tuning, arrays in _stored(run):
            for n, config in enumerate(arrays["config"].tolist()):
                yield Sample("save", job.T, config, "plaquette", None, arrays["monitor plaquette"][n].item())
                yield Sample("save", job.T, config, "Q", tuning.flow_time, arrays["charge"][n].item())

    @staticmethod
    def arrays(run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        for job, tuning, arrays in _stored(run):
            for name, values in (arrays | {"flow time": np.array(tuning.flow_time)}).items():
                yield f"save/T{job.T}/{name}", values


def _stored(run: StoredRun) -> Iterator[tuple[SaveJob, SaveTuning, Arrays]]:
    """Nothing until a unit is stored."""
    if settings := run.parameters.section(Save):
        job = SaveJob(run.parameters, settings.extent(run.parameters), run.seed, run.folder.path)
        if (stored := job.stored(run.folder, job.T)) and stored.units:
            yield job, stored.tuning, stored.arrays


def _saved(run: StoredRun, job: SaveJob, tuning: SaveTuning, arrays: Arrays) -> Saved:
    values = arrays["monitor plaquette"]
    replica = {run.replica_name(job.method, job.T): len(values)}
    mean = analysed(observable(values, replica)) if len(values) >= FEWEST_SAMPLES else None
    return Saved(run.action, run.L, job.T, job.saved_in, len(values), tuning.thermalisation.sweeps, mean)


def _topology_warnings(where: str, tuning: SaveTuning, arrays: Arrays) -> Iterator[str]:
    """A frozen charge stays at 0 after a cold start, and at some integer after a hot one."""
    hot, cold = (arrays["charge"][arrays["config"] % 2 == parity] ** 2 for parity in (1, 0))
    if min(len(hot), len(cold)) >= 2 and stats.mannwhitneyu(hot, cold).pvalue < _FALSE_ALARM_RATE:
        yield (
            f"the saved configurations at {where} remember their topology: Q^2 is {hot.mean():.3g} after hot "
            f"starts and {cold.mean():.3g} after cold ones; set [lattice] thermalisation = "
            f"{4 * tuning.thermalisation.sweeps} in a new run"
        )
