"""Refuses a run that cannot fit in memory before it starts."""

import os
import resource
from collections.abc import Sequence
from dataclasses import dataclass

from glueball._errors import GlueballError
from glueball._execution import cgroups
from glueball._execution.launcher import number

_INTERPRETER_BYTES = 70 * 2**20
_RANK_BYTES = 45 * 2**20


@dataclass(frozen=True)
class Node:
    """`workers` compute in its `memory`. `ranks` is 0 without MPI, and counts the coordinator."""

    workers: int
    memory: int
    ranks: int = 0
    name: str = "this machine"

    def needs(self, field_bytes: int) -> int:
        return self.workers * worker_memory(field_bytes) + self.ranks * _RANK_BYTES


def worker_memory(field_bytes: int) -> int:
    return _INTERPRETER_BYTES + field_bytes


def machine_memory() -> int:
    """The physical memory, or the limit of a container or batch job if that is lower."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for name in ("memory.max", "memory.limit_in_bytes"):
        limits += [limit for limit, *_ in cgroups.limits("memory", name)]
    # Not every site enforces Slurm's grant by a control group.
    return min([*limits, *_slurm_grant()])


def _slurm_grant() -> dict[int, str]:
    """The bytes, if they are known, and the variable that states them.

    A job sets one of the two variables, and may inherit the other from its parent, so the larger holds.
    """
    factors = {"SLURM_MEM_PER_NODE": 1, "SLURM_MEM_PER_CPU": number("SLURM_CPUS_ON_NODE") or 0}
    grants = {
        megabytes * factor * 2**20: f"{name}={megabytes}"
        for name, factor in factors.items()
        if (megabytes := number(name)) is not None
    }
    # 0 stands for the whole node, or for an unknown number of CPUs.
    return {max(grants): grants[max(grants)]} if grants and 0 not in grants else {}


def limit_origin(memory: int) -> str:
    """To follow the size in a message."""
    variable = _slurm_grant().get(memory)
    return f" ({variable})" if variable else ""


def fits_in_memory(field_bytes: int, nodes: Sequence[Node]) -> bool:
    return _shortage(field_bytes, nodes) is None


def check_memory(field_bytes: int, nodes: Sequence[Node] | int, subject: str = "this run") -> None:
    """A number stands for so many workers on this machine."""
    if shortage := _shortage(
        field_bytes, [Node(nodes, machine_memory())] if isinstance(nodes, int) else nodes
    ):
        raise GlueballError(f"{subject} {shortage}")


def _shortage(field_bytes: int, nodes: Sequence[Node]) -> str | None:
    each = worker_memory(field_bytes)
    for kind, flag in ((resource.RLIMIT_AS, "-v"), (resource.RLIMIT_DATA, "-d")):
        if 0 <= (limit := resource.getrlimit(kind)[0]) < each:
            return (
                f"needs about {gigabytes(each)} of memory a worker, but a process may have "
                f"{gigabytes(limit)} (ulimit {flag}): raise that limit, or use a smaller lattice"
            )
    for node in nodes:
        if node.needs(field_bytes) > node.memory:
            most = node.memory // (each + (_RANK_BYTES if node.ranks else 0))
            fewer = f"use at most {most} {'ranks a node' if node.ranks else 'workers'}"
            crowd = f"{node.workers} at {gigabytes(each)} a worker"
            return (
                f"needs about {gigabytes(node.needs(field_bytes))} of memory ({crowd}), "
                f"but may have {gigabytes(node.memory)}{limit_origin(node.memory)} on {node.name}: "
                f"{fewer if most else 'use a smaller lattice'}, or ask for more memory"
            )
    return None


def gigabytes(size: int) -> str:
    return f"{size / 1e9:,.{2 if size < 1e10 else 0}f} GB"
