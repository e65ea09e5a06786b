"""The lowest energy of each sector by each method, and the tables behind it."""

from collections.abc import Sequence

from glueball._display.html import tables_html
from glueball._display.table import Table, warning_tables
from glueball._display.terminal import plain_text
from glueball._fits.tables import energy_cell, mass_headings
from glueball._interface.reporter import Energy, Results
from glueball._methods import METHODS
from glueball._statistics.notation import show


class Energies(tuple[Energy, ...]):
    """Printed, or as the value of a notebook's cell, it shows as a table, with the report's warnings."""

    tables: Sequence[Table] = ()

    def __str__(self) -> str:
        return plain_text(self.tables)

    def _repr_html_(self) -> str:
        return tables_html(self.tables)


def summarise(report: Results) -> Energies:
    energies = Energies(_energies(report))
    energies.tables = [summary_table(report), *warning_tables(report.warnings)]
    return energies


def detail_tables(report: Results) -> list[Table]:
    return [table for method in METHODS for table in method.reporter().tables(report)]


def summary_table(report: Results) -> Table:
    rows = [
        [
            *(row.sector, row.method, str(row.L), str(row.T), _energy_cell(row), show(row.mass)),
            *([show(row.mass_gev)] if report.scale else []),
        ]
        for row in _energies(report)
    ]
    remarks = [remark for method in METHODS for remark in method.reporter().remarks(report)]
    return Table(
        f"Energies in lattice units: {report.theory}",
        ["sector", "method", "L", "T", "energy", *mass_headings(report.scale)],
        rows,
        [*remarks, *report.notes] if rows else ["There is no energy to report."],
    )


def _energies(report: Results) -> list[Energy]:
    return [energy for method in METHODS for energy in method.reporter().energies(report)]


def _energy_cell(row: Energy) -> str:
    if row.upper_bound is not None:
        return f"< {show(row.upper_bound)}"
    if row.energy is None and row.lower_bound is None:
        return "no signal"
    return energy_cell(row.energy, row.lower_bound) + (
        "" if row.systematic is None else f"[{row.systematic:.2g}]"
    )
