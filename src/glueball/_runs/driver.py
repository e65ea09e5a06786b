"""Starts or continues a run: checks what is asked, opens the folder, and has one call work in it."""

import math
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from glueball._errors import GlueballError
from glueball._execution.signals import stop_on_signals
from glueball._interface.job import main_jobs
from glueball._interface.stored import StoredRun
from glueball._runs.call import Call
from glueball._runs.continuation import check_seed, check_start, continue_run
from glueball._runs.ensemble import checked_ensemble
from glueball._runs.journal import Journal
from glueball._runs.manifest import new_manifest
from glueball._runs.outlook import Means
from glueball._runs.runfile import Request, jobs_of
from glueball._runs.scan.folder import open_scan, part_name, refuse_scan
from glueball._runs.tadpoles import with_tadpoles
from glueball._runs.withdrawal import withdraw
from glueball._runs.workers import Machine, open_workers
from glueball._store.folder import FolderWriter
from glueball._store.scan import ScanFolder, holds_run

DEFAULT_MINUTES = 5.0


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
    machine: Machine,
    *,
    seed: int | None = None,
    journal: Journal | None = None,
    used_up: Callable[[str], None] | None = None,
) -> signal.Signals | None:
    """Returns the signal that stopped the run, if one did.

    `used_up` is called with a sentence if the configurations, the files or the core-hours have run out.
    """
    started = time.monotonic()
    if seed is not None and not 0 <= seed < 2**63:
        raise GlueballError(f"the seed must lie between 0 and 2^63, not {seed}")
    with journal or Journal() as journal, open_workers(request, machine, journal.say) as executor:
        files, noted = checked_ensemble(request, out)
        end = len(files.paths) if files else _last_end(request)
        configs = min(limits.configs or end, end) if end else limits.configs
        _check_sizes(request, out, configs)
        request = with_tadpoles(request, executor, journal.say, out)
        seconds = 60 * (limits.minutes or (math.inf if configs or limits.core_hours else DEFAULT_MINUTES))
        means = Means(seconds, 3600 * (limits.core_hours or math.inf), executor.workers, configs)
        with stop_on_signals() as stop, ExitStack() as stack:
            scan, writers = _open(stack, request, out, seed)
            runs = [
                StoredRun(writer.folder, continue_run(writer, parameters))
                for writer, parameters in zip(writers, request.runs, strict=True)
            ]
            if noted:
                writers[0].append_standing(noted)
            journal.log_into(out)
            call = Call(writers, runs, scan, files, means, started, journal)
            with executor:
                refusal = call.work(executor, stop)
            if used_up and (sentence := call.used_up()):
                used_up(sentence)
    if refusal:
        if not withdraw(out, [run.folder.path for run in runs]):
            refusal += (
                f". {out} keeps its samples, so a run file that alters their settings needs another folder"
            )
        raise GlueballError(refusal)
    return stop.received


def _last_end(request: Request) -> int | None:
    return max(job.end or 0 for run in request.runs for job in main_jobs(jobs_of(run, 0))) or None


def _check_sizes(request: Request, out: Path, configs: int | None) -> None:
    """Where the number of configurations is known before the pilots."""
    for parameters in request.runs:
        jobs = jobs_of(parameters, 0, out / part_name(parameters) if request.is_scan else out)
        for job in jobs:
            job.checked_size(configs or 0 if job in main_jobs(jobs) or parameters.ensemble.files else 0)


def _open(
    stack: ExitStack, request: Request, out: Path, seed: int | None
) -> tuple[ScanFolder | None, list[FolderWriter]]:
    for parameters in request.runs:
        # A folder that exists keeps its estimator, so there the check waits for the stored settings.
        if not holds_run(out / part_name(parameters) if request.is_scan else out):
            check_start(parameters)
    if request.is_scan:
        return open_scan(stack, request.runs, out, seed)
    refuse_scan(out, request.runs[0])
    writer = stack.enter_context(FolderWriter(out, new_manifest(request.runs[0], seed)))
    check_seed(out, writer.folder.manifest["seed"], seed)
    return None, [writer]
