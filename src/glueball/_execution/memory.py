"""Refuses a run that cannot fit in memory before it starts."""

import contextlib
import os
from pathlib import Path

from glueball._errors import GlueballError
from glueball._execution.cores import cgroup_levels

_INTERPRETER_BYTES = 70 * 2**20


def worker_memory(field_bytes: int) -> int:
    return _INTERPRETER_BYTES + field_bytes


def machine_memory() -> int:
    """The physical memory, or the limit of a container or batch job if that is lower."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    nested = [level / "memory.max" for level in cgroup_levels(Path("/proc/self/cgroup"))]
    for name in (*nested, Path("memory/memory.limit_in_bytes")):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min(limits)


def check_memory(field_bytes: int, workers: int) -> None:
    each, available = worker_memory(field_bytes), machine_memory()
    if workers * each > available:
        advice = (
            f"use at most {available // each} workers or ranks a node"
            if each <= available
            else "use a smaller lattice"
        )
        raise GlueballError(
            f"this run needs about {gigabytes(workers * each)} of memory ({gigabytes(each)} a worker), "
            f"but this machine has {gigabytes(available)}: {advice}"
        )


def gigabytes(size: int) -> str:
    return f"{size / 1e9:,.{2 if size < 1e10 else 0}f} GB"
