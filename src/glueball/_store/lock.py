"""One writer to a folder. flock can succeed yet bind one node only, as on GPFS, so a lease is held too."""

import contextlib
import errno
import fcntl
from collections.abc import Iterator
from io import FileIO
from pathlib import Path

from glueball._errors import GlueballError
from glueball._store.lease import Lease

LOCK_NAME = ".lock"
_NO_FLOCK = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}


@contextlib.contextmanager
def lock_folder(folder: Path) -> Iterator[Lease]:
    path = folder / LOCK_NAME
    # Python opens files close-on-exec, so worker processes do not inherit the lock.
    with FileIO(path, "a+") as file:
        if not _flock(file):
            raise GlueballError(
                f"another run is writing to {folder}: wait for it to end, or choose another folder"
            )
        with FileIO(path, "a+") as again:
            flock_works = not _flock(again)
        with Lease(path, flock_works) as lease:
            yield lease


def _flock(file: FileIO) -> bool:
    """False if it is held already."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
    return True
