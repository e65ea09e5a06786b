"""What tells one process from every other: its number alone is used again, and means nothing elsewhere."""

import contextlib
import os
from pathlib import Path

_UNKNOWN = "unknown"


def birth(pid: int) -> str | None:
    """When the process started, or None if it has ended, even though its parent may not know yet."""
    with contextlib.suppress(OSError):
        state, *fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].decode().split()
        return None if state in "ZX" else fields[18]
    try:
        os.kill(pid, 0)
    except (ProcessLookupError, OverflowError):
        return None
    except PermissionError:
        pass  # another user's process
    return _UNKNOWN


def is_running(pid: int, born: str) -> bool:
    return birth(pid) in (born, _UNKNOWN)


def kernel_id() -> str | None:
    """Differs between hosts even if their names do not."""
    with contextlib.suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return None


def process_space() -> str:
    """Differs between containers that number their processes separately."""
    with contextlib.suppress(OSError):
        return str(Path("/proc/self/ns/pid").stat().st_ino)
    return _UNKNOWN
