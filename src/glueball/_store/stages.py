"""A long unit as a row of stages, so that an interruption costs only the last few."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from glueball._store.checkpoint import UnitCheckpoint

_SECONDS_BETWEEN_SAVES = 20.0


class Stages:
    """Each stage must have random numbers of its own. Then the clock decides only what is saved."""

    def __init__(self, checkpoint: UnitCheckpoint | None) -> None:
        self._checkpoint = checkpoint
        self.state = (checkpoint and checkpoint.load()) or {}
        self._saved = time.monotonic()

    def run(self, name: str, compute: Callable[[], dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
        """A stage whose result is kept."""
        prefix = f"{name}: "
        found = {key.removeprefix(prefix): a for key, a in self.state.items() if key.startswith(prefix)}
        if not found:
            found = compute()
            self._finish({prefix + key: array for key, array in found.items()})
        return found

    def rounds(self, name: str, count: int) -> Iterator[int]:
        """Those not yet done. At the end of each, `state` must hold all that the later ones need."""
        for number in range(int(self.state.get(name, 0)), count):
            yield number
            self._finish({name: np.array(number + 1)})

    def _finish(self, results: dict[str, np.ndarray]) -> None:
        self.state.update(results)
        if self._checkpoint and time.monotonic() - self._saved >= _SECONDS_BETWEEN_SAVES:
            self._checkpoint.save(self.state)
            self._saved = time.monotonic()
