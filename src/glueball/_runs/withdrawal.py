"""Frees the folder of a run file that its pilot has refused, so that a corrected one can use it."""

import contextlib
import shutil
from collections.abc import Sequence
from pathlib import Path

from glueball._interface.job import pilot_name
from glueball._runs.journal import LOG_NAME
from glueball._store.lock import LOCK_NAME, lock_folder
from glueball._store.reader import LENGTHS_NAME, MANIFEST_NAME, SAMPLE_NAME, read_folder
from glueball._store.rounds import CHECKPOINTS_NAME, seconds_in_flight
from glueball._store.scan import SCAN_NAME, SHARES_NAME

_WITHOUT_SAMPLES = (MANIFEST_NAME, LENGTHS_NAME, SCAN_NAME, SHARES_NAME, LOG_NAME)


def withdraw(out: Path, folders: Sequence[Path]) -> bool:
    """Empties those run folders of `out` that hold no samples. Tells whether nothing is left."""
    with contextlib.ExitStack() as stack:
        for path in {out, *folders}:
            stack.enter_context(lock_folder(path))
        empty = [path for path in folders if not _holds_work(path)]
        is_whole = len(empty) == len(folders)
        for path in {out, *empty} if is_whole else empty:
            shutil.rmtree(path / CHECKPOINTS_NAME, ignore_errors=True)
            for entry in list(path.iterdir()):
                if entry.name in _WITHOUT_SAMPLES or SAMPLE_NAME.fullmatch(entry.name):
                    entry.unlink()
    for path in set(empty) - {out}:
        with contextlib.suppress(OSError):
            (path / LOCK_NAME).unlink()
            path.rmdir()
    return is_whole


def _holds_work(path: Path) -> bool:
    folder = read_folder(path)
    samples = any(record.arrays for records in folder.records.values() for record in records.values())
    # A unit, and no pilot.
    paused = any(pilot_name(job) in folder.records for job, _ in seconds_in_flight(path))
    return samples or paused or bool(folder.damage) or (path / "configs").exists()
