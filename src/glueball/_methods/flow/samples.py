"""A folder's flowed configurations, at any flow time that they cover."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pyerrors import Obs

from glueball._interface.stored import StoredRun, remembered
from glueball._methods.flow.curves import Curves, Real
from glueball._methods.flow.job import TILT, FlowJob
from glueball._methods.flow.pilot import FlowTuning
from glueball._methods.flow.settings import Flow
from glueball._statistics.linear import Quality
from glueball._statistics.pooling import Pool


@dataclass(frozen=True)
class Histories:
    """`curves` is [chain, measurement], where the user's files make one chain.

    `checked` has one configuration of each unit, and `halved` the same ones flowed with half the step.
    `tilted` has them with `TILT` times the weight, unless the action is isotropic.
    """

    run: StoredRun
    T: int
    tuning: FlowTuning
    curves: Curves
    checked: Curves
    halved: Curves
    tilted: Curves | None
    xi: float  # the weight to which `curves` refer

    def weighted(self, xi: float) -> "Histories":
        """As if flowed with that weight. Either part of E follows a power of it closely."""
        assert self.tilted
        changes = self.tilted.parts.mean(axis=1) / self.checked.parts.mean(axis=1)
        return replace(self, xi=xi, curves=self.curves.scaled(changes ** math.log(xi / self.xi, TILT)))

    @property
    def of_files(self) -> bool:
        return bool(self.run.parameters.ensemble.files)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.curves.measured.shape[:2]

    @property
    def configurations(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def samples(self) -> int:
        return self.shape[1 if self.of_files else 0]


@remembered
def stored_histories(run: StoredRun) -> Histories | None:
    if not (settings := run.parameters.section(Flow)):
        return None
    T = settings.extent(run.parameters)
    if not ((stored := FlowJob.stored(run.folder, T)) and stored.units):
        return None
    units = [record.arrays for record in stored.units.values()]
    flowed = [unit["flowed"] for unit in units]
    return Histories(
        run,
        T,
        stored.tuning,
        Curves(units[0]["times"], np.concatenate(flowed, axis=1 if run.parameters.ensemble.files else 0)),
        Curves(units[0]["times"], np.array([own[0, -1] for own in flowed])),
        Curves(units[0]["halved times"], np.array([unit["halved"] for unit in units])),
        None if run.action.isotropic else Curves(units[0]["times"], np.array([u["tilted"] for u in units])),
        stored.tuning.xi,
    )


def by_lattice(runs: Iterable[StoredRun]) -> list[list[Histories]]:
    """The folders that are replicas of each other."""
    lattices: dict[tuple[int, int, bool], list[Histories]] = {}
    for own in filter(None, map(stored_histories, runs)):
        lattices.setdefault((own.run.L, own.T, own.of_files), []).append(own)
    return [folders for _, folders in sorted(lattices.items())]


def pooled(folders: Sequence[Histories], values: Iterable[Real]) -> tuple[Obs, Quality | None]:
    """The mean of each folder's [chain, measurement], and how well the folders agree on it.

    A chain's mean is one independent sample, whatever the autocorrelation within it. The user's files are
    samples one by one, and the Γ-method finds their autocorrelation.
    """
    samples, work = {}, {}
    for own, table in zip(folders, values, strict=True):
        name = own.run.replica_name("flow", own.T)
        samples[name] = table[0] if own.of_files else table.mean(axis=1)
        work[name] = own.configurations / own.samples
    pool = Pool.by_work(samples, work)
    evened = pool.evened(np.concatenate(list(samples.values())))
    return pool.observable(evened), pool.agreement(evened)
