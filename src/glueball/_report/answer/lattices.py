"""The spectrum without a continuum limit: each sector's lowest energy on each lattice."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pyerrors import Obs

from glueball._continuum.spacing import ScaledMass
from glueball._display.marks import mark_notes, marked, with_marks
from glueball._display.table import Table, narrowed, without_columns, without_repeated_masses
from glueball._fits.scale import gev_convention
from glueball._interface.reporter import Energy, Results
from glueball._report.summary import summary_cell
from glueball._statistics.doubts import doubts_of
from glueball._statistics.notation import rounded_down, with_error, with_systematic

_MOST_BOUNDS = 4  # more lower bounds than this share a sentence
_MOST_ROWS = 12  # beyond it, several lattices stand side by side
_WIDTH, _GAP = 80, 2


def spectrum_table(report: Results) -> Table | None:
    if not (energies := list(report.energies)):
        return None
    sectors = list(dict.fromkeys(row.sector for row in energies))
    energies.sort(key=lambda row: (sectors.index(row.sector), row.beta or 0, row.L))
    bounds = [row for row in energies if row.lower_bound is not None]
    if len(bounds) > _MOST_BOUNDS:
        energies = [row for row in energies if row.lower_bound is None]
    scaled = {_place(one): one for one in report.scaled_masses if one.state == 0}
    ratios = [scaled.get(_place(row)) for row in energies]
    table = _side_by_side(report, energies, ratios) or _one_below_another(report, energies, ratios)
    # That one beta has no continuum limit goes without saying, and the details say how others set their GeV.
    obvious = [gev_convention(report._study.analysis.sommer_fm)]
    obvious += report._continuum.notes if len(report.parts) == 1 else ()
    notes = [
        *table.notes,
        *(_bound_notes(bounds) if len(bounds) > _MOST_BOUNDS else ()),
        *_tension_notes(report),
        *(note for note in report.notes if note not in obvious and "no mass in GeV" not in note),
    ]
    return replace(table, notes=notes)


def _one_below_another(
    report: Results, energies: Sequence[Energy], ratios: Sequence[ScaledMass | None]
) -> Table:
    rows = [
        [
            *(row.sector, row.method, f"{row.beta:g}" if len(report.parts) > 1 else "-"),
            *(str(row.L), str(row.T), summary_cell(row), with_systematic(row.mass, row.mass_systematic)),
            with_systematic(row.mass_gev, row.mass_gev_systematic),
        ]
        for row in energies
    ]
    headings = ["sector", "method", "beta", "L", "T", "energy", "mass", "mass/GeV"]
    errors = ", with errors (statistical)[systematic]" * any(row.systematic is not None for row in energies)
    table = Table(
        report.theory, headings, rows, [f"The lowest states, in lattice units{errors}."] * bool(rows)
    )
    table = with_marks(table, [row.doubts for row in energies])
    table = narrowed(without_repeated_masses(table), ["L", "T", "method"])
    scaled = report._continuum.unit.words.mass
    cells = [with_systematic(one.scaled, one.systematic) if one else "-" for one in ratios]
    rows = [[*row, cell] for row, cell in zip(table.rows, cells, strict=True)]
    wider = replace(table, headings=[*table.headings, scaled], rows=rows)
    wider = with_marks(wider, [one.doubts if one else () for one in ratios], [scaled])
    if any(ratios) and _fits(wider):
        return wider
    return table if _fits(table) or "mass/GeV" not in table.headings else without_columns(table, ["mass"])


def _side_by_side(
    report: Results, energies: Sequence[Energy], ratios: Sequence[ScaledMass | None]
) -> Table | None:
    """One number for each lattice: the mass in units of the scale if every beta has one, else the energy."""
    lattices = sorted({(row.beta or 0, row.L) for row in energies})
    if len(energies) <= _MOST_ROWS or len(lattices) < 2:
        return None
    is_scaled = {one.beta for one in ratios if one} == {beta for beta, _ in lattices}
    cells: dict[tuple[str, str], dict[tuple[float, int], tuple[str, Sequence[str]]]] = {}
    for row, ratio in sorted(zip(energies, ratios, strict=True), key=lambda pair: pair[0].T):
        if not is_scaled:
            cell = summary_cell(row) if row.energy is None else _total(row.energy, row.systematic), row.doubts
        elif ratio:
            cell = _total(ratio.scaled, ratio.systematic), ratio.doubts
        else:
            continue
        cells.setdefault((row.sector, row.method), {})[row.beta or 0, row.L] = cell
    rows = [
        [*name, *(marked(*own.get(lattice, ("-", ()))) for lattice in lattices)]
        for name in dict.fromkeys((row.sector, row.method) for row in energies)
        if (own := cells.get(name))
    ]
    headings = [f"{beta:g}, L = {L}" if len(report.parts) > 1 else f"L = {L}" for beta, L in lattices]
    units = f"as {report._continuum.unit.words.mass}" if is_scaled else "in lattice units"
    notes = [
        f"The lowest states, {units}, with total errors.",
        *mark_notes(doubt for own in cells.values() for _, doubts in own.values() for doubt in doubts),
    ]
    table = narrowed(Table(report.theory, ["sector", "method", *headings], rows, notes), ["method"])
    return table if _fits(table) else None


def _total(value: Obs, systematic: float | None) -> str:
    return with_error(float(value.value), math.hypot(value.dvalue, systematic or 0))


def _place(result: Energy | ScaledMass) -> tuple[object, ...]:
    return result.beta, result.L, result.T, result.sector, result.method


def _fits(table: Table) -> bool:
    columns = zip(table.headings, *table.rows, strict=True)
    return sum(max(map(len, column)) + _GAP for column in columns) - _GAP <= _WIDTH


def _bound_notes(rows: Sequence[Energy]) -> Iterator[str]:
    doubts = doubts_of(rows)
    least = marked(rounded_down(min(row.lower_bound or 0 for row in rows)), doubts)
    yield f"The details have {len(rows)} energies with only a lower bound. All are above {least}."
    yield from mark_notes(doubts)


def _tension_notes(report: Results) -> Iterator[str]:
    """At each beta, of the tension that the masses are divided by, or else of that in the largest box."""
    used = [mass.tension for mass in report.scaled_masses if mass.tension] or report.string_tensions
    for one in {one.beta: one for one in used}.values():
        value = marked(with_systematic(one.sqrt_sigma, one.systematic), one.doubts)
        yield f"At beta = {one.beta:g}, a sqrt(sigma) = {value} from the loop at L = {one.L}."
        yield from mark_notes(one.doubts)
