from pathlib import Path

import pytest
from hypothesis import settings

from glueball._analysis.stored import StoredRun
from glueball._runs.driver import jobs_of
from glueball._runs.job import perform
from glueball._runs.manifest import new_manifest
from glueball._runs.reader import RunFolder
from glueball._runs.runfile_reader import run_file_from
from glueball._runs.schedule import Schedule

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def simulate():
    """Runs a run file's sections in this process, without a folder on disk."""

    def run(sections, configs, seed=1):
        parameters = run_file_from(sections)
        folder = RunFolder(Path("in memory"), new_manifest(parameters, seed))
        schedule = Schedule(jobs_of(parameters, seed), folder, configs)
        while task := schedule.next_task():
            folder.add(perform(task))
        return StoredRun(folder)

    return run
