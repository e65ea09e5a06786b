"""One call's work in an open folder: hands out tasks, and stores them as they come back."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from glueball._device import on_this_device
from glueball._errors import GlueballError
from glueball._execution.pool import Pool
from glueball._execution.signals import StopFlag
from glueball._execution.worker import pause_requested
from glueball._fits.box import coupling_warnings
from glueball._fits.scale import Scale
from glueball._interface.job import Job, Task, main_jobs, perform
from glueball._interface.stored import StoredRun
from glueball._methods import method_of
from glueball._runs.journal import PROGRESS, Journal
from glueball._runs.outlook import Means, tell_outlook
from glueball._runs.runfile import jobs_of, methods_of
from glueball._runs.scan.schedule import Part, ScanSchedule
from glueball._runs.scan.shares import Analysis, Shares
from glueball._runs.schedule import Schedule
from glueball._sampling.sources import EnsembleFiles
from glueball._store.folder import FolderWriter
from glueball._store.records import Record
from glueball._store.rounds import Paused, discard_checkpoint, seconds_in_flight, tidy_checkpoints
from glueball._store.scan import ScanFolder

# With workers that are to pause. By default Slurm kills a job 30 s after its SIGTERM.
_PATIENCE_SECONDS = 20.0


@dataclass(frozen=True, eq=False)
class _Lattice:
    writer: FolderWriter
    run: StoredRun
    jobs: list[Job]
    part: Part
    told: set[str] = field(default_factory=set)


class Call:
    """`means` are those at the time `started`, with the core-seconds of all calls together."""

    def __init__(
        self,
        writers: Sequence[FolderWriter],
        runs: Sequence[StoredRun],
        scan: ScanFolder | None,
        files: EnsembleFiles | None,
        means: Means,
        started: float,
        journal: Journal,
    ) -> None:
        self._is_scan, self._files, self._means, self._journal = bool(scan), files, means, journal
        self._started, self._stopped_at = started, math.inf
        self._lattices = [_lattice(*pair, files, means.configs) for pair in zip(writers, runs, strict=True)]
        parameters = [run.parameters for run in runs]
        sharings = (method_of(job).sharing(parameters) for job in main_jobs(self._lattices[0].jobs) if scan)
        self._shares = Shares(runs, next(filter(None, sharings), None), scan)
        parts = [lattice.part for lattice in self._lattices]
        self._schedule = ScanSchedule(parts, self._shares, means.core_seconds, means.workers)

    def work(self, executor: Pool, stop: StopFlag) -> str | None:
        """Returns the reason for which a pilot has refused the run file, if one has."""

        def should_stop() -> bool:
            return stop() or time.monotonic() - self._started >= self._means.seconds

        def keep_waiting() -> bool:
            self._stopped_at = min(self._stopped_at, time.monotonic())
            self._journal.state = "saving the work in flight"
            return not stop.insisted and time.monotonic() - self._stopped_at < _PATIENCE_SECONDS

        self._introduce()
        places = {lattice.jobs[0].folder: lattice for lattice in self._lattices}
        work = on_this_device(partial(_attempt, names_lattice=self._is_scan))
        for task, result in executor.run(work, self._schedule.next_task, should_stop, keep_waiting):
            if isinstance(task, Analysis):
                self._shares.note(task, *result)
            elif isinstance(result, str):
                return result
            elif isinstance(result, float):
                places[task.job.folder].part.put_back(task, result)
            else:
                self._receive(places[task.job.folder], task, result)
        for lattice in self._lattices:
            tidy_checkpoints(lattice.run.folder.path)
        self._show(surely=True)
        cause = f" on {stop.received.name}" if stop.received else ""
        self._journal.log(f"This call has ended{cause}: {self._journal.state}")
        return None

    def used_up(self) -> str | None:
        """A sentence, if the same call again would add nothing."""
        configs, schedule = self._means.configs, self._schedule
        if configs and not any(
            Schedule(own.jobs, own.run.folder, configs).next_task() for own in self._lattices
        ):
            if self._files and configs == len(self._files.paths):
                return f"The ensemble is used up: all {configs} files are measured."
            if all(0 < (job.end or 0) <= configs for own in self._lattices for job in main_jobs(own.jobs)):
                return "The count of the run file is reached, and a larger one adds to it."
            return f"--configs {configs} is reached, and a larger number adds samples."
        if schedule.seconds >= (budget := self._means.core_seconds):
            return f"The core-hours are used up: {schedule.seconds / 3600:.4g} of {budget / 3600:g}."
        return None

    def _introduce(self) -> None:
        warnings: list[str] = []
        for parameters in (lattice.run.parameters for lattice in self._lattices):
            warnings += coupling_warnings(Scale(parameters.action))
            warnings += [text for method in methods_of(parameters) for text in method.hopeless(parameters)]
        for text in dict.fromkeys(warnings):
            self._journal.warn(text)
        self._show(surely=True)
        self._journal.say(self._journal.progress, PROGRESS)
        for lattice in self._lattices:
            self._tell(lattice)

    def _receive(self, lattice: _Lattice, task: Task, record: Record) -> None:
        path = lattice.run.folder.path
        (lattice.writer.append if task.pilot else lattice.writer.append_standing)(record)
        lattice.part.receive(record)
        discard_checkpoint(path, record.job, record.unit)
        if task.pilot is None:
            self._tell(lattice)
        self._show(surely=task.pilot is None)

    def _tell(self, lattice: _Lattice) -> None:
        """The outlook of each tuned job, once. That of a side job follows from those of the main ones."""
        share = self._shares.values[self._lattices.index(lattice)]
        standings = {standing.job.name: standing for standing in lattice.part.schedule.standings()}
        waiting = {job.name for job in main_jobs(lattice.jobs)} - standings.keys()
        for name, standing in standings.items():
            if name not in lattice.told and not (waiting and standing.job.share):
                lattice.told.add(name)
                job = standing.job
                where = job.parameters.lattice.label if self._is_scan else f"T = {job.T}"
                tell_outlook(self._journal, f"[{job.method}] {where}", standing, self._left(), share)

    def _left(self) -> Means:
        spent = sum(lattice.part.spent for lattice in self._lattices)
        seconds = self._means.seconds - (time.monotonic() - self._started)
        return replace(
            self._means, seconds=max(0, seconds), core_seconds=max(0, self._means.core_seconds - spent)
        )

    def _show(self, *, surely: bool) -> None:
        left = self._left()
        seconds = min(self._schedule.seconds_left(), left.seconds, left.core_seconds / left.workers)
        self._journal.update([own.run.folder for own in self._lattices], seconds, surely=surely)


def _lattice(
    writer: FolderWriter, run: StoredRun, files: EnsembleFiles | None, configs: int | None
) -> _Lattice:
    """The folder notes all that it must before the jobs start."""
    folder = run.folder
    jobs = jobs_of(run.parameters, run.seed, folder.path.resolve(), files)
    for method in methods_of(run.parameters):
        for record in method.opening_records(run, configs):
            writer.append_standing(record)
    found = seconds_in_flight(folder.path)
    schedule = Schedule(jobs, folder, configs, found)
    for key in found.keys() - schedule.paused.keys():
        discard_checkpoint(folder.path, *key)
    methods = [method_of(job) for job in main_jobs(jobs)]
    return _Lattice(writer, run, jobs, Part(schedule, lambda: max(m.units_short(run) for m in methods)))


def _attempt(task: Task | Analysis, *, names_lattice: bool) -> Any:
    """In a worker. A task gives its record, its core-seconds at a pause, or its pilot's refusal."""
    if isinstance(task, Analysis):
        return task()
    try:
        return perform(task, pause_requested)
    except Paused as pause:
        return pause.seconds
    except GlueballError as error:
        message = f"at {task.job.parameters.lattice.label}: {error}" if names_lattice else str(error)
        if task.pilot is None:
            return message
        raise GlueballError(message) from None
