"""A run's progress on standard error: a live bar on a terminal, and an occasional line in a log."""

import contextlib
import time
from collections.abc import Iterator

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from glueball._display.terminal import console
from glueball._interface.job import main_jobs
from glueball._methods import method_of
from glueball._runs import driver
from glueball._runs.opening import stored_run
from glueball._runs.runfile import jobs_of
from glueball._store.reader import RunFolder

_TERMINAL_SECONDS, _LOG_SECONDS = 1, 20
_LARGEST_SHARE_OF_TIME = 0.01


@contextlib.contextmanager
def progress_display() -> Iterator[driver.Progress]:
    errors = console(stderr=True)
    columns = BarColumn(16), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=errors, transient=True, refresh_per_second=1)
    task = bar.add_task("thermalising and tuning", total=1)
    due = 0.0

    def show(folder: RunFolder, fraction: float) -> None:
        nonlocal due
        if (now := time.monotonic()) < due:
            return
        line = _glance(folder)
        bar.update(task, completed=fraction, description=line)
        if not errors.is_terminal:
            errors.print(f"{min(fraction, 1):4.0%}  {line}", soft_wrap=True)
        pause = (time.monotonic() - now) / _LARGEST_SHARE_OF_TIME
        due = now + max(pause, _TERMINAL_SECONDS if errors.is_terminal else _LOG_SECONDS)

    with bar if errors.is_terminal else contextlib.nullcontext():
        yield show


def _glance(folder: RunFolder) -> str:
    """What the first method of the run has so far."""
    run = stored_run(folder)
    first, *_ = main_jobs(jobs_of(run.parameters, run.seed))
    return method_of(first).glance(run) or "working on the first configurations"
