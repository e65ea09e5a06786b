"""Files that are whole or absent, whenever their writer dies."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from glueball._errors import GlueballError

DRAFTS = ".glueball-*.partial"  # the pattern of what a killed writer leaves behind


@contextmanager
def atomically(path: Path, *, synced: bool = True) -> Iterator[BinaryIO]:
    """What is written takes the place of `path` once the block has ended without an error.

    A file that is `synced` outlasts a power cut too.
    """
    draft = path.with_name(DRAFTS.replace("*", secrets.token_hex(8)))
    try:
        with draft.open("x+b") as file:
            yield file
            if synced:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
    if synced:
        _sync_folder(path.parent)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """The same for a file that a user has named, so that a failure is a message."""
    with _explained(path) as target, atomically(target) as file:
        yield file


def try_writing(path: Path) -> None:
    """Fails before the work as `replacing` would after it."""
    with _explained(path) as target, TemporaryFile(dir=target.parent):
        pass


@contextmanager
def _explained(path: Path) -> Iterator[Path]:
    target = Path(os.path.realpath(path))
    try:
        if reason := _objection(target):
            raise GlueballError(f"cannot write {path}: {reason}")
        yield target
    except OSError as error:
        raise GlueballError(f"cannot write {path}: {error.strerror or error}") from None


def _sync_folder(path: Path) -> None:
    with suppress(OSError):  # not every file system can
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _objection(target: Path) -> str | None:
    if not target.parent.is_dir():
        return f"there is no folder {target.parent}"
    if not target.exists():
        return None
    if not target.is_file():
        return "it exists and is not a regular file"
    return None if os.access(target, os.W_OK) else "it is read-only"
