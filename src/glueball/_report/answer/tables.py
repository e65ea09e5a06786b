"""What a report says first: the spectrum, and what each method adds to it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from glueball._display.table import Table
from glueball._interface.reporter import Results
from glueball._methods import METHODS
from glueball._report.answer.cautions import joined, with_one_mark_note
from glueball._report.answer.glueballs import glueball_table
from glueball._report.answer.lattices import spectrum_table
from glueball._report.summary import method_remarks, why_no_energy
from glueball._report.volume.tables import shift_notes


def answer_tables(report: Results) -> list[Table]:
    remarks = _remarks(report)
    tables = list(_method_answers(report))
    if spectrum := glueball_table(report) or spectrum_table(report):
        shifts = [note for part in report.parts for note in shift_notes(part, part is not report)]
        tables.insert(0, replace(spectrum, notes=[*spectrum.notes, *shifts, *remarks]))
    elif tables:
        tables[0] = replace(tables[0], title=f"{report.theory}: {tables[0].title}")
        tables[-1] = replace(tables[-1], notes=[*tables[-1].notes, *report._study.analysis.notes, *remarks])
    else:
        tables = [Table(report.theory, notes=why_no_energy(report, remarks))]
    return with_one_mark_note(tables, report.warnings)


def _remarks(report: Results) -> list[str]:
    """One that holds at only some beta names them."""
    found = [(part.beta, method_remarks(part)) for part in report.parts]
    return joined(
        remark if all(remark in others for _, others in found) else f"beta = {beta:g}: {remark}"
        for beta, remarks in found
        for remark in remarks
    )


def _method_answers(report: Results) -> Iterator[Table]:
    for method in METHODS:
        alike: dict[tuple[str, ...], list[tuple[float, Table]]] = {}
        for part in report.parts:
            for table in method.reporter().answer(part):
                alike.setdefault((table.title, *table.headings), []).append((part.beta, table))
        for found in alike.values():
            if len(report.parts) == 1:
                yield from (table for _, table in found)
            elif all(table.rows for _, table in found):
                yield _stacked(found)
            else:
                yield from (replace(table, title=f"beta = {beta:g}: {table.title}") for beta, table in found)


def _stacked(found: Sequence[tuple[float, Table]]) -> Table:
    first = found[0][1]
    rows = [[f"{beta:g}", *row] for beta, table in found for row in table.rows]
    notes = [note for _, table in found for note in table.notes]
    return Table(first.title, ["beta", *first.headings], rows, notes)
