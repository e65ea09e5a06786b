"""The state of a unit that goes round by round, which a checkpoint keeps from time to time."""

import math
from collections.abc import Iterator

import numpy as np

from glueball._methods.ratios.sampling.walk import NOMINAL_SECONDS_PER_STRETCH, Checkpoint


class Progress:
    def __init__(self, checkpoint: Checkpoint | None) -> None:
        self._checkpoint = checkpoint
        self.state: dict[str, np.ndarray] = (checkpoint.load() if checkpoint else None) or {}

    def rounds(self, name: str, count: int, seconds_each: float) -> Iterator[int]:
        """Those not yet done. At the end of each, `state` must hold all that the later ones need."""
        period = math.ceil(NOMINAL_SECONDS_PER_STRETCH / seconds_each)
        for number in range(int(self.state.get(name, 0)), count):
            yield number
            self.state[name] = np.array(number + 1)
            if self._checkpoint and (number + 1) % period == 0:
                self._checkpoint.save(self.state)
