"""How many cores this process may keep busy."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path


def available_cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *cgroup_limits(Path("/sys/fs/cgroup"), Path("/proc/self/cgroup"))])


def cgroup_limits(root: Path, membership: Path) -> Iterator[int]:
    """The CPU quotas, in cores, of this process's control group and of those above it."""
    sources = [[root / level / "cpu.max"] for level in cgroup_levels(membership)]
    sources.append([root / "cpu/cpu.cfs_quota_us", root / "cpu/cpu.cfs_period_us"])  # version 1
    for files in sources:
        try:
            quota, period = (int(word) for file in files for word in file.read_text().split())
        except (OSError, ValueError):  # no such controller, or "max"
            continue
        if quota > 0:
            yield math.ceil(quota / period)


def cgroup_levels(membership: Path) -> list[Path]:
    """This process's control group and those above it, relative to their root."""
    group = Path()
    with contextlib.suppress(OSError):
        for line in membership.read_text().splitlines():
            if line.startswith("0::/"):
                group = Path(line.removeprefix("0::/"))
    return [group, *group.parents]
