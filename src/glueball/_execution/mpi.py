"""Work spread over MPI ranks: rank 0 coordinates, and every other rank serves.

A serving rank computes in a child process. That keeps it listening, so it can drop a unit in mid-call
and leave through MPI_Finalize, where a busy rank could only be aborted.
"""

import atexit
import functools
import os
import time
from collections import deque
from typing import Any

from glueball._errors import GlueballError
from glueball._execution.local import LocalExecutor
from glueball._execution.pool import POLL_SECONDS, Pool, failure
from glueball._execution.signals import stop_on_signals

# Not SLURM_NTASKS: a batch script has that too, even when it starts a single process.
_SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "MV2_COMM_WORLD_RANK", "SLURM_PROCID")
_REQUEST, _REPLY, _ABANDON, _QUIT = range(4)
_MAX_SENDS = 32


def launched_ranks() -> int:
    """How many ranks mpiexec or srun started, found without loading MPI."""
    return _from_environment(_SIZE_VARIABLES, 1)


def ranks_on_this_node() -> int:
    """1 if the launcher does not say."""
    return _from_environment(("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_NTASKS_PER_NODE"), 1)


def serve_if_worker() -> bool:
    """Call this first. On ranks above 0 it serves until rank 0 exits and returns True: just exit then.

    On rank 0, and without MPI, it returns False at once. However rank 0 then exits, the others follow.
    """
    if launched_ranks() <= 1:
        return False
    try:
        world = _world()
    except GlueballError:
        if _from_environment(_RANK_VARIABLES, 0) == 0:
            raise
        return True  # one message is enough
    if world.rank == 0:
        return False
    with stop_on_signals(), LocalExecutor(1) as child:  # stopping is rank 0's decision
        _serve(world, child)
    return True


class MpiExecutor(Pool):
    """Rank 0's side. Worker n is rank n + 1, and answers each request exactly once, even if abandoned."""

    def __init__(self) -> None:
        self._world = _world()
        self.workers = self._world.size - 1
        self._busy: set[int] = set()
        self._sends: deque[Any] = deque()

    def submit(self, worker: int, request: bytes) -> None:
        # A blocking send of a large request would wait out the nap of each idle rank in turn.
        self._sends.append(self._world.isend(request, worker + 1, _REQUEST))
        while self._sends and (len(self._sends) > _MAX_SENDS or self._sends[0].Test()):
            self._sends.popleft().wait()
        self._busy.add(worker)

    def collect(self, timeout: float) -> tuple[int, bytes] | None:
        if message := _receive(self._world, timeout):
            rank, _, reply = message
            self._busy.remove(rank - 1)
            return rank - 1, reply
        return None

    def abandon(self) -> None:
        self._sends.extend(self._world.isend(None, worker + 1, _ABANDON) for worker in self._busy)
        while self._busy:
            self.collect(POLL_SECONDS)
        while self._sends:
            self._sends.popleft().wait()


def _serve(world: Any, child: LocalExecutor) -> None:
    while True:
        message = _receive(world, float("inf"))
        assert message is not None
        _, tag, request = message
        if tag == _QUIT:
            return
        if tag == _REQUEST:
            world.send(_compute(world, child, request), 0, _REPLY)


def _compute(world: Any, child: LocalExecutor, request: bytes) -> bytes:
    try:
        child.submit(0, request)
        while not world.iprobe(0):  # whatever rank 0 says now ends the unit
            if finished := child.collect(POLL_SECONDS):
                return finished[1]
    except GlueballError as error:
        return failure(GlueballError(f"rank {world.rank}: {error}"))
    child.abandon()
    return b""


def _receive(world: Any, timeout: float) -> tuple[int, int, Any] | None:
    """Sender, tag and content. MPI's own waits spin, so this naps, for a tenth of the wait so far."""
    from mpi4py import MPI

    status, start = MPI.Status(), time.monotonic()
    # A probe that finds nothing also drives MPI's progress, so it is worth a second look.
    while not (message := world.improbe(status=status) or world.improbe(status=status)):
        waited = time.monotonic() - start
        if waited >= timeout:
            return None
        time.sleep(min(waited / 10, POLL_SECONDS / 2))
    return status.source, status.tag, message.recv()


@functools.cache
def _world() -> Any:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise GlueballError(
            f"started on {launched_ranks()} ranks, but mpi4py cannot be loaded ({cause}): "
            "install glueball[mpi] and an MPI library"
        ) from error
    if MPI.COMM_WORLD.size == 1:
        raise GlueballError(
            f"started on {launched_ranks()} ranks, but MPI sees only one: use the mpiexec of the library "
            "that mpi4py loads, or give srun its --mpi option"
        )
    world = MPI.COMM_WORLD.Dup()
    if world.rank == 0:
        atexit.register(_dismiss, world)  # runs before mpi4py finalises
    return world


def _dismiss(world: Any) -> None:
    for rank in range(1, world.size):
        world.send(None, rank, _QUIT)


def _from_environment(names: tuple[str, ...], default: int) -> int:
    return next((int(os.environ[name]) for name in names if os.environ.get(name, "").isdecimal()), default)
