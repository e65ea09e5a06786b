"""A report's main tables as CSV, with every digit, and as LaTeX, as they are printed."""

from dataclasses import replace

from glueball._continuum.output.tables import formulae, named_tables
from glueball._display.latex import tables_latex
from glueball._display.spreadsheet import csv_encoding, entries_csv
from glueball._display.table import Table
from glueball._errors import GlueballError
from glueball._report.as_json import report_json
from glueball._report.export.causes import why_empty
from glueball._report.report import Report
from glueball._report.summary import energy_tables
from glueball._report.volume.tables import volume_tables


def table_text(report: Report, name: str, format: str) -> str:
    """A table's name is its key in the JSON."""
    tables, key, form = _tables(report), "_".join(str(name).lower().split()), str(format).lower()
    if form not in ("csv", "latex", "tex"):
        raise GlueballError(f"a table's format is csv or latex, not {format!r}")
    if key not in tables:
        choices = ", ".join(tables) or f"none, since {_why_none(report)}"
        why = "".join(f". {note[:-1]}" for note in report._continuum.notes if key in ("continuum", "spins"))
        raise GlueballError(f"these folders have no table {name!r}; the choices are {choices}{why}")
    return entries_csv(report_json(report)[key]) if form == "csv" else _latex(report, tables[key])


def table_files(report: Report) -> dict[str, bytes]:
    if not (tables := _tables(report)):
        raise GlueballError(f"there is no table to write: {_why_none(report)}")
    document, files = report_json(report), {}
    for name, own in tables.items():
        text = entries_csv(document[name])
        files[f"{name}.csv"] = text.encode(csv_encoding(text))
        files[f"{name}.tex"] = _latex(report, own).encode()
    return files


def _why_none(report: Report) -> str:
    others = {"the flow has none": report.flow, "[matrix_elements] quotes none": report.matrix_elements}
    if found := " and ".join(text for text, results in others.items() if results):
        return f"the tables hold energies, and {found}; the results are in the JSON and the export"
    return why_empty(report)


def _tables(report: Report) -> dict[str, list[Table]]:
    summary = [table for table in energy_tables(report) if table.rows]
    others = {name: [table] for name, table in named_tables(report._continuum).items()}
    volumes = [table for part in report.parts for table in volume_tables(part)]
    return {name: own for name, own in {"summary": summary, **others, "volumes": volumes}.items() if own}


def _latex(report: Report, tables: list[Table]) -> str:
    """A table may go into a paper alone, so each states the user's choices."""
    chosen = report._study.analysis.notes
    tables = [replace(table, notes=list(dict.fromkeys([*table.notes, *chosen]))) for table in tables]
    return tables_latex(tables, formulae(report._continuum))
