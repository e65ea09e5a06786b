"""Starts or continues a run: hands out units, and stores them as they come back."""

import math
import signal
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from glueball._errors import GlueballError
from glueball._execution.executor import open_executor
from glueball._execution.memory import check_memory
from glueball._execution.signals import stop_on_signals
from glueball._interface.job import most_memory, perform
from glueball._interface.parameters import Parameters
from glueball._runs.continuation import continue_run
from glueball._runs.ensemble import record_ensemble
from glueball._runs.manifest import new_manifest
from glueball._runs.runfile import jobs_of
from glueball._runs.schedule import Schedule
from glueball._sampling.sources import EnsembleFiles
from glueball._store.checkpoint import UnitCheckpoint, tidy_checkpoints
from glueball._store.folder import FolderWriter, RunFolder

DEFAULT_MINUTES = 5.0

# Called with the folder as it stands (None before any work), the fraction done, and the seconds left.
Progress = Callable[[RunFolder | None, float, float], None]


@dataclass(frozen=True)
class Limits:
    minutes: float | None = None
    configs: int | None = None

    def __post_init__(self) -> None:
        if self.minutes is not None and not self.minutes > 0:
            raise GlueballError(f"the minutes must be more than 0, not {self.minutes:g}")
        if self.configs is not None and self.configs < 1:
            raise GlueballError(f"the number of configurations must be at least 1, not {self.configs}")


def drive(
    parameters: Parameters,
    out: Path,
    limits: Limits,
    *,
    base: Path,
    workers: int | None = None,
    seed: int | None = None,
    mpi: bool | None = None,
    progress: Progress | None = None,
    used_up: Callable[[int], None] | None = None,
) -> signal.Signals | None:
    """Returns the signal that stopped the run, if one did. The ensemble's paths are relative to `base`.

    `used_up` is called with the number of the ensemble's files if all of them have been measured.
    """
    started = time.monotonic()
    if seed is not None and not 0 <= seed < 2**63:
        raise GlueballError(f"the seed must lie between 0 and 2^63, not {seed}")
    lattice, patterns = parameters.lattice, parameters.ensemble.files
    files = EnsembleFiles.find(patterns, base, lattice.L, lattice.T[0]) if patterns else None
    configs = min(limits.configs or len(files.paths), len(files.paths)) if files else limits.configs
    seconds = 60 * (limits.minutes or (math.inf if configs else DEFAULT_MINUTES))

    executor = open_executor(workers, mpi)
    check_memory(most_memory(jobs_of(parameters, 0)), executor.nodes)
    with stop_on_signals() as stop, FolderWriter(out, new_manifest(parameters, seed)) as writer:
        folder = writer.folder
        parameters = continue_run(writer, parameters, seed)
        record_ensemble(writer, files)
        jobs = jobs_of(parameters, folder.manifest["seed"], out.resolve(), files)
        for job in jobs:
            for record in job.opening_records(folder, configs):
                writer.append_standing(record)
        schedule = Schedule(jobs, folder, configs)

        def should_stop() -> bool:
            return stop() or time.monotonic() - started >= seconds

        def show(folder: RunFolder | None) -> None:
            if progress:
                spent = time.monotonic() - started
                fraction = max(schedule.fraction_done(), spent / seconds)
                progress(folder, fraction, min(schedule.seconds_left(), seconds - spent))

        show(None)
        with executor:
            for task, record in executor.run(perform, schedule.next_task, should_stop):
                (writer.append if task.tuning else writer.append_standing)(record)
                UnitCheckpoint(out, record.job, record.unit).discard()
                show(folder)
        tidy_checkpoints(out)
        whole_ensemble = files and configs == len(files.paths)
        if used_up and configs and whole_ensemble and not Schedule(jobs, folder, configs).next_task():
            used_up(configs)
    return stop.received
