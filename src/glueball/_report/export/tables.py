"""A report's main tables as CSV, with every digit, and as LaTeX, as they are printed."""

from glueball._continuum.output.tables import formulae, named_tables
from glueball._display.latex import tables_latex
from glueball._display.spreadsheet import csv_encoding, entries_csv
from glueball._display.table import Table
from glueball._errors import GlueballError
from glueball._report.as_json import report_json
from glueball._report.results import Results
from glueball._report.summary import has_other_results, summary_table, why_empty
from glueball._report.volume.tables import volume_tables


def table_text(report: Results, name: str, format: str) -> str:
    """A table's name is its key in the JSON."""
    tables, key, form = _tables(report), "_".join(str(name).lower().split()), str(format).lower()
    if form not in ("csv", "latex", "tex"):
        raise GlueballError(f"a table's format is csv or latex, not {format!r}")
    if key not in tables:
        choices = ", ".join(tables) or f"none, since {_why_none(report)}"
        why = "".join(f". {note[:-1]}" for note in report._continuum.notes if key in ("continuum", "spins"))
        raise GlueballError(f"these folders have no table {name!r}; the choices are {choices}{why}")
    return entries_csv(report_json(report)[key]) if form == "csv" else _latex(report, tables[key])


def table_files(report: Results) -> dict[str, bytes]:
    if not (tables := _tables(report)):
        raise GlueballError(f"there is no table to write: {_why_none(report)}")
    document, files = report_json(report), {}
    for name, own in tables.items():
        text = entries_csv(document[name])
        files[f"{name}.csv"] = text.encode(csv_encoding(text))
        files[f"{name}.tex"] = _latex(report, own).encode()
    return files


def _why_none(report: Results) -> str:
    if has_other_results(report) and not report._remarks:
        return "the tables hold energies, and these folders give none; see the JSON or the export"
    return why_empty(report)


def _tables(report: Results) -> dict[str, list[Table]]:
    summary = [table for table in map(summary_table, report.parts) if table.rows]
    others = {name: [table] for name, table in named_tables(report._continuum).items()}
    volumes = [table for part in report.parts for table in volume_tables(part)]
    return {name: own for name, own in {"summary": summary, **others, "volumes": volumes}.items() if own}


def _latex(report: Results, tables: list[Table]) -> str:
    """A table may go into a paper alone, so each states the user's choices."""
    chosen = report._study.analysis.notes
    return tables_latex([table.noted(*chosen) for table in tables], formulae(report._continuum))
