"""What a report says first: the spectrum, and what each method adds to it."""

from collections.abc import Iterator
from dataclasses import replace

from glueball._display.table import Table
from glueball._report.answer.cautions import joined, with_fewest_notes
from glueball._report.answer.glueballs import glueball_table
from glueball._report.answer.lattices import spectrum_table
from glueball._report.results import Results
from glueball._report.summary import why_no_energy
from glueball._report.volume.tables import with_largest_shift


def answer_tables(report: Results) -> list[Table]:
    remarks = _remarks(report)
    tables = list(_method_answers(report))
    if spectrum := glueball_table(report) or spectrum_table(report):
        for part in report.parts:
            spectrum = with_largest_shift(spectrum, part, part is not report)
        tables.insert(0, spectrum.noted(*remarks))
    elif tables:
        tables[0] = replace(tables[0], title=f"{report.theory}: {tables[0].title}")
        tables[-1] = tables[-1].noted(*report._study.analysis.notes, *remarks)
    else:
        tables = [Table(report.theory, notes=why_no_energy(report, remarks))]
    return with_fewest_notes(tables, report.warnings)


def _remarks(report: Results) -> list[str]:
    """One that holds at only some beta names them."""
    found = [(part, part._remarks) for part in report.parts]
    return joined(
        remark if all(remark in others for _, others in found) else f"{part._coupling}: {remark}"
        for part, remarks in found
        for remark in remarks
    )


def _method_answers(report: Results) -> Iterator[Table]:
    """Over several beta, the tables of one method that match are joined."""
    for reporters in zip(*(part._reporters for part in report.parts), strict=True):
        alike: dict[tuple[str, ...], list[tuple[Results, Table]]] = {}
        for part, reporter in zip(report.parts, reporters, strict=True):
            for table in reporter.answer():
                alike.setdefault((table.title, *table.headings), []).append((part, table))
        for (title, *headings), found in alike.items():
            if not report._parts:
                yield from (table for _, table in found)
            elif all(table.rows for _, table in found):
                rows = [[part._study.action.coupling, *row] for part, table in found for row in table.rows]
                notes = [note for _, table in found for note in table.notes]
                doubts = [doubt for _, table in found for doubt in table.doubts]
                yield Table(title, ["beta", *headings], rows, notes, doubts)
            else:
                yield from (replace(table, title=f"{part._coupling}: {title}") for part, table in found)
