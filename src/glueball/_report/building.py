"""Asks every method what a set of run folders says."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

from glueball._continuum.analysis import analyse_continuum, spacing_of
from glueball._errors import GlueballError
from glueball._fits.box import crossover_note, holds_glueball
from glueball._fits.scale import describe_scale, gev_convention, lattice_scale
from glueball._interface.analysis import Analysis
from glueball._interface.stored import StoredRun, Study
from glueball._methods import METHODS
from glueball._report.boxes import lattice_doubts
from glueball._report.choices.checks import check_against_folders, check_against_results
from glueball._report.report import Report
from glueball._runs.runfile import lattices_of
from glueball._statistics.doubts import Doubt, with_doubts


def build_report(
    runs: Sequence[StoredRun], tmin: int | None = None, analysis: Analysis | None = None
) -> Report:
    analysis = analysis or Analysis()
    check_against_folders(analysis, runs)
    couplings = sorted({run.beta for run in runs}, key=lambda beta: beta or 0)
    studies = [Study(tuple(run for run in runs if run.beta == beta), tmin, analysis) for beta in couplings]
    if tmin is not None:
        _check_tmin(studies, tmin)
    parts = tuple(map(_at_one_coupling, studies))
    report = _with_continuum(_joined(parts) if len(parts) > 1 else parts[0])
    check_against_results(analysis, report)
    return report


def _with_continuum(report: Report) -> Report:
    spacings = [spacing for part in report.parts for spacing in part._continuum.spacings]
    continuum = analyse_continuum(spacings, report._study.analysis)
    notes, warnings = (*report.notes, *continuum.notes), (*report.warnings, *continuum.warnings)
    return replace(report, _continuum=continuum, notes=notes, warnings=warnings)


def _joined(parts: tuple[Report, ...]) -> Report:
    first, runs = parts[0], tuple(run for part in parts for run in part._study.runs)
    damage = {text for run in runs for text in run.folder.damage}  # it names its own file

    def joined(name: str) -> tuple[Any, ...]:
        return tuple(entry for part in parts for entry in getattr(part, name))

    lists: dict[str, Any] = {
        name: joined(name) for name, value in vars(first).items() if isinstance(value, tuple)
    }
    whole: dict[str, Any] = {
        "theory": ", ".join([first.theory, *(f"{part.beta:g}" for part in parts[1:])]),
        "scale": None,
        "notes": tuple(dict.fromkeys(joined("notes"))),
        "warnings": tuple(
            text
            if text in damage or text.startswith(f"beta = {part.beta:g} ")
            else f"beta = {part.beta:g}: {text}"
            for part in parts
            for text in part.warnings
        ),
        "core_seconds": sum(part.core_seconds for part in parts),
        "beta": None,
        "_further": {name: joined(name) for name in first._further},
        "_study": Study(runs, first.tmin, first._study.analysis),
        "_parts": parts,
    }
    return replace(first, **lists | whole)


def _at_one_coupling(study: Study) -> Report:
    runs = study.runs
    reporters = [method.reporter() for method in METHODS]
    results: dict[str, Any] = {}
    for reporter in reporters:
        results |= reporter.analyse(study)
    warnings: list[str | Doubt] = [damage for run in runs for damage in run.folder.damage]
    warnings += [warning for reporter in reporters for warning in reporter.warnings(study)]
    declared = {field.name: results.pop(field.name) for field in fields(Report) if field.name in results}
    lattice = runs[0].parameters.lattice
    beta, wilson_beta = lattice.beta, runs[0].parameters.wilson_beta
    r0_fm = study.analysis.sommer_fm
    flux = any(map(_names_flux, runs)) or any(level.flux for level in declared["levels"])
    report = Report(
        **declared,
        tmin=study.tmin,
        theory=f"free scalar field of mass {lattice.mass:g}"
        if beta is None
        else f"SU({lattice.colours}) at beta = {beta:g}",
        scale=None if wilson_beta is None else lattice_scale(wilson_beta, lattice.colours, r0_fm),
        notes=(*study.analysis.notes, *_notes(runs, flux, r0_fm)),
        warnings=(),
        core_seconds=sum(run.folder.core_seconds for run in runs),
        beta=beta,
        _further=results,
        _study=study,
    )
    if beta is not None:
        warnings += lattice_doubts(study, wilson_beta, report.energies)
    doubts = [warning for warning in warnings if isinstance(warning, Doubt)]
    report = replace(
        report,
        **{name: with_doubts(found, doubts) for name, found in declared.items()},
        _further={name: with_doubts(found, doubts) for name, found in results.items()},
        warnings=tuple(dict.fromkeys(map(str, warnings))),
    )
    if beta is None or runs[0].parameters.anisotropic:
        return report
    return replace(report, _continuum=analyse_continuum([spacing_of(report)], study.analysis))


def _names_flux(run: StoredRun) -> bool:
    return any(sector.has_flux for _, section in run.parameters for sector in run.parameters.sectors(section))


def _check_tmin(studies: Sequence[Study], tmin: int) -> None:
    times = [T for study in studies for method in METHODS for T in method.reporter().fitted_times(study)]
    if not times:
        raise GlueballError(
            "--tmin chooses the lattices of the fits to [ratios], and these folders allow no such fit: "
            "that takes one sector at several T, momenta or volumes"
        )
    if tmin > max(times):
        raise GlueballError(f"no lattice has T >= {tmin}; the largest T is {max(times)}")


def _notes(runs: Sequence[StoredRun], flux: bool, r0_fm: float) -> Iterator[str]:
    parameters = runs[0].parameters
    lattice = parameters.lattice
    if lattice.stiffness not in (None, 1):
        yield "Masses take E^2 = M^2 + p^2, which holds at p > 0 only for stiffness 1."
    if parameters.ensemble.other_action:
        yield (
            "The files are not of Wilson's action, so beta is only their label: there are no values in GeV, "
            "and the size of the box is not checked."
        )
    if parameters.anisotropic:
        yield "The files are anisotropic, so energies are in units of 1/a_t, and there is no string tension."
    if (beta := parameters.wilson_beta) is None:
        return
    yield describe_scale(beta, lattice.colours, r0_fm)
    yield from filter(None, [crossover_note(beta, lattice.colours)])
    if lattice_scale(beta, lattice.colours):
        fit = [holds_glueball(beta, run.L, T) for run in runs for _, T in lattices_of(run.parameters)]
        if any(fit):
            yield gev_convention(r0_fm)
        if not all(fit):
            yield "A lattice that is deconfined, or too small for a glueball, gives no mass in GeV."
        if flux:
            yield "Sectors with electric flux have no mass in GeV: their energy grows with the box."
