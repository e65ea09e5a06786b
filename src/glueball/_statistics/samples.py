"""How many samples an error bar needs, and samples of several replicas as one observable."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from pyerrors import Obs

# pyerrors takes no shorter replica.
FEWEST_SAMPLES = 5
ENOUGH_SAMPLES = 20


class Independent(str):
    """The name of a replica whose samples come from separate chains, where a window would only add noise.

    Whatever is derived from an `Obs` keeps its names, so `analysed` needs no other record of this.
    """


def observable(samples: np.ndarray, lengths: Mapping[str, int]) -> Obs:
    """`lengths` names the replicas whose samples follow each other. The error is not yet computed."""
    from pyerrors import Obs

    return Obs(np.split(samples.astype(float), np.cumsum(list(lengths.values()))[:-1]), list(lengths))
