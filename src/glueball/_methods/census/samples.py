"""The stored rings and chains of the census, gathered over folders."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from glueball._interface.job import Arrays, StoredJob
from glueball._interface.stored import StoredRun, remembered
from glueball._methods.census.job import CensusJob
from glueball._methods.census.sampling.ring import ring_names
from glueball._methods.census.settings import Census
from glueball._methods.census.tuning import CensusTuning
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Survey:
    """Folders that are replicas of each other: one lattice, one slab, and the same sectors."""

    T: int
    slab: int
    runs: list[StoredRun]

    @property
    def L(self) -> int:
        return self.runs[0].L

    @property
    def sectors(self) -> list[Sector]:
        parameters = self.runs[0].parameters
        return parameters.sectors(parameters.required(Census))

    @property
    def calibrators(self) -> list[Sector]:
        parameters = self.runs[0].parameters
        return parameters.required(Census).calibrators(parameters)

    def replicas(self, ensemble: str) -> dict[str, Arrays]:
        return {run.replica_name(ensemble, self.T): stored_arrays(run) for run in self.runs}

    def tunings(self, ensemble: str) -> dict[str, CensusTuning]:
        """What the pilot of each replica chose."""
        return {run.replica_name(ensemble, self.T): run_tuning(run) for run in self.runs}


def extent(run: StoredRun) -> int:
    return run.parameters.required(Census).extent(run.parameters)


@remembered
def stored_job(run: StoredRun) -> StoredJob[CensusTuning] | None:
    return CensusJob.stored(run.folder, extent(run)) if run.parameters.section(Census) else None


def stored_arrays(run: StoredRun) -> Arrays:
    """Every stored array, with one row for each ring or chain. Empty until a unit is stored."""
    return job.arrays if (job := stored_job(run)) else {}


def ring_squares(run: StoredRun, sector: Sector) -> np.ndarray:
    """Each ring's J, as it was measured."""
    if not (arrays := stored_arrays(run)):
        return np.zeros(0)
    parts = [weight * arrays[ring_names(c).squares].mean(axis=(1, 2)) for c, weight in sector.terms]
    return np.sum(parts, axis=0)


def gather_surveys(runs: Iterable[StoredRun]) -> list[Survey]:
    surveys: dict[tuple, Survey] = {}
    for run in filter(stored_arrays, runs):
        alone = Survey(extent(run), run_tuning(run).slab, [run])
        kinds = (frozenset(sector.terms for sector in own) for own in (alone.sectors, alone.calibrators))
        key = (run.L, alone.T, alone.slab, *kinds)
        surveys.setdefault(key, Survey(alone.T, alone.slab, [])).runs.append(run)
    return list(surveys.values())


def run_tuning(run: StoredRun) -> CensusTuning:
    stored = CensusJob.stored(run.folder, extent(run))
    assert stored
    return stored.tuning
