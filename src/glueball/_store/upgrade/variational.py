"""The standard method. Without blocking it once had a pilot and a sampler of its own."""

from typing import Any

import numpy as np


def tuning(stored: dict[str, Any]) -> dict[str, Any]:
    """The cost and the number of pairs follow from the operators."""
    kept = {key: value for key, value in stored.items() if key not in ("cost", "pairs")}
    return {"blocking": 0, "chains": 16} | kept


def arrays(stored: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """That sampler measured the plaquette only at the start of each chain, and later ones no spatial part."""
    if (starts := stored.get("monitor plaquette")) is None:
        return stored
    return {"plaquette": starts, "spatial plaquette": np.full(len(starts), np.nan)} | stored
