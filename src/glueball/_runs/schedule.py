"""Which task comes next. The order depends on timing; what each unit computes does not."""

import math
from bisect import insort
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from statistics import fmean
from typing import Any

from glueball._device import CPU
from glueball._interface.job import Job, StoredJob, Task, main_jobs, pilot_name
from glueball._sampling.pace import measured_pace
from glueball._store.reader import RunFolder
from glueball._store.records import Record

_MOST_UNITS_FOR_A_PACE = 32

Key = tuple[str, int]  # the job and unit of a record


@dataclass(frozen=True)
class Standing:
    """How far a tuned job has come."""

    job: Job
    tuning: Any
    share: float  # of its lattice's time
    units: int  # that are stored
    done: float  # the same, with each counted by its cost over the mean one
    limit: float  # of units
    unit_seconds: float  # on this machine
    paused_seconds: float

    def seconds_to(self, units: float) -> float:
        return max(0.0, (units - self.done) * self.unit_seconds - self.paused_seconds)


@dataclass
class _Queue:
    job: Job
    share: float
    pilot_sent: bool = False
    pilot: Record | None = None
    tuning: Any = None
    unit_seconds: float = 0.0
    cycle: list[float] = field(default_factory=list)
    limit: float = math.inf
    position: int = 0
    skipped: set[int] = field(default_factory=set)  # stored or paused when this call began
    to_resume: list[int] = field(default_factory=list)
    earlier_units: int = 0  # stored by other calls, perhaps on other machines
    _counted: int = 0
    _done: float = 0.0

    def nominal(self, unit: int) -> float:
        return self.cycle[unit % len(self.cycle)]

    def done(self, records: dict[int, Record]) -> float:
        """The nominal seconds of the stored units. They can be very many, so only new ones are looked at."""
        self._done += sum(map(self.nominal, islice(reversed(records), len(records) - self._counted)))
        self._counted = len(records)
        return self._done


def _first_pace(job: Job) -> float:
    """A card belongs to its worker, so until a unit is back it is taken to have its nominal speed."""
    return job.sweep_cost * measured_pace(job.theory, CPU)


class Schedule:
    """Pilots first; then paused units; then the job that is furthest behind its share of the nominal time.

    `paused` has the core-seconds in the checkpoint of each task that is not yet stored.
    """

    def __init__(
        self,
        jobs: list[Job],
        folder: RunFolder,
        configs: int | None,
        paused: Mapping[Key, float] | None = None,
    ) -> None:
        self.folder, self._configs, self.paused = folder, configs, dict(paused or {})
        main = main_jobs(jobs)
        self._main = [_Queue(job, 1 / len(main)) for job in main]
        self._side = [
            _Queue(job, job.share / (1 - job.share)) for job in jobs if job.share and job not in main
        ]
        self._start_tuned()

    def next_task(self) -> Task | None:
        if pilot := self.next_pilot():
            return pilot
        if not self.has_unit():
            return None
        queue = self._next_queue()
        if self._resumable(queue):
            return Task(queue.job, queue.pilot, queue.to_resume.pop(0))
        queue.position += 1
        return Task(queue.job, queue.pilot, queue.position - 1)

    def put_back(self, task: Task, seconds: float) -> None:
        """It has paused, with that many core-seconds in its checkpoint."""
        queue = next(queue for queue in self._main + self._side if queue.job.name == task.job.name)
        self.paused[task.name, task.index] = seconds
        if task.pilot is None:
            queue.pilot_sent = False
        else:
            insort(queue.to_resume, task.index)

    def next_unit_seconds(self) -> float:
        """What is left of the nominal cost, corrected by what the last cycle of the job's units took."""
        queue = self._next_queue()
        unit = queue.to_resume[0] if self._resumable(queue) else queue.position
        whole = (self._pace(queue, min(len(queue.cycle), _MOST_UNITS_FOR_A_PACE)) or 1) * queue.nominal(unit)
        return max(0.0, whole - self.paused.get((queue.job.name, unit), 0))

    def standings(self) -> list[Standing]:
        self._start_tuned()
        queues = self._main + self._side
        return [
            Standing(
                queue.job,
                queue.tuning,
                queue.share / sum(other.share for other in queues),
                len(self._records(queue)),
                queue.done(self._records(queue)) / queue.unit_seconds,
                self._limit(queue),
                queue.unit_seconds * self._pace_of_this_call(queue),
                sum(seconds for (name, _), seconds in self.paused.items() if name == queue.job.name),
            )
            for queue in queues
            if queue.pilot
        ]

    def next_pilot(self) -> Task | None:
        self._start_tuned()
        for queue in self._main + self._side:
            if queue.pilot is None and not queue.pilot_sent:
                queue.pilot_sent = True
                return Task(queue.job)
        return None

    def has_unit(self) -> bool:
        return bool(self._ready())

    def has_paused_unit(self) -> bool:
        return any(map(self._resumable, self._main + self._side))

    def is_tuned(self) -> bool:
        self._start_tuned()
        return all(queue.pilot for queue in self._main + self._side)

    def _records(self, queue: _Queue) -> dict[int, Record]:
        return self.folder.records.get(queue.job.name, {})

    def _next_queue(self) -> _Queue:
        return min(
            self._ready(), key=lambda q: (not self._resumable(q), q.position * q.unit_seconds / q.share)
        )

    def _resumable(self, queue: _Queue) -> bool:
        return bool(queue.to_resume) and queue.to_resume[0] < self._limit(queue)

    def _pace(self, queue: _Queue, units: int) -> float | None:
        """Core-seconds for each nominal one, in the latest units."""
        last = list(islice(reversed(self._records(queue).values()), units))
        return sum(r.seconds for r in last) / sum(queue.nominal(r.unit) for r in last) if last else None

    def _pace_of_this_call(self, queue: _Queue) -> float:
        """Until it has stored a unit, that of the calls before."""
        units = min(len(self._records(queue)) - queue.earlier_units, _MOST_UNITS_FOR_A_PACE)
        return self._pace(queue, units or _MOST_UNITS_FOR_A_PACE) or _first_pace(queue.job)

    def _ready(self) -> list[_Queue]:
        return [queue for queue in self._main + self._side if queue.pilot and self._advance(queue)]

    def _start_tuned(self) -> None:
        for queue in self._main + self._side:
            if queue.pilot is None and (found := queue.job.stored(self.folder, queue.job.T)):
                self._start(queue, found)

    def _start(self, queue: _Queue, found: StoredJob) -> None:
        tuning, records = found.tuning, found.units
        queue.pilot, queue.tuning, queue.cycle = found.pilot, tuning, queue.job.unit_cycle(tuning)
        queue.unit_seconds, queue.earlier_units = fmean(queue.cycle), len(self._records(queue))
        stored, name = records.keys() - queue.job.units_to_redo(tuning, records), queue.job.name
        for key in [(pilot_name(name), 0), *((name, unit) for unit in stored)]:
            self.paused.pop(key, None)
        queue.to_resume = sorted(unit for job, unit in self.paused if job == name)
        queue.skipped = stored.union(queue.to_resume)
        configs, end = self._configs, queue.job.end
        if end:
            configs = end if queue in self._side else min(configs or end, end)
        if configs is not None:
            queue.limit = queue.job.units_for(tuning, configs)

    def _advance(self, queue: _Queue) -> bool:
        """Skips the stored units, and tells whether one is left."""
        while queue.position in queue.skipped:
            queue.position += 1
        return self._resumable(queue) or queue.position < self._limit(queue)

    def _limit(self, queue: _Queue) -> float:
        """A side job's units follow from the time of the main jobs, unless it has files or an end."""
        if queue not in self._side or queue.job.files or queue.job.end:
            return queue.limit
        seconds = sum(main.limit * main.unit_seconds for main in self._main if main.pilot)
        units = seconds * queue.share / queue.unit_seconds
        fewest = queue.job.fewest_side_units(queue.tuning)
        return max(fewest, math.ceil(units) if math.isfinite(units) else units)
