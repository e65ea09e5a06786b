"""How this machine's seconds compare with the nominal ones. It serves forecasts, and shapes no sample."""

import time
from functools import cache

import numpy as np

from glueball._device import device
from glueball._theories.protocol import Updatable

_SLICES, _SWEEPS = 4, 20
_MOST_BYTES = 2**22


@cache
def measured_pace(theory: Updatable) -> float:
    """Core-seconds for each nominal second, from a few sweeps of a short lattice."""
    batch = device().batch(theory.group.L)
    chains = batch if batch * theory.field_bytes(_SLICES) <= _MOST_BYTES else 2
    rng = np.random.default_rng(0)
    fields = theory.start(np.zeros(chains, dtype=bool), _SLICES, rng)
    theory.update(fields, 1, rng)  # the first call builds tables
    started = time.process_time()
    theory.update(fields, _SWEEPS, rng)
    return (time.process_time() - started) / (_SWEEPS * chains * theory.sweep_seconds(_SLICES))
