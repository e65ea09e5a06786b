import contextlib
import itertools
import os

# As in a worker. Idle BLAS threads would also spin on the cores of the other tests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from glueball._execution.executor import open_executor
from glueball._execution.local import LocalExecutor
from glueball._execution.pool import answer
from glueball._interface.job import perform
from glueball._runs import workers
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._sampling.sources import _block
from glueball._store import rounds
from glueball._store.reader import read_folder

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# Open MPI starts no more ranks than there are cores, and none as root, unless it is told to.
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    OMPI_MCA_rmaps_base_oversubscribe="1",
    PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe",
)


class InThisProcess(LocalExecutor):
    """Tasks, results and errors are pickled, as on their way to a worker and back."""

    def submit(self, worker, request):
        self._reply = worker, answer(request)

    def collect(self, timeout):
        return self._reply

    def pause(self, worker):
        """The task has ended already."""


@pytest.fixture(scope="session", autouse=True)
def _one_worker_needs_no_process():
    """Starting one costs more than most runs here. A run that sets `mpi` still gets a real one."""

    def opened(count, mpi):
        return InThisProcess(1) if count == 1 and mpi is None else open_executor(count, mpi)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "open_executor", opened)
        yield


@pytest.fixture(scope="session")
def simulate():
    return lambda sections, configs, seed=1: stored_run(run_in_memory(sections, configs, seed))


@pytest.fixture(scope="session")
def stored_bits():
    """Every stored array of a folder, in a form that compares bit for bit."""

    def bits(path):
        return {
            (job, unit, name): array.tobytes()
            for job, records in read_folder(path).records.items()
            for unit, record in records.items()
            for name, array in record.arrays.items()
        }

    return bits


@pytest.fixture
def cut_up(monkeypatch):
    """Performs a task that is stopped at every `period`-th chance. Returns its record, and the stops."""
    monkeypatch.setattr(rounds, "_WORK_PER_COPY", 0)

    def resumed(task, period=1):
        for stops in itertools.count():
            _block.cache_clear()  # as in a new worker
            answers = itertools.chain([False] * (period - 1), [True])
            with contextlib.suppress(rounds.Paused):
                record = perform(task, answers.__next__)
                rounds.discard_checkpoint(task.job.folder, task.name, task.index)
                return record, stops

    return resumed
