"""Which lattice is served next. A single run is a scan of one."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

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
    worked: float = 0.0  # their core-seconds in that time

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
        self._returned((record.job, record.unit), record.seconds)
        self._short = None if self._short else self._short

    def put_back(self, task: Task, seconds: float) -> None:
        self._returned((task.name, task.index), seconds)
        self.schedule.put_back(task, seconds)

    def _returned(self, key: Key, seconds: float) -> None:
        self._in_flight.pop(key, None)
        earlier = self.schedule.paused.pop(key, 0)
        if (sent := self._sent_at.pop(key, None)) is not None:
            self.waited += time.monotonic() - sent
            self.worked += seconds - earlier


class ScanSchedule:
    """Pilots first; then paused units, a lattice with too few samples, and the one furthest behind its share.

    Each task pauses when it has had its part of `budget`, the core-seconds of all calls together.
    """

    def __init__(
        self, parts: Sequence[Part], shares: Shares, budget: float = math.inf, workers: int = 1
    ) -> None:
        self._parts, self._shares, self._budget, self._workers = parts, shares, budget, workers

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
        return replace(part.send(expected), allowance=expected + spare / self._workers)

    def seconds_left(self) -> float:
        """On the clock. It is infinite while a pilot is due, and for a run without an end."""
        if not all(part.schedule.is_tuned() for part in self._parts):
            return math.inf
        standings = [standing for part in self._parts for standing in part.schedule.standings()]
        units = sum(max(0, standing.limit - standing.units) for standing in standings)
        core_seconds = sum(standing.seconds_to(standing.limit) for standing in standings)
        # Workers that share a core, or wait for a card, take longer than their core-seconds.
        worked = sum(part.worked for part in self._parts)
        slowness = sum(part.waited for part in self._parts) / worked if worked > 0 else 1
        seconds = slowness * core_seconds - sum(part.waiting for part in self._parts)
        return max(0.0, seconds) / max(1, min(self._workers, units))
