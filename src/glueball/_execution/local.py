"""Worker processes on this machine.

They are fresh interpreters that never import the user's script, and that can be killed in mid-unit.
The standard library's pools offer neither.
"""

import contextlib
import os
import selectors
import signal
import subprocess
import sys
from multiprocessing import Pipe

from glueball._errors import GlueballError
from glueball._execution.cores import available_cores
from glueball._execution.launcher import this_launch
from glueball._execution.memory import Node, machine_memory
from glueball._execution.pool import PAUSE_REQUEST, Pool
from glueball._execution.signals import STOP_SIGNALS
from glueball._execution.worker import NUMBER_VARIABLE

_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[3:]; "
    "from glueball._execution.worker import serve; serve(int(sys.argv[1]), int(sys.argv[2]))"
)


class _Process:
    def __init__(self, number: int) -> None:
        self.connection, theirs = Pipe()
        arguments = [str(theirs.fileno()), str(os.getpid()), *map(str, sys.path)]
        # Terminals and schedulers signal every process of a job, but stopping is the parent's decision.
        # The child inherits this mask, so it is deaf to them from its first instruction.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-c", _BOOTSTRAP, *arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env={**os.environ, **_ONE_THREAD, NUMBER_VARIABLE: str(number)},
            )
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def end(self, patience: float = 0.0) -> int:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(patience)
        self._child.kill()
        self.connection.close()
        return self._child.wait()


class LocalExecutor(Pool):
    """Starts each of its processes when that one is first needed. They are numbered from `first`."""

    def __init__(self, workers: int | None = None, first: int = 0):
        if workers is not None and workers < 1:
            raise GlueballError(f"the number of workers must be at least 1, not {workers}")
        self.workers, self._first = workers or available_cores(), first
        self.nodes = (Node(self.workers * this_launch().on_this_node, machine_memory()),)
        self._processes: dict[int, _Process] = {}
        self._selector = selectors.PollSelector()
        self._ready: list[int] = []

    def submit(self, worker: int, request: bytes) -> None:
        if worker not in self._processes:
            try:
                self._processes[worker] = _Process(self._first + worker)
            except OSError as error:
                raise GlueballError(f"cannot start worker {worker + 1}: {error.strerror}") from error
            self._selector.register(self._processes[worker].connection, selectors.EVENT_READ, worker)
        with contextlib.suppress(ConnectionError):  # `collect` reports a dead worker
            self._processes[worker].connection.send_bytes(request)

    def collect(self, timeout: float) -> tuple[int, bytes] | None:
        self._ready = self._ready or [key.data for key, _ in self._selector.select(timeout)]
        if not self._ready:
            return None
        worker = self._ready.pop()
        try:
            return worker, self._processes[worker].connection.recv_bytes()
        except (EOFError, OSError):
            raise _death(self._remove(worker, patience=1.0)) from None

    def pause(self, worker: int) -> None:
        self.submit(worker, PAUSE_REQUEST)

    def abandon(self) -> None:
        self._ready.clear()
        for worker in list(self._processes):
            self._remove(worker)

    def _remove(self, worker: int, patience: float = 0.0) -> int:
        process = self._processes.pop(worker)
        self._selector.unregister(process.connection)
        return process.end(patience)


def _death(status: int) -> GlueballError:
    if status == -signal.SIGKILL:
        cause = "was killed, most likely for lack of memory (try fewer workers)"
    elif status < 0:
        cause = f"died of signal {-status} ({signal.strsignal(-status)})"
    else:
        cause = f"exited with status {status}"
    return GlueballError(f"a worker process {cause}. Nothing already stored is lost: run again to continue")
