"""Masses in units of a scale, on each lattice of one report and in the continuum."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from glueball._continuum.limits import Limit, continuum_limits
from glueball._continuum.spacing import Measured, ScaledMass, Spacing, State
from glueball._continuum.spins import Glueball, assign_spins
from glueball._continuum.tension import STANDARD, StringTension
from glueball._continuum.units import Unit
from glueball._display.marks import reasons
from glueball._fits.anisotropy import Anisotropy
from glueball._interface.analysis import Analysis
from glueball._interface.reporter import Energy, Reporter
from glueball._interface.stored import Study
from glueball._methods.flow.reporter import FlowReporter
from glueball._methods.variational.reporter import VariationalReporter
from glueball._states.level import Level
from glueball._symmetry.spelling import parse_sector


@dataclass(frozen=True)
class Continuum:
    """`notes` say which lattices the fits leave out, and why a state has no limit.

    `in_t0` has the masses and limits once more, if the flow gives t0 and that is not the `unit`.
    """

    spacings: tuple[Spacing, ...] = ()
    unit: Unit = field(default_factory=lambda: Unit(Analysis()))
    masses: tuple[ScaledMass, ...] = ()
    limits: tuple[Limit, ...] = ()
    glueballs: tuple[Glueball, ...] = ()
    notes: tuple[str, ...] = ()
    in_t0: "Continuum | None" = None

    @property
    def colours(self) -> int:
        return self.unit.colours

    @property
    def anisotropies(self) -> tuple[Anisotropy, ...]:
        return tuple(one for spacing in self.spacings for one in spacing.anisotropies)

    @property
    def tensions(self) -> tuple[StringTension, ...]:
        return tuple(tension for spacing in self.spacings for tension in spacing.tensions)

    @property
    def of_t0(self) -> "Continuum":
        """Whatever the `unit`. It is empty without the flow."""
        return self if self.unit.scale == "t0" else self.in_t0 or Continuum()

    @property
    def warnings(self) -> tuple[str, ...]:
        doubted: dict[str, list[str]] = defaultdict(list)
        for limit in (*self.limits, *(self.in_t0.limits if self.in_t0 else ())):
            suffix = "" if limit.scale == self.unit.scale else " in units of t0"
            for doubt in limit.doubts:
                if limit.label not in (labels := doubted[reasons([doubt])]):
                    labels.append(limit.label + suffix)
        return tuple(
            f"the continuum limit of {', '.join(labels)} may be off by more than its error: {doubt}"
            for doubt, labels in doubted.items()
        )


def analyse_continuum(spacings: Sequence[Spacing], analysis: Analysis | None = None) -> Continuum:
    unit = Unit(analysis or Analysis(), spacings[0].action.colours if spacings else 3)
    continuum, limits = _in_unit(spacings, unit)
    continuum = replace(continuum, glueballs=tuple(assign_spins(limits)))
    if unit.scale == "t0":
        return continuum
    in_t0, _ = _in_unit(spacings, replace(unit, analysis=unit.analysis.model_copy(update={"scale": "t0"})))
    return replace(continuum, in_t0=in_t0 if in_t0.masses else None)


def _in_unit(spacings: Sequence[Spacing], unit: Unit) -> tuple[Continuum, dict[State, Limit]]:
    masses = tuple(mass for spacing in spacings for mass in spacing.masses(unit.analysis))
    limits, notes = continuum_limits(spacings, unit)
    return Continuum(tuple(spacings), unit, masses, tuple(limits.values()), notes=tuple(notes)), limits


def measured_states(study: Study, reporters: Sequence[Reporter]) -> list[Measured]:
    """Of one action: the levels of the standard method, and then the lowest energies by the others."""
    groups = {run.L: run.parameters.theory.group for run in study.runs}
    (standard,) = (one for one in reporters if isinstance(one, VariationalReporter))
    measured = [
        Measured(parse_sector(one.sector, groups[one.L]), one.state, _row(one), one.couplings, one.pair)
        for one in (*standard.levels, *standard.flux_pairs)
        if not one.superseded
    ]
    others = (row for one in reporters if one is not standard for row in one.energies())
    return measured + [Measured(parse_sector(row.sector, groups[row.L]), 0, row) for row in others]


def spacing_of(study: Study, reporters: Sequence[Reporter]) -> Spacing:
    (flow,) = (one.flow for one in reporters if isinstance(one, FlowReporter))
    return Spacing(study.scale, measured_states(study, reporters), flow)


def _row(level: Level) -> Energy:
    place = level.sector, STANDARD, level.L, level.T
    values = level.energy, level.mass
    return Energy(*place, *values, systematic=level.systematic, action=level.action, doubts=level.doubts)
