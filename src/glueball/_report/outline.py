"""The order of a whole report: its answer, and then the details in titled sections."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from glueball._continuum.output.tables import continuum_tables
from glueball._display.html import tables_html
from glueball._display.notes import said_once
from glueball._display.table import Table
from glueball._display.terminal import plain_text
from glueball._report.answer.tables import answer_tables
from glueball._report.results import Results
from glueball._report.summary import summary_table
from glueball._report.volume.tables import volume_tables

CONTINUUM, VOLUME = "String tension and continuum", "Dependence on the volume"


@dataclass(frozen=True, repr=False)
class Details:
    """Every table of a report, to be printed or shown in a notebook."""

    tables: Sequence[Table]

    def __repr__(self) -> str:
        return plain_text(self.tables)

    def _repr_html_(self) -> str:
        return tables_html(self.tables)


def outline(report: Results) -> tuple[list[Table], dict[str, list[Table]]]:
    answer, sections = answer_tables(report), _sections(report)
    tables = iter(said_once([*answer, *chain(*sections.values())]))
    return list(islice(tables, len(answer))), {
        title: list(islice(tables, len(own))) for title, own in sections.items() if own
    }


def all_tables(report: Results) -> list[Table]:
    answer, sections = outline(report)
    return [*answer, *chain(*sections.values())]


def lattice_title(part: Results, L: int | None = None) -> str:
    """The section of a table or plot at one beta, which is about the box `L` or about all."""
    sizes = {run.L for run in part._study.runs}
    L = sizes.pop() if len(sizes) == 1 else L
    return f"{'The lattice' if part.beta is None else part._coupling}, {f'L = {L}' if L else 'all boxes'}"


def _sections(report: Results) -> dict[str, list[Table]]:
    sections = {
        CONTINUUM: continuum_tables(report._continuum),
        VOLUME: [table for part in report.parts for table in volume_tables(part)],
    }
    for part in report.parts:
        sections[lattice_title(part)] = [summary] if (summary := summary_table(part)).rows else []
        for L in sorted({run.L for run in part._study.runs}):
            sections.setdefault(lattice_title(part, L), [])
        for table in _method_tables(part, part is not report):
            sections[lattice_title(part, table.L)].append(table)
    return sections


def _method_tables(part: Results, name_beta: bool) -> Iterator[Table]:
    """Where titles would be the same, as for folders with other settings, the later ones are numbered."""
    seen: Counter[str] = Counter()
    for table in (table for reporter in part._reporters for table in reporter.tables()):
        seen[table.title] += 1
        title = f"{table.title} ({n})" if (n := seen[table.title]) > 1 else table.title
        yield replace(table, title=f"{part._coupling}: {title}" if name_beta else title)
