"""All that follows from the string tension, for the lattice spacings of one report."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from glueball._continuum.limits import Limit, continuum_limits, missing_limits
from glueball._continuum.spacing import Measured, ScaledMass, Spacing, analyse_spacing
from glueball._continuum.spins import Glueball, assign_spins
from glueball._continuum.tension import STANDARD, StringTension
from glueball._display.marks import mark_notes, marked, reasons
from glueball._fits.window import RESOLVED_SIGMAS
from glueball._interface.analysis import Analysis
from glueball._interface.reporter import Energy, Results
from glueball._methods.variational.levels import Level
from glueball._statistics.notation import rounded_up
from glueball._symmetry.spelling import parse_sector


@dataclass(frozen=True)
class Continuum:
    """`notes` say which lattices the fits leave out, and why a state has no limit."""

    spacings: tuple[Spacing, ...] = ()
    limits: tuple[Limit, ...] = ()
    glueballs: tuple[Glueball, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def colours(self) -> int:
        return self.spacings[0].colours if self.spacings else 3

    @property
    def tensions(self) -> tuple[StringTension, ...]:
        return tuple(tension for spacing in self.spacings for tension in spacing.tensions)

    @property
    def masses(self) -> tuple[ScaledMass, ...]:
        return tuple(mass for spacing in self.spacings for mass in spacing.masses)

    @property
    def warnings(self) -> tuple[str, ...]:
        doubted = defaultdict(list)
        for limit in self.limits:
            for doubt in limit.doubts:
                doubted[reasons([doubt])].append(limit.label)
        return tuple(
            f"the continuum limit of {', '.join(labels)} may be off by more than its error: {doubt}"
            for doubt, labels in doubted.items()
        )


def analyse_continuum(spacings: Sequence[Spacing], analysis: Analysis | None = None) -> Continuum:
    limits, notes = {}, list(missing_limits(spacings))
    for state, limit in continuum_limits(spacings).items():
        if limit.value > RESOLVED_SIGMAS * limit.error:
            limits[state] = limit
        else:
            bound = float(rounded_up(max(limit.value, 0) + RESOLVED_SIGMAS * limit.error))
            note = (
                f"No continuum value for state {limit.state} of {limit.sector}: there is no signal, and "
                f"M/sqrt(sigma) < {marked(f'{bound:g}', limit.doubts)} at two errors."
            )
            notes.append(" ".join([note, *mark_notes(limit.doubts)]))
    return Continuum(tuple(spacings), tuple(limits.values()), tuple(assign_spins(limits)), tuple(notes))


def spacing_of(report: Results) -> Spacing:
    """From the report of one beta."""
    runs = report._study.runs
    groups = {run.L: run.parameters.theory.group for run in runs}
    rows = [(level.state, _row(level)) for level in report.levels if not level.superseded]
    rows += [(0, row) for row in report.energies if row.method != STANDARD]
    measured = [Measured(parse_sector(row.sector, groups[row.L]), state, row) for state, row in rows]
    parameters = runs[0].parameters
    return analyse_spacing(report.beta, parameters.lattice.colours, measured, bool(parameters.wilson_beta))


def _row(level: Level) -> Energy:
    place = level.sector, STANDARD, level.L, level.T
    return Energy(*place, level.energy, level.mass, systematic=level.systematic, doubts=level.doubts)
