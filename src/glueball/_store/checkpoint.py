"""The state of a long unit in flight, kept so that an interruption costs only its last stretch."""

import contextlib
import os
import time
import zlib
from pathlib import Path

import numpy as np

_DIRECTORY = "in-flight"
_CHECKSUM, _SECONDS = "checksum", "seconds"


class UnitCheckpoint:
    """Only ever a saving of time: a unit whose checkpoint is missing or unreadable starts again."""

    def __init__(self, folder: Path, job: str, unit: int, origin: int = 0) -> None:
        """`origin` is a checksum of what the unit started from."""
        self._path, self._origin = folder / _DIRECTORY / f"{job}-{unit}.npz", origin
        self._started = time.process_time()

    def earlier_seconds(self) -> float:
        """The core-seconds that went into the stored state."""
        return float(self._read(_SECONDS).get(_SECONDS, 0))

    def load(self) -> dict[str, np.ndarray] | None:
        state = self._read()
        self._started -= float(state.pop(_SECONDS, 0))
        stated = state.pop(_CHECKSUM, None)
        return state if stated == self._checksum(state) else None

    def save(self, state: dict[str, np.ndarray]) -> None:
        partial = self._path.with_suffix(f".{os.getpid()}.partial")
        notes = {_CHECKSUM: self._checksum(state), _SECONDS: time.process_time() - self._started}
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(exist_ok=True)
            with partial.open("wb") as file:
                np.savez(file, allow_pickle=False, **state, **notes)
            partial.replace(self._path)

    def _read(self, *names: str) -> dict[str, np.ndarray]:
        try:
            with self._path.open("rb") as file, np.load(file) as stored:
                return {name: stored[name] for name in names or stored}
        except Exception:  # a damaged archive can raise nearly anything
            return {}

    def _checksum(self, state: dict[str, np.ndarray]) -> int:
        checksum = self._origin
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
