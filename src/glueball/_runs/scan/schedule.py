"""Which lattice is served next. A single run is a scan of one."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from glueball._interface.job import Task
from glueball._runs.scan.shares import Analysis, Shares
from glueball._runs.schedule import Key, Schedule
from glueball._store.records import Record


@dataclass
class Part:
    """One lattice. `units_short` tells how many more units it needs for an honest error."""

    schedule: Schedule
    units_short: Callable[[], int] = int
    _short: int | None = None
    _in_flight: dict[Key, float] = field(default_factory=dict)
    _sent_at: dict[Key, float] = field(default_factory=dict)
    waited: float = 0.0  # seconds on the clock, summed over the units that have come back

    @property
    def seconds(self) -> float:
        """Spent, or about to be."""
        return self.spent + sum(self._in_flight.values())

    @property
    def spent(self) -> float:
        """In the records and the checkpoints."""
        return self.schedule.folder.core_seconds + sum(self.schedule.paused.values())

    @property
    def short(self) -> int:
        if self._short is None:
            self._short = self.units_short()
        return max(0, self._short - len(self._in_flight))

    @property
    def waiting(self) -> float:
        """Seconds on the clock, summed over the units in flight."""
        return len(self._sent_at) * time.monotonic() - sum(self._sent_at.values())

    def rank(self, share: float) -> tuple[bool, int, float]:
        """The lowest is served next."""
        return not self.schedule.has_paused_unit(), -self.short, self.seconds / share

    def send(self, expected: float) -> Task:
        task = self.schedule.next_task()
        assert task and task.pilot
        self._in_flight[task.job.name, task.index] = expected
        self._sent_at[task.job.name, task.index] = time.monotonic()
        return task

    def receive(self, record: Record) -> None:
        self.schedule.paused.pop((record.job, record.unit), None)
        self._returned((record.job, record.unit))
        self._short = None if self._short else self._short

    def put_back(self, task: Task, seconds: float) -> None:
        self.schedule.put_back(task, seconds)
        self._returned((task.name, task.index))

    def _returned(self, key: Key) -> None:
        self._in_flight.pop(key, None)
        if (sent := self._sent_at.pop(key, None)) is not None:
            self.waited += time.monotonic() - sent


class _Mark(NamedTuple):
    """How things stood when the pace began to count."""

    time: float
    done: float
    total: float
    waited: float


class ScanSchedule:
    """Pilots first; then paused units, a lattice with too few samples, and the one furthest behind its share.

    Each task pauses when it has had its part of `budget`, the core-seconds of all calls together.
    """

    def __init__(
        self, parts: Sequence[Part], shares: Shares, budget: float = math.inf, workers: int = 1
    ) -> None:
        self._parts, self._shares, self._budget, self._workers = parts, shares, budget, workers
        self._pace_from: _Mark | None = None

    @property
    def seconds(self) -> float:
        """Spent, or about to be."""
        return self._shares.seconds + sum(part.seconds for part in self._parts)

    def next_task(self) -> Task | Analysis | None:
        left = self._budget - self.seconds
        if left <= 0:
            return None
        for part in self._parts:
            if pilot := part.schedule.next_pilot():
                return replace(pilot, allowance=left / self._workers)
        pairs = zip(self._parts, self._shares.values, strict=True)
        if not (ready := [(part, share) for part, share in pairs if part.schedule.has_unit()]):
            return None
        part, _ = min(ready, key=lambda pair: pair[0].rank(pair[1]))
        expected = min(left, part.schedule.next_unit_seconds())
        spare = left - expected
        if len(ready) > 1 and not part.short and (due := self._shares.due(spare)):
            return due
        done, total = self._work()
        if self._pace_from is None or self._pace_from.total != total:  # a pilot has added to the total
            self._pace_from = _Mark(time.monotonic(), done, total, self._waited())
        return replace(part.send(expected), allowance=expected + spare / self._workers)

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

    def first_estimate(self) -> float:
        """Of the seconds left, for as long as `seconds_left` has none."""
        standings = [standing for part in self._parts for standing in part.schedule.standings()]
        units = sum(max(0, standing.limit - standing.units) for standing in standings)
        seconds = sum(standing.seconds_to(standing.limit) for standing in standings)
        return seconds / min(self._workers, units) if seconds else math.inf

    def _waited(self) -> float:
        return sum(part.waited for part in self._parts)

    def _work(self) -> tuple[float, float]:
        done, total = zip(*(part.schedule.work() for part in self._parts), strict=True)
        return sum(done), sum(total)
