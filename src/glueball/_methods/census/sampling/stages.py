"""A long unit as a row of stages, so that an interruption costs only the last few."""

import time
from collections.abc import Callable

from glueball._interface.job import Arrays
from glueball._store.checkpoint import UnitCheckpoint

_SECONDS_BETWEEN_SAVES = 20.0


class Stages:
    """Each stage must have random numbers of its own. Then the clock decides only what is saved."""

    def __init__(self, checkpoint: UnitCheckpoint | None) -> None:
        self._checkpoint = checkpoint
        self._state = (checkpoint and checkpoint.load()) or {}
        self._saved = time.monotonic()

    def run(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        prefix = f"{name}: "
        found = {key.removeprefix(prefix): a for key, a in self._state.items() if key.startswith(prefix)}
        if not found:
            found = compute()
            self._state |= {prefix + key: array for key, array in found.items()}
            if self._checkpoint and time.monotonic() - self._saved >= _SECONDS_BETWEEN_SAVES:
                self._checkpoint.save(self._state)
                self._saved = time.monotonic()
        return found
