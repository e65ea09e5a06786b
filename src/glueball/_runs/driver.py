"""Starts or continues a run: hands out units, and stores them as they come back."""

import math
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from glueball._errors import GlueballError
from glueball._execution.executor import open_executor
from glueball._execution.signals import stop_on_signals
from glueball._interface.job import Job, Task, main_jobs, perform
from glueball._interface.stored import StoredRun
from glueball._methods import method_of
from glueball._runs.continuation import check_seed, continue_run
from glueball._runs.ensemble import checked_ensemble
from glueball._runs.manifest import new_manifest
from glueball._runs.runfile import Request, jobs_of
from glueball._runs.scan.folder import open_scan, refuse_scan
from glueball._runs.scan.schedule import Part, ScanSchedule
from glueball._runs.scan.shares import Analysis, Shares
from glueball._runs.schedule import Schedule
from glueball._sampling.sources import EnsembleFiles
from glueball._store.checkpoint import UnitCheckpoint, tidy_checkpoints
from glueball._store.folder import FolderWriter, RunFolder
from glueball._store.rounds import discard_checkpoint
from glueball._store.scan import ScanFolder

DEFAULT_MINUTES = 5.0

# Called with the folders as they stand (none before any work), the fraction done, and the seconds left.
Progress = Callable[[Sequence[RunFolder], float, float], None]


@dataclass(frozen=True)
class Limits:
    minutes: float | None = None
    configs: int | None = None
    core_hours: float | None = None

    def __post_init__(self) -> None:
        if self.minutes is not None and not self.minutes > 0:
            raise GlueballError(f"the minutes must be more than 0, not {self.minutes:g}")
        if self.core_hours is not None and not self.core_hours > 0:
            raise GlueballError(f"the core-hours must be more than 0, not {self.core_hours:g}")
        if self.configs is not None and self.configs < 1:
            raise GlueballError(f"the number of configurations must be at least 1, not {self.configs}")


def drive(
    request: Request,
    out: Path,
    limits: Limits,
    *,
    workers: int | None = None,
    seed: int | None = None,
    mpi: bool | None = None,
    progress: Progress | None = None,
    used_up: Callable[[str], None] | None = None,
) -> signal.Signals | None:
    """Returns the signal that stopped the run, if one did.

    `used_up` is called with a sentence if the ensemble's files or the core-hours have run out.
    """
    started = time.monotonic()
    if seed is not None and not 0 <= seed < 2**63:
        raise GlueballError(f"the seed must lie between 0 and 2^63, not {seed}")
    files, noted = checked_ensemble(request, out)
    configs = min(limits.configs or len(files.paths), len(files.paths)) if files else limits.configs
    seconds = 60 * (limits.minutes or (math.inf if configs or limits.core_hours else DEFAULT_MINUTES))
    budget = 3600 * (limits.core_hours or math.inf)

    executor = open_executor(workers, mpi)
    request.check_memory(executor.nodes)
    with stop_on_signals() as stop, ExitStack() as stack:
        scan, writers = _open(stack, request, out, seed)
        runs = [
            StoredRun(writer.folder, continue_run(writer, parameters))
            for writer, parameters in zip(writers, request.runs, strict=True)
        ]
        if noted:
            writers[0].append_standing(noted)
        jobs = [_jobs(writer, run, files, configs) for writer, run in zip(writers, runs, strict=True)]
        parts = [_part(run, own, configs) for run, own in zip(runs, jobs, strict=True)]
        places = {own[0].folder: (w, part) for own, w, part in zip(jobs, writers, parts, strict=True)}
        sharings = (method_of(job).sharing(request.runs) for job in main_jobs(jobs[0]) if scan)
        shares = Shares(runs, next(filter(None, sharings), None), scan)
        schedule = ScanSchedule(parts, shares, budget)

        def should_stop() -> bool:
            return stop() or time.monotonic() - started >= seconds

        def show(folders: Sequence[RunFolder]) -> None:
            if progress:
                spent = time.monotonic() - started
                stored = sum(run.folder.core_seconds for run in runs)
                fraction = max(schedule.fraction_done(), spent / seconds, stored / budget)
                left = min(schedule.seconds_left(), seconds - spent, (budget - stored) / executor.workers)
                progress(folders, fraction, left)

        folders = [run.folder for run in runs]
        show(folders if any(folder.core_seconds for folder in folders) else [])
        work: Callable[[Any], Any] = _perform_in_scan if scan else perform
        with executor:
            for task, result in executor.run(work, schedule.next_task, should_stop):
                if isinstance(task, Analysis):
                    shares.note(task, *result)
                    continue
                writer, part = places[task.job.folder]
                (writer.append if task.tuning else writer.append_standing)(result)
                part.receive(result)
                UnitCheckpoint(writer.folder.path, result.job, result.unit).discard()
                discard_checkpoint(writer.folder.path, result.job, result.unit)
                show(folders)
        for run in runs:
            tidy_checkpoints(run.folder.path)
        whole_ensemble = files and configs == len(files.paths)
        if used_up and whole_ensemble and not Schedule(jobs[0], runs[0].folder, configs).next_task():
            used_up(f"The ensemble is used up: all {configs} files are measured.")
        elif used_up and schedule.budget_used_up:
            used_up(f"The core-hours are used up: {schedule.seconds / 3600:.4g} of {budget / 3600:g}.")
    return stop.received


def _open(
    stack: ExitStack, request: Request, out: Path, seed: int | None
) -> tuple[ScanFolder | None, list[FolderWriter]]:
    if request.is_scan:
        return open_scan(stack, request.runs, out, seed)
    refuse_scan(out, request.runs[0])
    writer = stack.enter_context(FolderWriter(out, new_manifest(request.runs[0], seed)))
    check_seed(out, writer.folder.manifest["seed"], seed)
    return None, [writer]


def _jobs(
    writer: FolderWriter, run: StoredRun, files: EnsembleFiles | None, configs: int | None
) -> list[Job]:
    """The run's jobs, once the folder has noted all that it must before they start."""
    jobs = jobs_of(run.parameters, run.seed, run.folder.path.resolve(), files)
    for job in jobs:
        for record in job.opening_records(run.folder, configs):
            writer.append_standing(record)
    return jobs


def _part(run: StoredRun, jobs: list[Job], configs: int | None) -> Part:
    methods = [method_of(job) for job in main_jobs(jobs)]
    return Part(Schedule(jobs, run.folder, configs), lambda: max(m.units_short(run) for m in methods))


def _perform_in_scan(task: Task | Analysis) -> Any:
    if isinstance(task, Analysis):
        return task()
    try:
        return perform(task)
    except GlueballError as error:
        raise GlueballError(f"at {task.job.parameters.lattice.label}: {error}") from None
