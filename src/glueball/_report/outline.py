"""The order of a whole report: its answer, and then the details in titled sections."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice

from glueball._continuum.output.tables import continuum_tables
from glueball._display.html import tables_html
from glueball._display.notes import said_once
from glueball._display.table import Table
from glueball._display.terminal import plain_text
from glueball._interface.reporter import Results
from glueball._report.answer.tables import answer_tables
from glueball._report.summary import energy_tables, method_tables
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


def lattice_title(part: Results, subject: str = "") -> str:
    """The section of a table or plot at one beta: that of the box which its `subject` names, if any."""
    sizes = {str(run.L) for run in part._study.runs}
    named = sizes if len(sizes) == 1 else set(re.findall(r"\bL = (\d+)", subject))
    box = f"L = {named.pop()}" if len(named) == 1 else "all boxes"
    return f"The lattice, {box}" if part.beta is None else f"beta = {part.beta:g}, {box}"


def _sections(report: Results) -> dict[str, list[Table]]:
    sections = {
        CONTINUUM: continuum_tables(report._continuum),
        VOLUME: [table for part in report.parts for table in volume_tables(part)],
    }
    for part, summary in zip(report.parts, energy_tables(report), strict=True):
        sections[lattice_title(part)] = [summary] if summary.rows else []
        for L in sorted({run.L for run in part._study.runs}):
            sections.setdefault(lattice_title(part, f"L = {L}"), [])
        for table in method_tables(part, part is not report):
            sections[lattice_title(part, table.title)].append(table)
    return sections
