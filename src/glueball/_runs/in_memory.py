"""A run in this process that leaves nothing on disk, for checks that need many small runs."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from glueball._interface.job import perform
from glueball._runs.manifest import new_manifest
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from glueball._runs.schedule import Schedule
from glueball._runs.tadpoles import with_tadpole
from glueball._store.reader import RunFolder
from glueball._store.records import Record


def run_in_memory(
    sections: Mapping[str, Any], configs: int, seed: int, pilots: Iterable[Record] = ()
) -> RunFolder:
    """The same samples as a run on disk, but with the last group of configurations whole.

    `pilots` from another run of the same sections save tuning again.
    """
    parameters = with_tadpole(run_file_from(sections))
    folder = RunFolder(Path("memory"), new_manifest(parameters, seed))
    for record in pilots:
        folder.add(record)
    schedule = Schedule(jobs_of(parameters, seed), folder, configs)
    while task := schedule.next_task():
        folder.add(perform(task))
    return folder
