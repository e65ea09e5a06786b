"""A choice acts on the folders, or is refused."""

from collections.abc import Iterable, Sequence

from glueball._errors import GlueballError
from glueball._interface.analysis import SIZE_KEYS, Analysis, Rule, breadth
from glueball._interface.stored import StoredRun
from glueball._methods import METHODS
from glueball._report.results import Results
from glueball._runs.runfile import lattices_of
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector


def check_against_folders(analysis: Analysis, runs: Sequence[StoredRun]) -> None:
    """Needs no fit, so that a slip is refused at once."""
    fitted = [(run, sector) for run in runs for sector in _fitted_sectors(run)] if analysis.rules else []
    for rule in analysis.rules:
        _check_rule(rule, fitted)
    for run, sector in fitted:
        analysis.fit_choice(
            run.action, sector, run.parameters.theory.group
        )  # refuses two values for a sector
    lattices = [(run.action, run.L, T) for run in runs for _, T in lattices_of(run.parameters)]
    for entry in analysis.without:
        if not any(entry.holds(*lattice) for lattice in lattices):
            held = [f"L = {L}, T = {T}" for action, L, T in lattices if entry.among.holds(action)]
            known = f"at that beta they hold {_listed(held, '; ')}" if held else _betas(runs)
            raise GlueballError(f"[continuum] without names {entry.label}, which the folders lack: {known}")


def check_against_results(analysis: Analysis, report: Results) -> None:
    continuum = report._continuum
    why = " ".join(continuum.notes) or "It needs masses and a scale at several beta."
    if not continuum.limits:
        for key in sorted(analysis.given & {"terms", "without"}):
            raise GlueballError(f"[continuum] {key} is for a continuum limit, and there is none. {why}")
    if "scale" in analysis.given and not continuum.masses:
        raise GlueballError(f"[continuum] scale has no mass to act on in these folders. {why}")
    if not (continuum.limits or any(part.scale for part in report.parts)):
        for key in analysis.given & set(SIZE_KEYS.values()):
            raise GlueballError(
                f"[continuum] {key} sets the values in GeV, and these folders have none: "
                "that takes a continuum limit, or SU(3) at a beta where r0/a is known"
            )


def _fitted_sectors(run: StoredRun) -> list[Sector]:
    methods = [method for method in METHODS if run.parameters.section(method.settings)]
    return [sector for method in methods for sector in method.fitted_sectors(run.parameters)]


def _check_rule(rule: Rule, fitted: Sequence[tuple[StoredRun, Sector]]) -> None:
    subject = f"{'[[fits.at]]' if any(rule.among) else '[fits]'} {rule.key}"
    if not fitted:
        raise GlueballError(
            f"{subject} is for the fits of [variational] and [census], and no folder has either"
        )
    own = [(run, sector) for run, sector in fitted if rule.among.holds(run.action)]
    if not own:
        raise GlueballError(
            f"{subject} is for {rule.among.label}, where no folder has [variational] or [census]: "
            f"{_betas(run for run, _ in fitted)}"
        )
    if any(breadth(rule.sector, sector, run.parameters.theory.group) for run, sector in own):
        return
    try:
        parse_sector(rule.sector, max((run for run, _ in own), key=lambda run: run.L).parameters.theory.group)
    except GlueballError as error:
        raise GlueballError(f"{subject}: {error}") from None
    where = rule.among.label and f" at {rule.among.label}"
    raise GlueballError(
        f"{subject} names the sector {rule.sector!r}, which is not fitted{where}: "
        f"the choices are {_listed((sector.name for _, sector in own), '; ')}"
    )


def _betas(runs: Iterable[StoredRun]) -> str:
    betas = [f"{one.beta}{one.family}" for one in sorted({run.action for run in runs}) if one.beta]
    return f"the choices are beta = {_listed(betas, ', ')}" if betas else "the scalar field has no beta"


def _listed(names: Iterable[str], separator: str) -> str:
    return separator.join(dict.fromkeys(names))
