"""What a run says while it goes on, to its caller and into the folder's log."""

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Self

from glueball._interface.job import main_jobs, pilot_name
from glueball._methods import method_of
from glueball._runs.opening import stored_run
from glueball._runs.runfile import jobs_of
from glueball._store.reader import RunFolder

LOG_NAME = "run.log"
PROGRESS = logging.DEBUG  # the level of the lines that come by the clock

_SECONDS_BETWEEN_LINES, _SECONDS_TO_OPEN = 30.0, 10.0
_SECONDS_BETWEEN_GLANCES, _LARGEST_SHARE_OF_TIME = 1, 0.01

logger = logging.getLogger(__name__)


class Journal:
    """`echo` takes each line after its level, as a logger does. A thread keeps the lines coming."""

    def __init__(self, echo: Callable[[int, str], object] = logger.log) -> None:
        self.started, self.state = time.monotonic(), "checking the input"
        self._echo = echo
        self._log: Path | None = None
        self._end, self._glance_due = math.inf, 0.0
        self._ended, self._thread = threading.Event(), threading.Thread(target=self._keep_time, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def log_into(self, folder: Path) -> None:
        self._log = folder / LOG_NAME

    def say(self, text: str, level: int = logging.INFO) -> None:
        self.log(text)
        self._echo(level, text)

    def warn(self, text: str) -> None:
        self.say(f"warning: {text}", logging.WARNING)

    def log(self, text: str) -> None:
        """No run ends for the sake of its log."""
        if path := self._log:
            with contextlib.suppress(OSError), path.open("a", encoding="utf-8", errors="replace") as file:
                file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')}  {text}\n")

    def update(self, folders: Sequence[RunFolder], seconds_left: float, *, surely: bool = False) -> None:
        now = time.monotonic()
        self._end = now + seconds_left
        if surely or now >= self._glance_due:
            self.state = _glance(folders[0]) if len(folders) == 1 else _scan_lines(folders)
            pause = (time.monotonic() - now) / _LARGEST_SHARE_OF_TIME
            self._glance_due = now + max(pause, _SECONDS_BETWEEN_GLANCES)

    @property
    def fraction(self) -> float:
        """Of this call's time. A call that is late for its forecast is still not done."""
        spent = time.monotonic() - self.started
        return min(0.99, spent / max(self._end - self.started, 1e-9))

    @property
    def time_left(self) -> str:
        left = max(0.0, self._end - time.monotonic())
        return f"{clock(left) if math.isfinite(left) else '-:--:--'} left"

    @property
    def progress(self) -> str:
        return f"{self.fraction:4.0%}  {self.time_left}  {self.state}"

    def _keep_time(self) -> None:
        # A run that has opened its folder has had its first line.
        if not self._ended.wait(_SECONDS_TO_OPEN) and not self._log:
            self.say(self.progress, PROGRESS)
        while not self._ended.wait(_SECONDS_BETWEEN_LINES):
            self.say(self.progress, PROGRESS)


def clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}"


def _scan_lines(folders: Sequence[RunFolder]) -> str:
    total = sum(folder.core_seconds for folder in folders) or 1.0
    lines = [f"  {f.path.name}: {f.core_seconds / total:.0%} of the time, {_glance(f)}" for f in folders]
    return "\n".join([f"{len(folders)} lattices", *lines])


def _glance(folder: RunFolder) -> str:
    """What the first method of the run has so far."""
    run = stored_run(folder)
    first, *_ = main_jobs(jobs_of(run.parameters, run.seed))
    if pilot_name(first.name) not in folder.records:
        return "thermalising and tuning"
    return method_of(first).glance(run) or "working on the first configurations"
