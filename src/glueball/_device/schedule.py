"""Which sweeps are heat baths, and after which the links are projected back onto the group."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from glueball._kernel import HEAT_BATH, REUNITARISE

_SWEEPS_PER_HEAT_BATH = 5
_SWEEPS_PER_REUNITARISATION = 60


def sweep_flags(sweeps: int, per_heat_bath: int = _SWEEPS_PER_HEAT_BATH) -> NDArray[np.uint8]:
    flags = np.zeros(sweeps, dtype=np.uint8)
    flags[::per_heat_bath] |= HEAT_BATH
    flags[::_SWEEPS_PER_REUNITARISATION] |= REUNITARISE
    return flags


def chain_flags(sweeps: int, done: int) -> Iterator[int]:
    """What each sweep does in a long chain that has made `done` of them."""
    period = math.lcm(_SWEEPS_PER_HEAT_BATH, _SWEEPS_PER_REUNITARISATION)
    flags = sweep_flags(period).tolist()
    return (flags[n % period] for n in range(done, done + sweeps))
