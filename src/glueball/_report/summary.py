"""The lowest energy of each sector by each method, and the tables behind it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from glueball._display.html import tables_html
from glueball._display.marks import with_marks
from glueball._display.notes import said_once
from glueball._display.table import Table, warning_tables, without_repeated_masses
from glueball._display.terminal import plain_text
from glueball._fits.tables import SYSTEMATIC, energy_cell, mass_headings
from glueball._interface.reporter import Energy, Results
from glueball._methods import METHODS
from glueball._statistics.notation import show, with_systematic

_TOO_EARLY = "There are too few samples for an error bar: continue the run, or give it more files."


class Energies(tuple[Energy, ...]):
    """Printed, or as the value of a notebook's cell, it shows as a table, with the report's warnings."""

    tables: Sequence[Table] = ()

    def __str__(self) -> str:
        return plain_text(self.tables)

    def _repr_html_(self) -> str:
        return tables_html(self.tables)


def summarise(report: Results) -> Energies:
    energies = Energies(row for part in report.parts for row in _energies(part))
    energies.tables = [*said_once(energy_tables(report)), *warning_tables(report.warnings)]
    return energies


def method_tables(part: Results, name_beta: bool) -> Iterator[Table]:
    """Where titles would be the same, as for folders with other settings, the later ones are numbered."""
    seen: Counter[str] = Counter()
    for table in (table for method in METHODS for table in method.reporter().tables(part)):
        seen[table.title] += 1
        title = f"{table.title} ({n})" if (n := seen[table.title]) > 1 else table.title
        yield replace(table, title=f"beta = {part.beta:g}: {title}" if name_beta else title)


def energy_tables(report: Results) -> list[Table]:
    return [without_repeated_masses(_summary_table(part)) for part in report.parts]


def _summary_table(report: Results) -> Table:
    energies = _energies(report)
    rows = [
        [
            *(row.sector, row.method, str(row.L), str(row.T), summary_cell(row)),
            with_systematic(row.mass, row.mass_systematic),
            *([with_systematic(row.mass_gev, row.mass_gev_systematic)] if report.scale else []),
        ]
        for row in energies
    ]
    remarks = method_remarks(report)
    if any(row.systematic is not None for row in energies):
        remarks.insert(0, SYSTEMATIC)
    table = Table(
        f"Energies in lattice units: {report.theory}",
        ["sector", "method", "L", "T", "energy", *mass_headings(report.scale)],
        rows,
        [*remarks, *report.notes] if rows else why_no_energy(report, remarks),
    )
    return with_marks(table, [row.doubts for row in energies])


def method_remarks(part: Results) -> list[str]:
    return [remark for method in METHODS for remark in method.reporter().remarks(part)]


def why_no_energy(report: Results, remarks: Sequence[str]) -> list[str]:
    others = any(any(method.reporter().answer(part)) for part in report.parts for method in METHODS)
    return ["There is no energy to report.", *(remarks or [_TOO_EARLY] * (not others))]


def _energies(report: Results) -> list[Energy]:
    rows = (row for method in METHODS for row in method.reporter().energies(report))
    return [replace(row, beta=report.beta) for row in rows]


def summary_cell(row: Energy) -> str:
    if row.upper_bound is not None:
        return f"< {show(row.upper_bound)}"
    if row.energy is None and row.lower_bound is None:
        return "no signal"
    return energy_cell(row.energy, row.lower_bound, row.systematic)
