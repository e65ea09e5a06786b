"""The state of a long unit in flight, kept so that an interruption costs only its last stretch."""

import contextlib
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

_DIRECTORY = "in-flight"


@dataclass(frozen=True)
class UnitCheckpoint:
    """Only ever a saving of time: a unit whose checkpoint is missing or unreadable starts again."""

    folder: Path
    job: str
    unit: int

    @property
    def _path(self) -> Path:
        return self.folder / _DIRECTORY / f"{self.job}-{self.unit}.npz"

    def load(self) -> dict[str, np.ndarray] | None:
        try:
            with self._path.open("rb") as file, np.load(file) as state:
                return dict(state)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def save(self, state: dict[str, np.ndarray]) -> None:
        partial = self._path.with_suffix(f".{os.getpid()}.partial")
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(exist_ok=True)
            with partial.open("wb") as file:
                np.savez(file, allow_pickle=False, **state)
            partial.replace(self._path)

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self._path.unlink()


def tidy_checkpoints(folder: Path) -> None:
    """Removes what killed workers left half written. No worker may be running."""
    with contextlib.suppress(OSError):
        for partial in (folder / _DIRECTORY).glob("*.partial"):
            partial.unlink()
        (folder / _DIRECTORY).rmdir()
