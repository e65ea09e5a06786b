"""Which lattice is served next. A single run is a scan of one."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from glueball._interface.job import Task
from glueball._runs.scan.shares import Analysis, Shares
from glueball._runs.schedule import Schedule
from glueball._store.records import Record


@dataclass
class Part:
    """One lattice. `units_short` tells how many more units it needs for an honest error."""

    schedule: Schedule
    units_short: Callable[[], int] = int
    _short: int | None = None
    _in_flight: dict[tuple[str, int], float] = field(default_factory=dict)
    _sent_at: dict[tuple[str, int], float] = field(default_factory=dict)
    waited: float = 0.0  # seconds on the clock, summed over the units that have come back

    @property
    def seconds(self) -> float:
        """Spent, or about to be."""
        return self.schedule.folder.core_seconds + sum(self._in_flight.values())

    @property
    def short(self) -> int:
        if self._short is None:
            self._short = self.units_short()
        return max(0, self._short - len(self._in_flight))

    @property
    def waiting(self) -> float:
        """Seconds on the clock, summed over the units in flight."""
        return len(self._sent_at) * time.monotonic() - sum(self._sent_at.values())

    def send(self) -> Task:
        expected, task = self.schedule.next_unit_seconds(), self.schedule.next_task()
        assert task and task.tuning
        self._in_flight[task.job.name, task.index] = expected
        self._sent_at[task.job.name, task.index] = time.monotonic()
        return task

    def receive(self, record: Record) -> None:
        self._in_flight.pop((record.job, record.unit), None)
        if (sent := self._sent_at.pop((record.job, record.unit), None)) is not None:
            self.waited += time.monotonic() - sent
        self._short = None if self._short else self._short


class _Mark(NamedTuple):
    """How things stood when the pace began to count."""

    time: float
    done: float
    total: float
    waited: float


class ScanSchedule:
    """Pilots first; then a lattice with too few samples; then the one that is furthest behind its share.

    Nothing is started that is expected to take the core-seconds of all calls together beyond `budget`.
    """

    def __init__(self, parts: Sequence[Part], shares: Shares, budget: float = math.inf) -> None:
        self._parts, self._shares, self._budget = parts, shares, budget
        self.budget_used_up = False
        self._pace_from: _Mark | None = None

    @property
    def seconds(self) -> float:
        """Spent, or about to be."""
        return self._shares.seconds + sum(part.seconds for part in self._parts)

    def next_task(self) -> Task | Analysis | None:
        self.budget_used_up = self.seconds >= self._budget
        if self.budget_used_up:
            return None
        for part in self._parts:
            if pilot := part.schedule.next_pilot():
                return pilot
        pairs = zip(self._parts, self._shares.values, strict=True)
        if not (ready := [(part, share) for part, share in pairs if part.schedule.has_unit()]):
            return None
        part, _ = min(ready, key=lambda pair: (-pair[0].short, pair[0].seconds / pair[1]))
        spare = self._budget - self.seconds - part.schedule.next_unit_seconds()
        self.budget_used_up = spare < 0
        if self.budget_used_up:
            return None
        if len(ready) > 1 and not part.short and (due := self._shares.due(spare)):
            return due
        done, total = self._work()
        if self._pace_from is None or self._pace_from.total != total:  # a pilot has added to the total
            self._pace_from = _Mark(time.monotonic(), done, total, self._waited())
        return part.send()

    def fraction_done(self) -> float:
        """Of the nominal work, and 0 for a run without an end."""
        done, total = self._work()
        return done and done / total

    def seconds_left(self) -> float:
        """At the pace since the last pilot. It is infinite until there is a pace, and without an end."""
        done, total = self._work()
        mark = self._pace_from
        if mark is None or done <= mark.done or total != mark.total or self._waited() <= mark.waited:
            return math.inf
        # Units in flight count as partly done: when the first of many long ones ends, the rest nearly have.
        waiting = sum(part.waiting for part in self._parts)
        gained = (done - mark.done) * (1 + waiting / (self._waited() - mark.waited))
        return (time.monotonic() - mark.time) * max(0.0, (total - mark.done) / gained - 1)

    def _waited(self) -> float:
        return sum(part.waited for part in self._parts)

    def _work(self) -> tuple[float, float]:
        done, total = zip(*(part.schedule.work() for part in self._parts), strict=True)
        return sum(done), sum(total)
