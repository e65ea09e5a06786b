"""Run folders opened for analysis, and the checks that they may be analysed together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from os import PathLike

from glueball._errors import GlueballError
from glueball._interface.job import Arrays, job_name
from glueball._methods.ratios.samples import RatioSamples, ratio_samples
from glueball._methods.variational.job import variational_samples
from glueball._runs.manifest import stored_fingerprints, stored_parameters
from glueball._runs.runfile import RunFile
from glueball._store.reader import RunFolder, read_folder
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class StoredRun:
    folder: RunFolder

    @cached_property
    def parameters(self) -> RunFile:
        return stored_parameters(self.folder)

    @property
    def L(self) -> int:
        return self.parameters.lattice.L

    @property
    def seed(self) -> int:
        return self.folder.manifest["seed"]

    @cached_property
    def ratio_sectors(self) -> list[Sector]:
        """Those of the run file, then the vacuum sectors that it leaves out."""
        sectors = self.parameters.sectors(self.parameters.ratios)
        vacua = dict.fromkeys(Sector.of(sector.vacuum) for sector in sectors)
        return sectors + [vacuum for vacuum in vacua if all(vacuum.terms != other.terms for other in sectors)]

    @cached_property
    def ratios(self) -> dict[int, RatioSamples]:
        """By time extent, for those that have a complete configuration."""
        found = {T: ratio_samples(self.folder, job_name("ratios", T)) for T in self.parameters.lattice.T}
        return {T: samples for T, samples in found.items() if samples}

    @cached_property
    def variational(self) -> Arrays:
        return variational_samples(self.folder, job_name("variational", self.parameters.variational_T))

    def replica_name(self, method: str, T: int) -> str:
        """As pyerrors names them: the part before the bar is the ensemble."""
        # On the user's files both methods see the same configurations, so their errors are correlated.
        ensemble = "files" if self.parameters.ensemble.files else method
        return f"{ensemble} L={self.L} T={T}|r{self.seed}"


def open_runs(paths: Sequence[str | PathLike[str]]) -> list[StoredRun]:
    if not paths:
        raise GlueballError("no run folder was given")
    runs = [StoredRun(read_folder(path)) for path in paths]
    for first, second in combinations(runs, 2):
        _check_pair(first, second)
    return runs


def _check_pair(first: StoredRun, second: StoredRun) -> None:
    both = f"{first.folder.path} and {second.folder.path}"
    for key in ("theory", "beta", "mass", "stiffness"):
        a, b = (getattr(run.parameters.lattice, key) for run in (first, second))
        if a != b:
            raise GlueballError(f"{both} differ in {key} ({a} and {b}), so they cannot be analysed together")
    shared = _measurements(first) & _measurements(second)
    if shared and first.seed == second.seed:
        raise GlueballError(
            f"{both} hold the same samples (seed {first.seed}); replicas need different seeds"
        )
    same_files = set(stored_fingerprints(first.folder)) & set(stored_fingerprints(second.folder))
    vacua = [{sector.terms for sector in run.ratio_sectors} for run in (first, second)]
    if same_files and (shared or vacua[0] & vacua[1]):
        raise GlueballError(f"{both} were measured on the same configurations, so they are no replicas")
    if any(key[0] == "variational" for key in shared):
        a, b = (run.parameters.variational and run.parameters.variational.basis() for run in (first, second))
        if a != b:
            raise GlueballError(f"{both} use different operators in [variational], so they are no replicas")


def _measurements(run: StoredRun) -> set[tuple]:
    parameters = run.parameters
    return {
        (method, run.L, T, frozenset(sector.terms))
        for method, section, times in (
            ("ratios", parameters.ratios, parameters.lattice.T),
            ("variational", parameters.variational, [parameters.variational_T]),
        )
        for T in times
        for sector in parameters.sectors(section)
    }
