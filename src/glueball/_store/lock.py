"""One writer to a folder, through a lock that dies with its process."""

import contextlib
import errno
import fcntl
import os
import socket
import threading
import time
from collections.abc import Iterator
from io import FileIO
from pathlib import Path

from glueball._errors import GlueballError

LOCK_NAME = ".lock"
LEASE_SECONDS = 60.0
_NO_FLOCK = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}


@contextlib.contextmanager
def lock_folder(folder: Path) -> Iterator[None]:
    # Python opens files close-on-exec, so worker processes do not inherit the lock.
    with FileIO(folder / LOCK_NAME, "a+") as file, contextlib.ExitStack() as stack:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise GlueballError(
                f"another run is writing to {folder}: wait for it to end, or choose another folder"
            ) from None
        except OSError as error:
            if error.errno not in _NO_FLOCK:
                raise
            stack.enter_context(_lease(folder, file))
        yield


@contextlib.contextmanager
def _lease(folder: Path, file: FileIO) -> Iterator[None]:
    """For file systems without flock: the first living claimant in the lock file owns the folder."""
    path, me = folder / LOCK_NAME, f"{os.getpid()} {socket.gethostname()}"
    if time.time() - path.stat().st_mtime > LEASE_SECONDS and not _living_claims(path, remote=False):
        file.truncate(0)
    if not (rivals := _living_claims(path)):
        # Appends are ordered, so of two runs that start together only one finds itself first.
        file.write(f"{me}\n".encode())
        os.fsync(file.fileno())
        rivals = [claim for claim in _living_claims(path)[:1] if claim != me]
    if rivals:
        pid, _, host = rivals[0].partition(" ")
        raise GlueballError(
            f"another run (process {pid} on {host}) is writing to {folder}; if it has died, "
            f"try again in {LEASE_SECONDS:.0f} s or delete {path}"
        )
    released = threading.Event()

    def renew() -> None:
        while not released.wait(LEASE_SECONDS / 6):
            with contextlib.suppress(OSError):
                os.utime(path)

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        released.set()
        with contextlib.suppress(OSError):
            file.truncate(0)


def _living_claims(path: Path, *, remote: bool = True) -> list[str]:
    """A process on another host cannot be asked, so `remote` says whether to take it for alive."""
    living = []
    for claim in path.read_text(errors="replace").splitlines():
        pid, _, host = claim.partition(" ")
        if pid.isdecimal() and (_is_running(int(pid)) if host == socket.gethostname() else remote):
            living.append(claim)
    return living


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        pass  # another user's process
    return True
