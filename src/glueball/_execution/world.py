"""Joins the other MPI ranks, if there are any, and learns which nodes they are on."""

import atexit
import functools
import socket
from dataclasses import dataclass
from typing import Any

from glueball._errors import GlueballError
from glueball._execution.launcher import this_launch
from glueball._execution.memory import Node, machine_memory

REQUEST, REPLY, PAUSE, ABANDON, QUIT = range(5)


@dataclass(frozen=True)
class World:
    ranks: Any  # the communicator
    nodes: tuple[Node, ...]  # known to rank 0 only
    on_node: int  # this rank's number there


def world(mpi: bool | None) -> World | None:
    """None for a process that works alone. With `mpi` None, that is one which was launched alone."""
    launch = this_launch()
    if mpi is False or (mpi is None and launch.size == 1):
        return None
    try:
        return _join()
    except GlueballError as error:
        if launch.is_surely_parallel:
            raise GlueballError(f"started on {launch.size or 'several'} ranks, but {error}") from None
        if mpi:
            raise GlueballError(f"MPI was asked for, but {error}") from None
        return None


@functools.cache
def _join() -> World:
    alone = "For separate runs, give --no-mpi"
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise GlueballError(
            f"mpi4py cannot be loaded ({cause}): install glueball[mpi] and an MPI library. {alone}"
        ) from error
    if MPI.COMM_WORLD.size == 1:
        raise GlueballError(
            "MPI sees only one rank: use the mpiexec of the library that mpi4py loads, "
            f"or give srun its --mpi option. {alone}"
        )
    ranks = MPI.COMM_WORLD.Dup()
    if ranks.rank == 0:
        atexit.register(_dismiss, ranks)  # runs before mpi4py finalises
    nodes = nodes_of(ranks.gather((socket.gethostname(), machine_memory())) or [])
    return World(ranks, nodes, ranks.Split_type(MPI.COMM_TYPE_SHARED).rank)


def nodes_of(places: list[tuple[str, int]]) -> tuple[Node, ...]:
    """From the host of each rank, and the memory that it may have there. Rank 0 does not compute."""
    limits: dict[str, list[int]] = {}
    for host, memory in places:
        limits.setdefault(host, []).append(memory)
    return tuple(
        Node(len(memories) - (host == places[0][0]), min(memories), len(memories), host)
        for host, memories in limits.items()
    )


def _dismiss(ranks: Any) -> None:
    for rank in range(1, ranks.size):
        ranks.send(None, rank, QUIT)
