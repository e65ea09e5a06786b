"""A table as plain text, which the terminal and the HTML page both render."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import rich.table
from rich import box
from rich.cells import cell_len

from glueball._display.terminal import console

_GAP = 2
_NARROWEST_NAME = 12


@dataclass(frozen=True)
class Table:
    """A column headed "sector" holds the user's text, and may wrap. Without rows it is a titled paragraph."""

    title: str
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()


def is_text_column(heading: str) -> bool:
    return heading in ("sector", "method")


def print_tables(tables: Iterable[Table]) -> None:
    out = console()
    for table in tables:
        out.print(table.title, style="bold")
        if table.rows:
            out.print(_grid(table, out.width), crop=False)
        for note in table.notes:
            out.print(note)
        out.print()


def _grid(table: Table, available: int) -> rich.table.Table:
    """Only sectors give way to a narrow terminal: a number is never cut or folded."""
    widths = [max(map(cell_len, column)) for column in zip(table.headings, *table.rows, strict=True)]
    gaps = _GAP * (len(widths) - 1)
    if "sector" in table.headings:
        at = table.headings.index("sector")
        widths[at] = min(widths[at], max(_NARROWEST_NAME, available - gaps - sum(widths) + widths[at]))
    grid = rich.table.Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), width=sum(widths) + gaps
    )
    for heading, width in zip(table.headings, widths, strict=True):
        grid.add_column(
            heading, justify="left" if is_text_column(heading) else "right", width=width, overflow="fold"
        )
    for row in table.rows:
        grid.add_row(*row)
    return grid
