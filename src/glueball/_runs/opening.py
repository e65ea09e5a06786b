"""Opens run folders for analysis, and checks that they may be analysed together."""

from collections.abc import Sequence
from itertools import combinations
from os import PathLike
from pathlib import Path

from glueball._action import disparity, tadpole_conflict
from glueball._errors import GlueballError
from glueball._interface.method import SAME_CONFIGURATIONS, Method
from glueball._interface.overlap import share_configurations
from glueball._interface.stored import StoredRun
from glueball._runs.ensemble import known_files
from glueball._runs.manifest import stored_parameters
from glueball._runs.runfile import methods_of
from glueball._store.reader import RunFolder, read_folder
from glueball._store.scan import holds_scan, read_scan


def stored_run(folder: RunFolder) -> StoredRun:
    return StoredRun(folder, stored_parameters(folder), frozenset(known_files(folder).fingerprints))


def open_runs(paths: Sequence[str | PathLike[str]]) -> list[StoredRun]:
    if not paths:
        raise GlueballError("no run folder was given")
    runs = [stored_run(folder) for path in paths for folder in _folders(Path(path))]
    for first, second in combinations(runs, 2):
        if conflict := _conflict(first, second):
            raise GlueballError(f"{first.folder.path} and {second.folder.path} {conflict}")
    return runs


def _folders(path: Path) -> list[RunFolder]:
    if not holds_scan(path):
        return [read_folder(path)]
    scan = read_scan(path)
    if not (folders := [read_folder(path / name) for name in scan.parts]):
        raise GlueballError(f"{path} is a scan's folder, but holds no run")
    folders[0].damage[:0] = scan.damage
    return folders


def _conflict(first: StoredRun, second: StoredRun) -> str | None:
    if difference := disparity(first.parameters.action, second.parameters.action):
        return f"differ in {difference}, so they cannot be analysed together"
    if conflict := tadpole_conflict(first.action, second.action):
        return (
            f"{conflict}: report on each alone, and write one u_s in [lattice] for runs that belong together"
        )
    if first.parameters.action != second.parameters.action:
        return _coupling_conflict(first, second)
    common = [method for method in methods_of(first.parameters) if method in methods_of(second.parameters)]
    overlapping = [method for method in common if _measured(method, first) & _measured(method, second)]
    if overlapping and first.seed == second.seed:
        return f"hold the same samples (seed {first.seed}); replicas need different seeds"
    if overlapping and share_configurations(first, second):
        return SAME_CONFIGURATIONS
    conflicts = (method.replica_conflict(first, second, method in overlapping) for method in common)
    return next(filter(None, conflicts), None)


def _coupling_conflict(first: StoredRun, second: StoredRun) -> str | None:
    if first.fingerprints & second.fingerprints:
        actions = f"{first.action.coupling} and {second.action.coupling}"
        key = "beta" if first.action.family == second.action.family else "their action"
        return f"were measured on the same gauge files, but differ in {key} ({actions})"
    return None


def _measured(method: Method, run: StoredRun) -> set[tuple]:
    sectors = run.parameters.sectors(run.parameters.section(method.settings))
    kinds = [frozenset(sector.terms) for sector in sectors] or [frozenset()]
    return {(run.L, T, kind) for T in method.times(run.parameters) for kind in kinds if method.job}
