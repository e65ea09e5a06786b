import contextlib
import importlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from glueball import GlueballError
from glueball._execution.executor import open_executor
from glueball._store.folder import FolderWriter

HERE = Path(__file__).parent
MPIEXEC = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
THREE_RANKS = [MPIEXEC, "-n", "3"]
needs_mpi = pytest.mark.skipif(not (MPIEXEC and importlib.util.find_spec("mpi4py")), reason="needs MPI")


@pytest.fixture
def work(monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    return importlib.import_module("toy_units").work


def results(executor, work, *tasks):
    waiting = iter(tasks)
    return [result for _, result in executor.run(work, lambda: next(waiting, None), lambda: False)]


@pytest.fixture
def launch(tmp_path):
    """Start a user's script that has no `__main__` guard."""
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.append({str(HERE)!r})\nimport toy_units; toy_units.main(*sys.argv[1:])"
    )
    with contextlib.ExitStack() as stack:

        def start(launcher, mode):
            command = [*launcher, sys.executable, script, mode, tmp_path / "run"]
            pipe = subprocess.PIPE
            process = subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, process_group=0)
            stack.callback(process.kill)
            return process

        yield start


def test_results_unlock_tasks_and_a_slow_unit_blocks_nothing(work):
    waiting, seen = [("square", 2), ("hang", 0)], []
    with open_executor(2) as executor:
        for task, result in executor.run(
            work, lambda: waiting.pop() if waiting else None, lambda: len(seen) == 3
        ):
            seen.append((task[1], result))
            waiting.append(("square", result))
    assert seen == [(2, 4), (4, 16), (16, 256)]


def test_a_worker_has_one_thread_and_leaves_signals_to_its_parent(work):
    tasks = [("environment", "OPENBLAS_NUM_THREADS"), ("signal", signal.SIGINT), ("signal", signal.SIGTERM)]
    with open_executor(1) as executor:
        assert results(executor, work, *tasks) == ["1", "survived", "survived"]


def test_failures_reach_the_caller_and_leave_the_executor_usable(work):
    with open_executor(1) as executor:
        with pytest.raises(ZeroDivisionError, match=r"(?s)toy.*In the worker"):
            results(executor, work, ("raise", ZeroDivisionError("toy")))
        with pytest.raises(GlueballError, match=r"killed.*memory"):
            results(executor, work, ("signal", signal.SIGKILL))
        assert results(executor, work, ("square", 3)) == [9]


def test_no_workers_is_refused():
    with pytest.raises(GlueballError, match="at least 1"):
        open_executor(0)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a worker must get the GIL to die")
def test_workers_die_with_their_parent(launch, tmp_path):
    process = launch([], "stop")
    assert len({int(process.stdout.readline()) for _ in range(3)}) == 3
    process.kill()
    assert process.communicate(timeout=60) == ("", "")  # the pipes stay open as long as a worker lives
    with FolderWriter(tmp_path / "run", {}) as writer:
        assert writer.folder.damage == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("launcher", "number", "name"),
    [([], signal.SIGINT, "Local"), pytest.param(THREE_RANKS, signal.SIGUSR1, "Mpi", marks=needs_mpi)],
)
def test_a_signal_pauses_units_and_a_further_ctrl_c_abandons_the_rest(launch, launcher, number, name):
    process = launch(launcher, "stop")
    leader = int(process.stdout.readline())
    assert len({int(process.stdout.readline()) for _ in range(2)}) == 2
    os.killpg(process.pid, number)
    assert process.stdout.readline() == "paused\n"
    time.sleep(0.2)  # or it would pass for an echo of the first
    os.kill(leader, signal.SIGINT)
    output, errors = process.communicate(timeout=60)
    assert (process.returncode, output) == (0, f"{name}Executor 2 {number.name} 2470\n")
    assert all(line.startswith("mpiexec") for line in errors.splitlines())  # Open MPI announces the signal


@pytest.mark.slow
@needs_mpi
@pytest.mark.parametrize(
    ("mode", "message"), [("bad input", "bad run file"), ("killed unit", "rank 2: a worker")]
)
def test_an_error_ends_all_ranks_with_one_message(launch, mode, message):
    process = launch(THREE_RANKS, mode)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 1
    assert errors.startswith(f"error: {message}") and errors.count("error:") == 1
    assert "abort" not in errors.lower()
