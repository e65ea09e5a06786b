"""A run's progress on standard error: a live bar on a terminal, and otherwise the journal's lines."""

import contextlib
import time
from collections.abc import Iterator

from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from glueball._display.terminal import console, say
from glueball._runs.journal import PROGRESS, Journal, clock


class _Bar:
    """The bar and the clocks have a line to themselves, so that no estimate can crowd them out."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal

    def __rich__(self) -> Group:
        journal = self._journal
        fraction, spent = journal.fraction, clock(time.monotonic() - journal.started)
        top = Table.grid(padding=(0, 1), expand=True)
        top.add_column(ratio=1)
        top.add_column(no_wrap=True)
        top.add_row(ProgressBar(1, fraction), Text(f"{fraction:4.0%}  {spent} gone, {journal.time_left}"))
        return Group(top, Text(journal.state))


@contextlib.contextmanager
def progress_display() -> Iterator[Journal]:
    errors = console(stderr=True)
    is_live = errors.is_terminal and not errors.is_dumb_terminal

    def echo(level: int, text: str) -> None:
        if level != PROGRESS or not is_live:
            say(text, stderr=True)

    journal = Journal(echo)
    live = Live(_Bar(journal), console=errors, transient=True, refresh_per_second=1)
    with live if is_live else contextlib.nullcontext():
        yield journal
