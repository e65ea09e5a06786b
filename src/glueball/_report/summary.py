"""The lowest energy of each sector by each method, or why there is none."""

from collections.abc import Sequence

from glueball._display.columns import Column, systematic_note, tabulate
from glueball._display.html import tables_html
from glueball._display.notes import said_once
from glueball._display.table import Table, warning_tables, without_repeated_masses
from glueball._display.terminal import plain_text
from glueball._fits.tables import MASS
from glueball._interface.reporter import Energy
from glueball._report.results import Results

ENERGY = Column(
    "energy", systematic="systematic", above="lower_bound", below="upper_bound", missing=lambda _: "no signal"
)
GEV = Column("mass/GeV", "mass_gev", "mass_gev_systematic")
_TOO_EARLY = "There are too few samples for an error bar: continue the run, or give it more files."


class Energies(tuple[Energy, ...]):
    """Printed, or as the value of a notebook's cell, it shows as a table, with the report's warnings."""

    tables: Sequence[Table] = ()

    def __str__(self) -> str:
        return plain_text(self.tables)

    def _repr_html_(self) -> str:
        return tables_html(self.tables)


def summarise(report: Results) -> Energies:
    energies = Energies(report._energies)
    energies.tables = [*said_once(list(map(summary_table, report.parts))), *warning_tables(report.warnings)]
    return energies


def summary_table(part: Results) -> Table:
    title = f"Energies in lattice units: {part.theory}"
    if not (energies := part._energies):
        return Table(title, notes=why_no_energy(part, part._remarks))
    columns: list[Column | str] = ["sector", "method", "L", "T", ENERGY, MASS, *[GEV] * bool(part.scale)]
    notes = [*systematic_note(energies), *part._remarks, *part._lattice_notes]
    return without_repeated_masses(tabulate(title, energies, columns, notes))


def why_no_energy(report: Results, remarks: Sequence[str]) -> list[str]:
    return ["There is no energy to report.", *(remarks or [_TOO_EARLY] * (not has_other_results(report)))]


def has_other_results(report: Results) -> bool:
    return any(any(reporter.answer()) for reporter in report._reporters)


def why_empty(report: Results) -> str:
    """For a message that there is nothing to write. Where the methods say nothing, they lack samples."""
    text = (
        " ".join(dict.fromkeys(report._remarks))
        or "there are too few samples for an error bar; run for longer"
    )
    return text[0].lower() + text[1:].removesuffix(".")
