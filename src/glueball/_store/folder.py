"""The run folder, and its only writer. Whenever the writer dies, what it has stored still opens."""

import contextlib
import json
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from io import FileIO
from pathlib import Path
from typing import Any, Self

from glueball._errors import GlueballError
from glueball._files import DRAFTS, atomically
from glueball._store.documents import write_document
from glueball._store.lock import LOCK_NAME, lock_folder
from glueball._store.reader import (
    FORMAT_VERSION,
    LENGTHS_NAME,
    MANIFEST_NAME,
    SAMPLE_NAME,
    STANDING,
    RunFolder,
    read_folder,
    survey,
)
from glueball._store.records import Record, encode_frame, encode_record

FILE_SIZE = 4 * 2**20
SYNC_SECONDS = 5.0
_HARMLESS_NAMES = {LOCK_NAME, ".DS_Store", ".gitkeep", ".gitignore"}


class FolderWriter:
    """Creates or continues a run folder, and holds its lock from entry to exit.

    `folder.manifest` is the stored manifest when there is one: comparing it is up to the caller.
    """

    folder: RunFolder

    def __init__(self, path: str | os.PathLike[str], manifest: dict[str, Any], *, file_size: int = FILE_SIZE):
        self._path = Path(path)
        self._manifest = json.loads(json.dumps({"format_version": FORMAT_VERSION, **manifest}))
        self._file_size = file_size
        self._file: FileIO | None = None
        self._synced_at = time.monotonic()

    def __enter__(self) -> Self:
        with explained(self._path), contextlib.ExitStack() as stack:
            if self._path.exists() and not self._path.is_dir():
                raise GlueballError(f"{self._path} is a file, not a run folder")
            self._path.mkdir(parents=True, exist_ok=True)
            if not is_unused(self._path) and not (self._path / LOCK_NAME).exists():
                self._refuse_foreign()
            self._lease = stack.enter_context(lock_folder(self._path))
            for draft in self._path.glob(DRAFTS):
                draft.unlink()
            if is_unused(self._path):
                write_document(self._path / MANIFEST_NAME, self._manifest)
            found = survey(self._path)
            self.folder, self._lengths = found.folder, found.lengths
            self._standing = {record.job: record for record in found.stored if STANDING in record.info}
            if not (self._path / MANIFEST_NAME).exists():
                write_document(self._path / MANIFEST_NAME, self.folder.manifest)
            if found.last_is_sound:
                self._continue_file(max(self._lengths))
            else:
                self._start_file()  # a damaged file stays as it is
            self._held = stack.pop_all()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # A disk that is still full must not hide the error that is already on its way out.
        with self._held, contextlib.suppress(OSError, GlueballError) if kind else explained(self._path):
            self._close_file()

    def append(self, record: Record) -> None:
        """On return the record survives the death of this process."""
        frame = memoryview(encode_record(record))
        with explained(self._path):
            self._lease.confirm()
            if self._file is None or self._lengths[self._name] >= self._file_size:
                self._close_file()
                self._start_file()
            assert self._file is not None
            try:
                written = 0
                while written < len(frame):
                    written += self._file.write(frame[written:])
            except BaseException:
                self._drop_torn_tail(self._file)
                raise
            self._lengths[self._name] += len(frame)
            self.folder.add(record)
            if time.monotonic() - self._synced_at >= SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced_at = time.monotonic()

    def append_standing(self, record: Record) -> None:
        """For a small record without arrays that others cannot be read without.

        It is written twice, and again at the head of every later file.
        """
        record = replace(record, info=record.info | {STANDING: True})
        self.append(record)
        self.append(replace(record, seconds=0.0))
        self._standing[record.job] = record

    def _refuse_foreign(self) -> None:
        """Before the lock is taken, so that somebody else's folder is left untouched."""
        names = [entry.name for entry in self._path.iterdir()]
        if any(SAMPLE_NAME.fullmatch(name) for name in names):
            return
        if MANIFEST_NAME not in names:
            raise GlueballError(f"{self._path} is not empty and is not a run folder: choose another folder")
        read_folder(self._path)

    def _start_file(self) -> None:
        last = SAMPLE_NAME.fullmatch(max(self._lengths, default=""))
        name = f"samples-{int(last[1]) + 1 if last else 1:06d}.bin"
        head = encode_frame({"manifest": self.folder.manifest}) + b"".join(
            encode_record(replace(record, seconds=0.0)) for record in self._standing.values()
        )
        with atomically(self._path / name) as file:
            file.write(head)
        self._lengths[name] = len(head)
        self._continue_file(name)

    def _continue_file(self, name: str) -> None:
        self._name, self._file = name, FileIO(self._path / name, "r+")
        self._drop_torn_tail(self._file)

    def _drop_torn_tail(self, file: FileIO) -> None:
        file.seek(self._lengths[self._name])
        file.truncate()

    def _close_file(self) -> None:
        if self._file is not None:
            with self._file as file:
                self._file = None
                os.fsync(file.fileno())
            self._lease.confirm()
            write_document(self._path / LENGTHS_NAME, self._lengths)


def is_unused(path: Path) -> bool:
    return all(entry.name in _HARMLESS_NAMES or entry.match(DRAFTS) for entry in path.iterdir())


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise GlueballError(
            f"cannot write to {path}: {error.strerror or error}. "
            "Nothing already stored is lost: fix that and run again to continue"
        ) from error
