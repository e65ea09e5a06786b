"""The limits of this process's control groups, in version 1 or 2, which containers and batch systems set."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

ROOT, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def limits(controller: str, *names: str) -> Iterator[list[int]]:
    """The numbers in those files, for each group that holds this process and sets a limit."""
    for group in _groups(controller):
        with contextlib.suppress(OSError, ValueError):  # no such file, or "max"
            numbers = [int(word) for name in names for word in (group / name).read_text().split()]
            if numbers and numbers[0] > 0:
                yield numbers


def _groups(controller: str) -> Iterator[Path]:
    """Up to the root, which is all that a container may see of its own group."""
    own = {ROOT: Path(), ROOT / controller: Path()}
    with contextlib.suppress(OSError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own[ROOT / controller if controllers else ROOT] = Path(path.lstrip("/"))
    for mount, group in own.items():
        yield from (mount / level for level in (group, *group.parents))
