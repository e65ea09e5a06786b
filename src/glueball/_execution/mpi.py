"""Work spread over MPI ranks: rank 0 coordinates, and every other rank serves.

A serving rank computes in a child process. That keeps it listening, so it can drop a unit in mid-call
and leave through MPI_Finalize, where a busy rank could only be aborted.
"""

import time
from collections import deque
from typing import Any

from glueball._errors import GlueballError
from glueball._execution.launcher import this_launch
from glueball._execution.local import LocalExecutor
from glueball._execution.pool import POLL_SECONDS, Pool, failure
from glueball._execution.signals import stop_on_signals
from glueball._execution.world import ABANDON, PAUSE, QUIT, REPLY, REQUEST, World, world

_MAX_SENDS = 32


def serve_if_worker(mpi: bool | None = None) -> bool:
    """Call this first. On ranks above 0 it serves until rank 0 exits and returns True: just exit then.

    On rank 0, and without MPI, it returns False at once. However rank 0 then exits, the others follow.
    """
    try:
        joined = world(mpi)
    except GlueballError:
        launch = this_launch()
        if launch.rank and (launch.size or launch.on_this_node > 1):
            return True  # rank 0 knows it too, and one message is enough
        raise
    if joined is None or joined.ranks.rank == 0:
        return False
    with stop_on_signals(), LocalExecutor(1, joined.on_node) as child:  # stopping is rank 0's decision
        _serve(joined.ranks, child)
    return True


class MpiExecutor(Pool):
    """Rank 0's side. Worker n is rank n + 1, and answers each request exactly once, even if abandoned."""

    def __init__(self, joined: World) -> None:
        self._ranks, self.nodes = joined.ranks, joined.nodes
        self.workers = self._ranks.size - 1
        self._busy: set[int] = set()
        self._sends: deque[Any] = deque()

    def submit(self, worker: int, request: bytes) -> None:
        # A blocking send of a large request would wait out the nap of each idle rank in turn.
        self._sends.append(self._ranks.isend(request, worker + 1, REQUEST))
        while self._sends and (len(self._sends) > _MAX_SENDS or self._sends[0].Test()):
            self._sends.popleft().wait()
        self._busy.add(worker)

    def collect(self, timeout: float) -> tuple[int, bytes] | None:
        if message := _receive(self._ranks, timeout):
            rank, _, reply = message
            self._busy.remove(rank - 1)
            return rank - 1, reply
        return None

    def pause(self, worker: int) -> None:
        self._sends.append(self._ranks.isend(None, worker + 1, PAUSE))

    def abandon(self) -> None:
        self._sends.extend(self._ranks.isend(None, worker + 1, ABANDON) for worker in self._busy)
        while self._busy:
            self.collect(POLL_SECONDS)
        while self._sends:
            self._sends.popleft().wait()


def _serve(ranks: Any, child: LocalExecutor) -> None:
    while message := _receive(ranks, float("inf")):
        _, tag, request = message
        if tag == QUIT:
            return
        if tag == REQUEST:
            ranks.send(_compute(ranks, child, request), 0, REPLY)


def _compute(ranks: Any, child: LocalExecutor, request: bytes) -> bytes:
    try:
        child.submit(0, request)
        while not (ranks.iprobe(0, ABANDON) or ranks.iprobe(0, QUIT)):
            if ranks.iprobe(0, PAUSE):
                ranks.recv(source=0, tag=PAUSE)
                child.pause(0)
            if finished := child.collect(POLL_SECONDS):
                return finished[1]
    except GlueballError as error:
        return failure(GlueballError(f"rank {ranks.rank}: {error}"))
    child.abandon()
    return b""


def _receive(ranks: Any, timeout: float) -> tuple[int, int, Any] | None:
    """Sender, tag and content. MPI's own waits spin, so this naps, for a tenth of the wait so far."""
    from mpi4py import MPI

    status, start = MPI.Status(), time.monotonic()
    # A probe that finds nothing also drives MPI's progress, so it is worth a second look.
    while not (message := ranks.improbe(status=status) or ranks.improbe(status=status)):
        waited = time.monotonic() - start
        if waited >= timeout:
            return None
        time.sleep(min(waited / 10, POLL_SECONDS / 2))
    return status.source, status.tag, message.recv()
