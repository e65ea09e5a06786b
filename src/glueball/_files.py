"""Files that a command is asked to write: checked before the work, and whole or absent after it."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from glueball._errors import GlueballError


def try_writing(path: Path) -> None:
    with _draft(path):
        pass


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """What is written takes the place of `path` once the block has ended without an error."""
    with _draft(path) as (file, target):
        yield file
        file.flush()
        os.fsync(file.fileno())
        Path(file.name).replace(target)


@contextmanager
def _draft(path: Path) -> Iterator[tuple[BinaryIO, Path]]:
    target = Path(os.path.realpath(path))
    draft = target.parent / f".glueball-{secrets.token_hex(8)}.tmp"
    try:
        if reason := _objection(target):
            raise GlueballError(f"cannot write {path}: {reason}")
        with draft.open("x+b") as file:
            yield file, target
    except OSError as error:
        raise GlueballError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _objection(target: Path) -> str | None:
    if not target.parent.is_dir():
        return f"there is no folder {target.parent}"
    if not target.exists():
        return None
    if not target.is_file():
        return "it exists and is not a regular file"
    return None if os.access(target, os.W_OK) else "it is read-only"
