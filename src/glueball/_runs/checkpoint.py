"""The state of a long unit in flight, kept so that an interruption costs only its last stretch."""

import contextlib
import os
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

_DIRECTORY = "in-flight"
_CHECKSUM = "checksum"


@dataclass(frozen=True)
class UnitCheckpoint:
    """Only ever a saving of time: a unit whose checkpoint is missing or unreadable starts again."""

    folder: Path
    job: str
    unit: int
    origin: int = 0  # a checksum of what the unit started from

    @property
    def _path(self) -> Path:
        return self.folder / _DIRECTORY / f"{self.job}-{self.unit}.npz"

    def load(self) -> dict[str, np.ndarray] | None:
        try:
            with self._path.open("rb") as file, np.load(file) as stored:
                state = dict(stored)
            stated = state.pop(_CHECKSUM)
        except Exception:  # a damaged archive can raise nearly anything
            return None
        return state if stated == self._checksum(state) else None

    def save(self, state: dict[str, np.ndarray]) -> None:
        partial = self._path.with_suffix(f".{os.getpid()}.partial")
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(exist_ok=True)
            with partial.open("wb") as file:
                np.savez(file, allow_pickle=False, **state, **{_CHECKSUM: self._checksum(state)})
            partial.replace(self._path)

    def _checksum(self, state: dict[str, np.ndarray]) -> int:
        checksum = self.origin
        for name, array in sorted(state.items()):
            checksum = zlib.crc32(f"{name}{array.shape}".encode() + array.tobytes(), checksum)
        return checksum

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self._path.unlink()


def tidy_checkpoints(folder: Path) -> None:
    """Removes what killed workers left half written. No worker may be running."""
    with contextlib.suppress(OSError):
        for partial in (folder / _DIRECTORY).glob("*.partial"):
            partial.unlink()
        (folder / _DIRECTORY).rmdir()
