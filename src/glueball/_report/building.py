"""Asks every method what a set of run folders says."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from glueball._action import Foreign, FreeScalar, GaugeAction, labels
from glueball._continuum.analysis import analyse_continuum, spacing_of
from glueball._continuum.anisotropy import anisotropies
from glueball._display.notes import Aside
from glueball._errors import GlueballError
from glueball._fits.box import crossover_notes
from glueball._fits.scale import gev_convention
from glueball._interface.analysis import Analysis
from glueball._interface.stored import StoredRun, Study
from glueball._methods import METHODS
from glueball._report.boxes import lattice_doubts
from glueball._report.choices.checks import check_against_folders, check_against_results
from glueball._report.report import Report
from glueball._runs.runfile import lattices_of
from glueball._statistics.doubts import Doubt


def build_report(
    runs: Sequence[StoredRun], tmin: int | None = None, analysis: Analysis | None = None
) -> Report:
    analysis = analysis or Analysis()
    check_against_folders(analysis, runs)
    actions = sorted({run.action for run in runs})
    studies = [Study(tuple(run for run in runs if run.action == one), tmin, analysis) for one in actions]
    if tmin is not None:
        _check_tmin(studies, tmin)
    report = over_couplings(tuple(map(_of_one_action, studies)))
    check_against_results(analysis, report)
    return report


def over_couplings(parts: tuple[Report, ...]) -> Report:
    """The report over all couplings, with the continuum limit."""
    whole = first = parts[0]
    if len(parts) > 1:
        runs = tuple(run for part in parts for run in part._study.runs)
        damage = {text for run in runs for text in run.folder.damage}  # it names its own file
        warnings = tuple(
            text if text in damage or text.startswith(f"{part._coupling} ") else f"{part._coupling}: {text}"
            for part in parts
            for text in part.warnings
        )
        whole = Report(
            f"{runs[0].action.theory} at {labels(run.action for run in runs)}",
            tuple(dict.fromkeys(note for part in parts for note in part.notes)),
            warnings,
            Study(runs, first.tmin, first._study.analysis),
            tuple(reporter for part in parts for reporter in part._reporters),
            _parts=parts,
        )
    spacings = [spacing for part in parts for spacing in part._continuum.spacings]
    continuum = analyse_continuum(spacings, first._study.analysis)
    notes, warnings = (*whole.notes, *continuum.notes), (*whole.warnings, *continuum.warnings)
    return replace(whole, _continuum=continuum, notes=notes, warnings=warnings)


def _of_one_action(study: Study) -> Report:
    """The energies come first, then the anisotropy that they give, and then all that needs it."""
    action, report, found = study.action, _by_the_methods(study), []
    if not isinstance(action, GaugeAction):
        return report
    if not action.isotropic:
        found = anisotropies(spacing_of(study, report._reporters), study.analysis)
        if used := next((one for one in found if one.used), None):
            report = _by_the_methods(study := replace(study, memory={}, anisotropy=used, earlier=study))
    spacing = replace(spacing_of(study, report._reporters), anisotropies=found)
    return replace(report, _continuum=analyse_continuum([spacing], study.analysis))


def _by_the_methods(study: Study) -> Report:
    action, found = study.action, [method.reporter().analyse(study) for method in METHODS]
    warnings: list[str | Doubt] = [damage for run in study.runs for damage in run.folder.damage]
    warnings += [warning for reporter in found for warning in reporter.warnings()]
    if isinstance(action, GaugeAction):
        energies = [row for reporter in found for row in reporter.energies()]
        warnings += lattice_doubts(study, energies)
    doubts = [warning for warning in warnings if isinstance(warning, Doubt)]
    reporters = tuple(reporter.doubted(doubts) for reporter in found)
    report = Report(str(action), (), tuple(dict.fromkeys(map(str, warnings))), study, reporters)
    flux = any(map(_names_flux, study.runs)) or any(level.flux for level in report.levels)
    return replace(report, notes=(*study.analysis.notes, *_notes(study, flux)))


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


def _notes(study: Study, flux: bool) -> Iterator[str]:
    action, scale = study.action, study.scale
    if isinstance(action, FreeScalar) and action.stiffness != 1:
        yield "Masses take E^2 = M^2 + p^2, which holds at p > 0 only for stiffness 1."
    if isinstance(action, Foreign):
        yield (
            "The files are not of Wilson's action, so beta is only their label: there are no values in GeV, "
            "and the size of the box is not checked."
        )
    if scale.anisotropy:
        yield Aside("Energies are in units of 1/a_t, and lengths of a_s.")
    elif isinstance(action, Foreign) and not action.isotropic:
        yield "The files are anisotropic, so energies are in units of 1/a_t, and there is no string tension."
    elif not action.isotropic:
        yield (
            f"At {action.label} energies are in units of 1/a_t, and the true a_s/a_t is not measured, so "
            "there is no string tension, and no mass of a moving state. A [variational] run measures it, "
            "once it has enough samples."
        )
    if scale.phases:
        yield from (scale.description, *crossover_notes(scale))
    if scale.source:
        fit = [scale.holds_glueball(run.L, T) for run in study.runs for _, T in lattices_of(run.parameters)]
        if any(fit):
            yield Aside(gev_convention(scale.r0_fm))
        if not all(fit):
            yield Aside("A lattice that is deconfined, or too small for a glueball, gives no mass in GeV.")
        if flux:
            yield Aside("Sectors with electric flux have no mass in GeV: their energy grows with the box.")
