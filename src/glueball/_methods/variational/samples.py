"""The stored chains of the standard method, gathered over folders."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from glueball._interface.job import Arrays, StoredJob
from glueball._interface.overlap import share_configurations
from glueball._interface.stored import StoredRun, remembered
from glueball._methods.variational.job import VariationalJob, chain_count
from glueball._methods.variational.settings import Variational
from glueball._methods.variational.tuning import VariationalTuning
from glueball._operators.basis import OperatorBasis
from glueball._states.projection import MEASUREMENTS
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Chains:
    """All the samples of one sector on one lattice, by the name of their replica."""

    L: int
    T: int
    sector: Sector
    basis: OperatorBasis
    replicas: dict[str, Arrays]
    step: float = 1  # as in the tuning

    @property
    def count(self) -> int:
        return sum(len(arrays[MEASUREMENTS]) for arrays in self.replicas.values())


def stored_job(run: StoredRun) -> StoredJob[VariationalTuning] | None:
    """Not remembered, since a run in progress asks again as its folder grows."""
    return VariationalJob.stored(run.folder, _extent(run)) if run.parameters.section(Variational) else None


def run_tuning(run: StoredRun) -> VariationalTuning:
    job = stored_job(run)
    assert job
    return job.tuning


@remembered
def stored_chains(run: StoredRun) -> Arrays:
    """Every stored array, with one row for each chain. Empty until a unit is stored."""
    return job.arrays if (job := stored_job(run)) else {}


def chain_numbers(run: StoredRun) -> np.ndarray:
    """Those of the stored chains. A run that was stopped may lack some units."""
    if not (job := stored_job(run)):
        return np.array([], int)
    size = job.tuning.chains
    counts = {unit: chain_count(record.arrays) for unit, record in job.units.items()}
    return np.array([size * unit + n for unit, count in counts.items() for n in range(count)], int)


def count_chains(run: StoredRun) -> int:
    job = stored_job(run)
    return sum(chain_count(record.arrays) for record in job.units.values()) if job else 0


def gather_chains(runs: Iterable[StoredRun]) -> list[Chains]:
    """Each grade has other matrices, so its folders are kept apart."""
    spellings: dict[tuple, Sector] = {}
    sources: dict[tuple[int, int, Sector, int], list[StoredRun]] = {}
    for run in filter(stored_chains, runs):
        grade, T = run_tuning(run).blocking, _extent(run)
        for sector in _settings(run).measured_sectors(run.parameters, grade):
            spelled = spellings.setdefault((run.L, T, sector.terms), sector)
            sources.setdefault((run.L, T, spelled, grade), []).append(run)
    return [_chains(own, *place) for place, own in sources.items()]


def lattice_replicas(runs: Iterable[StoredRun]) -> dict[tuple[int, int], dict[str, Arrays]]:
    """By L and T, for what every folder measures, whatever its sectors."""
    lattices: dict[tuple[int, int], list[StoredRun]] = {}
    for run in filter(stored_chains, runs):
        lattices.setdefault((run.L, _extent(run)), []).append(run)
    return {place: _replicas(_independent(own, [], _share_samples)) for place, own in lattices.items()}


def _chains(runs: list[StoredRun], L: int, T: int, sector: Sector, grade: int) -> Chains:
    # Only for the sectors that they list are folders known to be replicas.
    listing = [
        run for run in runs if sector.terms in (own.terms for own in run.parameters.sectors(_settings(run)))
    ]
    first, *_ = pooled = _independent(runs, listing, _cannot_pool)
    return Chains(L, T, sector, _settings(first).basis(grade), _replicas(pooled), run_tuning(first).step)


def _independent(
    runs: list[StoredRun], known: list[StoredRun], clash: Callable[[StoredRun, StoredRun], bool]
) -> list[StoredRun]:
    """The known ones, and those that clash with none that is known or longer. In their given order."""
    kept = {id(run): run for run in known}
    for run in sorted(runs, key=lambda run: -_measurements(run).sum()):
        if id(run) not in kept and not any(clash(run, other) for other in kept.values()):
            kept[id(run)] = run
    return [run for run in runs if id(run) in kept]


def _share_samples(first: StoredRun, second: StoredRun) -> bool:
    return first.seed == second.seed or share_configurations(first, second)


def _cannot_pool(first: StoredRun, second: StoredRun) -> bool:
    return _settings(first).basis() != _settings(second).basis() or _share_samples(first, second)


def _replicas(runs: list[StoredRun]) -> dict[str, Arrays]:
    return {
        run.replica_name("variational", _extent(run)): stored_chains(run) | {MEASUREMENTS: _measurements(run)}
        for run in runs
    }


def _measurements(run: StoredRun) -> np.ndarray:
    return np.full(count_chains(run), run_tuning(run).measurements * (_settings(run).sub_averages or 1))


def _settings(run: StoredRun) -> Variational:
    return run.parameters.required(Variational)


def _extent(run: StoredRun) -> int:
    return _settings(run).extent(run.parameters)


def more_samples(run: StoredRun) -> str:
    """How the user gets them."""
    return "add files" if run.parameters.ensemble.files else "run for longer"
