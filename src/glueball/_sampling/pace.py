"""How this machine's seconds compare with the nominal ones. It serves forecasts, and shapes no sample."""

import time
from functools import cache

import numpy as np

from glueball._device import using
from glueball._device.protocol import Device
from glueball._sampling.thermalise import paired_chains
from glueball._theories.protocol import Updatable

_SLICES, _SWEEPS = 4, 20
_MOST_BYTES = 2**22


@cache
def measured_pace(theory: Updatable, device: Device) -> float:
    """Its seconds for each nominal one, from a few sweeps of a short lattice."""
    batch = device.batch(theory.group.L)
    is_small = batch * theory.field_bytes(_SLICES) <= _MOST_BYTES * device.speed
    rng = np.random.default_rng(0)
    with using(device):
        chains = batch if is_small else paired_chains(theory)
        fields = theory.start(np.zeros(chains, dtype=bool), _SLICES, rng)
        theory.update(fields, 1, rng)  # the first call builds tables
        started = time.process_time()
        theory.update(fields, _SWEEPS, rng)
        return (time.process_time() - started) / (_SWEEPS * chains * theory.sweep_seconds(_SLICES))
