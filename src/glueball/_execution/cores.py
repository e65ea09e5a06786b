"""How many cores this process may keep busy."""

import math
import os

from glueball._execution import cgroups
from glueball._execution.launcher import number, this_launch


def available_cores() -> int:
    """Copies that a launcher started side by side share the job's cores on their node."""
    machine = os.cpu_count() or 1
    own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else machine
    quotas = [
        *cgroups.limits("cpu", "cpu.max"),
        *cgroups.limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"),
    ]
    job = min(
        [number("SLURM_CPUS_ON_NODE") or machine, *(math.ceil(time / period) for time, period in quotas)]
    )
    return max(1, min(own, job // this_launch().on_this_node))
