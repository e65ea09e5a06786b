"""Everything that a set of run folders says."""

from collections.abc import Sequence
from dataclasses import dataclass

from glueball._analysis.levels import Level, analyse_levels
from glueball._analysis.ratios import Ratio, analyse_ratio, gather_replicas
from glueball._analysis.run_checks import run_warnings
from glueball._analysis.stored import StoredRun
from glueball._analysis.tails import tail_warnings
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Report:
    """Numbers are pyerrors `Obs` in lattice units, with their errors computed."""

    ratios: tuple[Ratio, ...]
    levels: tuple[Level, ...]
    warnings: tuple[str, ...]
    core_seconds: float


def build_report(runs: Sequence[StoredRun]) -> Report:
    gathered = gather_replicas(runs)
    names = {replicas.sector.terms: replicas.sector.name for replicas in gathered}
    ratios = [
        analyse_ratio(replicas, names[Sector.of(replicas.sector.vacuum).terms]) for replicas in gathered
    ]
    levels = analyse_levels(runs)
    warnings = [warning for run in runs for warning in run_warnings(run)]
    warnings += [warning for replicas in gathered for warning in tail_warnings(replicas)]
    return Report(
        ratios=tuple(ratios),
        levels=tuple(level for _, level in levels),
        warnings=tuple(dict.fromkeys(warnings)),
        core_seconds=sum(run.folder.core_seconds for run in runs),
    )
