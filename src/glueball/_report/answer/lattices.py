"""The spectrum without a continuum limit: each sector's lowest energy on each lattice."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import starmap
from typing import NamedTuple

from pyerrors import Obs

from glueball._action import Action
from glueball._continuum.spacing import ScaledMass
from glueball._display.columns import Column, tabulate
from glueball._display.marks import marked
from glueball._display.table import Table, without_columns, without_repeated_masses
from glueball._fits.tables import MASS
from glueball._interface.reporter import Energy
from glueball._report.results import Results
from glueball._report.summary import ENERGY, GEV
from glueball._report.volume.boxes import quoted_tension
from glueball._statistics.doubts import doubts_of
from glueball._statistics.notation import rounded_down, with_error, with_systematic

_MOST_BOUNDS = 4  # more lower bounds than this share a sentence
_MOST_ROWS = 12  # beyond it, several lattices stand side by side
_WIDTH, _GAP = 80, 2
_METHOD = Column("method", titled=True)


@dataclass(frozen=True)
class _Row(Energy):
    scaled: ScaledMass | None = None


class _Name(NamedTuple):
    sector: str
    method: str


def spectrum_table(report: Results) -> Table | None:
    if not (energies := report._energies):
        return None
    sectors = list(dict.fromkeys(row.sector for row in energies))
    energies.sort(key=lambda row: (sectors.index(row.sector), row.action, row.L))
    bounds = [row for row in energies if row.lower_bound is not None]
    if len(bounds) > _MOST_BOUNDS:
        energies = [row for row in energies if row.lower_bound is None]
    masses = {_place(one): one for one in report._continuum.masses if one.state == 0}
    rows = [_Row(**vars(row), scaled=masses.get(_place(row))) for row in energies]
    table = _side_by_side(report, rows) or _one_below_another(report, rows)
    if len(bounds) > _MOST_BOUNDS:
        least = marked(rounded_down(min(row.lower_bound or 0 for row in bounds)), doubts_of(bounds))
        note = f"The details have {len(bounds)} energies with only a lower bound. All are above {least}."
        table = table.noted(note, doubts=doubts_of(bounds))
    for part in report.parts:
        if xi := part._study.anisotropy:
            value = marked(with_systematic(xi.measured, xi.systematic), xi.doubts)
            table = table.noted(
                f"At {part._coupling}, a_s/a_t = {value} from the {xi.source} at L = {xi.L}.",
                doubts=xi.doubts,
            )
        if one := quoted_tension(part):
            value = marked(with_systematic(one.sqrt_sigma, one.systematic), one.doubts)
            note = f"At {part._coupling}, a sqrt(sigma) = {value} from the loop at L = {one.L}."
            table = table.noted(note, doubts=one.doubts)
    return table.noted(*(report.notes if report._parts else report._lattice_notes))


def _one_below_another(report: Results, rows: Sequence[_Row]) -> Table:
    """As many columns as fit."""
    beta = Column("beta", lambda row: _coupling(report, row.action))
    columns: list[Column | str] = ["sector", _METHOD, beta] if report._parts else ["sector", _METHOD]
    columns += [Column("L", titled=True), Column("T", titled=True), ENERGY]
    columns += [replace(one, optional=True) for one in (MASS, GEV)]
    heading = report._continuum.unit.words.mass
    scaled = Column(heading, "scaled.scaled", "scaled.systematic", doubts="scaled.doubts", optional=True)
    errors = ", with errors (statistical)[systematic]" * any(row.systematic is not None for row in rows)
    notes = [f"The lowest states, in lattice units{errors}."] * bool(rows)
    table = without_repeated_masses(tabulate(report.theory, rows, columns, notes))
    wide = without_repeated_masses(tabulate(report.theory, rows, [*columns, scaled], notes))
    if _fits(wide):
        return wide
    return table if _fits(table) or GEV.heading not in table.headings else without_columns(table, ["mass"])


def _side_by_side(report: Results, rows: Sequence[_Row]) -> Table | None:
    """One number for each lattice: the mass in units of the scale if every beta has one, else the energy."""
    lattices = sorted({(row.action, row.L) for row in rows})
    if len(rows) <= _MOST_ROWS or len(lattices) < 2:
        return None
    is_scaled = {row.action for row in rows if row.scaled} == {action for action, _ in lattices}
    shown = [row for row in rows if row.scaled or not is_scaled]
    by_T = sorted(shown, key=lambda row: row.T)
    longest = {(_Name(row.sector, row.method), row.action, row.L): row for row in by_T}

    def column(action: Action, L: int) -> Column:
        heading = f"{_coupling(report, action)}, L = {L}" if report._parts else f"L = {L}"
        return Column(heading, lambda name: _cell(longest.get((name, action, L)), is_scaled))

    names = list(dict.fromkeys(_Name(row.sector, row.method) for row in shown))
    units = f"as {report._continuum.unit.words.mass}" if is_scaled else "in lattice units"
    table = tabulate(report.theory, names, ("sector", _METHOD, *starmap(column, lattices)))
    doubts = doubts_of(row.scaled if is_scaled else row for row in longest.values())
    return (
        table.noted(f"The lowest states, {units}, with total errors.", doubts=doubts)
        if _fits(table)
        else None
    )


def _coupling(report: Results, action: Action) -> str:
    """A family that all share stands in the title alone."""
    shared = all(run.action.family == action.family for run in report._study.runs)
    return action.coupling.removesuffix(action.family * shared)


def _cell(row: _Row | None, is_scaled: bool) -> str | None:
    if row is None:
        return None
    if is_scaled and (mass := row.scaled):
        return marked(_total(mass.scaled, mass.systematic), mass.doubts)
    return ENERGY.text(row) if row.energy is None else marked(_total(row.energy, row.systematic), row.doubts)


def _total(value: Obs, systematic: float | None) -> str:
    return with_error(float(value.value), math.hypot(value.dvalue, systematic or 0))


def _place(result: Energy | ScaledMass) -> tuple[object, ...]:
    return result.action, result.L, result.T, result.sector, result.method


def _fits(table: Table) -> bool:
    columns = zip(table.headings, *table.rows, strict=True)
    return sum(max(map(len, column)) + _GAP for column in columns) - _GAP <= _WIDTH
