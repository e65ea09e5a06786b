"""Text for a terminal: results go to standard output, and everything else to standard error."""

import io
import json
import textwrap
from collections.abc import Iterable
from typing import Any

import rich.table
from rich import box
from rich.cells import cell_len
from rich.console import Console

from glueball._display.notes import all_notes, citation, numbered
from glueball._display.table import Table, is_text_column

_GAP = 2
_NARROWEST_NAME = 12


def console(*, stderr: bool = False) -> Console:
    # No markup: sectors and paths are the user's text, and may hold square brackets.
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def say(text: str, *, stderr: bool = False, style: str | None = None) -> None:
    """One line in a file or a pipe. On a terminal it breaks between words, and never inside a path."""
    out = console(stderr=stderr)
    if out.is_terminal:
        text = "\n".join(
            textwrap.fill(
                line, out.width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
            )
            for line in text.splitlines()
        )
    out.print(text, style=style, soft_wrap=True)


def warn(text: str) -> None:
    say(f"warning: {text}", stderr=True)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_tables(tables: Iterable[Table], out: Console | None = None) -> None:
    out = out or console()
    for table in tables:
        out.print(table.title, style="bold")
        if table.rows:
            out.print(_grid(table, out.width), crop=False)
        for note in (*(numbered(note, table) for note in all_notes(table)), *citation(table)):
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


def plain_text(tables: Iterable[Table]) -> str:
    out = Console(file=io.StringIO(), markup=False, highlight=False, emoji=False, force_jupyter=False)
    with out.capture() as captured:
        print_tables(tables, out)
    return captured.get().rstrip()
