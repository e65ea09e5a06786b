"""Which task comes next. The order depends on timing; what each unit computes does not."""

import math
from dataclasses import dataclass, field
from itertools import islice
from statistics import fmean

from glueball._display.as_json import Json
from glueball._interface.job import Job, Task, main_jobs, stored_tuning, stored_units
from glueball._store.reader import RunFolder
from glueball._store.records import Record

_MOST_UNITS_FOR_A_PACE = 32


@dataclass
class _Queue:
    job: Job
    share: float
    pilot_sent: bool = False
    tuning: Json | None = None
    unit_seconds: float = 0.0
    cycle: list[float] = field(default_factory=list)
    limit: float = math.inf
    position: int = 0
    stored: set[int] = field(default_factory=set)  # when this call began
    _counted: int = 0
    _done: float = 0.0

    def nominal(self, unit: int) -> float:
        return self.cycle[unit % len(self.cycle)]

    def done(self, records: dict[int, Record]) -> float:
        """The nominal seconds of the stored units. They can be very many, so only new ones are looked at."""
        self._done += sum(map(self.nominal, islice(reversed(records), len(records) - self._counted)))
        self._counted = len(records)
        return self._done


class Schedule:
    """Pilots first; then the job that is furthest behind its share of the nominal time."""

    def __init__(self, jobs: list[Job], folder: RunFolder, configs: int | None) -> None:
        self.folder, self._configs = folder, configs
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
        queue.position += 1
        return Task(queue.job, queue.tuning, queue.position - 1)

    def next_unit_seconds(self) -> float:
        """The nominal cost, corrected by what the last cycle of the same job's units took."""
        queue = self._next_queue()
        latest = reversed(self._records(queue).values())
        last = list(islice(latest, min(len(queue.cycle), _MOST_UNITS_FOR_A_PACE)))
        slowness = sum(r.seconds for r in last) / sum(queue.nominal(r.unit) for r in last) if last else 1
        return slowness * queue.nominal(queue.position)

    def next_pilot(self) -> Task | None:
        self._start_tuned()
        for queue in self._main + self._side:
            if queue.tuning is None and not queue.pilot_sent:
                queue.pilot_sent = True
                return Task(queue.job)
        return None

    def has_unit(self) -> bool:
        return bool(self._ready())

    def work(self) -> tuple[float, float]:
        """The nominal seconds that are done, and those that are asked for, of the jobs that are tuned."""
        queues = [queue for queue in self._main + self._side if queue.tuning]
        asked = [self._limit(queue) * queue.unit_seconds for queue in queues]
        done = (queue.done(self._records(queue)) for queue in queues)
        return sum(map(min, done, asked)), sum(asked)

    def _records(self, queue: _Queue) -> dict[int, Record]:
        return self.folder.records.get(queue.job.name, {})

    def _next_queue(self) -> _Queue:
        return min(self._ready(), key=lambda queue: queue.position * queue.unit_seconds / queue.share)

    def _ready(self) -> list[_Queue]:
        return [queue for queue in self._main + self._side if queue.tuning and self._advance(queue)]

    def _start_tuned(self) -> None:
        for queue in self._main + self._side:
            if queue.tuning is None and (tuning := stored_tuning(self.folder, queue.job.name)):
                self._start(queue, tuning)

    def _start(self, queue: _Queue, tuning: Json) -> None:
        queue.tuning, queue.cycle = tuning, queue.job.unit_cycle(tuning)
        queue.unit_seconds = fmean(queue.cycle)
        records = stored_units(self.folder, queue.job.name)
        queue.stored = records.keys() - queue.job.units_to_redo(tuning, records)
        if self._configs is not None:
            queue.limit = queue.job.units_for(tuning, self._configs)

    def _advance(self, queue: _Queue) -> bool:
        """Skips the stored units, and tells whether one is left."""
        while queue.position in queue.stored:
            queue.position += 1
        return queue.position < self._limit(queue)

    def _limit(self, queue: _Queue) -> float:
        """A side job's units follow from the time of the main jobs, unless it measures files."""
        if queue not in self._side or queue.job.files:
            return queue.limit
        seconds = sum(main.limit * main.unit_seconds for main in self._main if main.tuning)
        units = seconds * queue.share / queue.unit_seconds
        assert queue.tuning is not None
        fewest = queue.job.fewest_side_units(queue.tuning)
        return max(fewest, math.ceil(units) if math.isfinite(units) else units)
