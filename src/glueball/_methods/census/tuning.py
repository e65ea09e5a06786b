"""What the pilot decides: the slab, and how a unit's time is spent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from glueball._device import device
from glueball._methods.census.model import SMALLEST_DECAY, state_weight
from glueball._methods.census.sampling.ring import BOUNDARIES
from glueball._methods.census.settings import THINNEST_SLAB
from glueball._operators.basis import OperatorBasis
from glueball._sampling.thermalise import Thermalisation
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Sized

# The stored operators refer to this basis, so it is part of the format.
BASIS = OperatorBasis()
SWEEPS_BETWEEN_MEASUREMENTS = 5
MEASUREMENT_IN_SWEEPS = 18

_FEWEST_CHAINS = 4
_SMALL_FIELD_BYTES = 2**18
# One ring's noise in J/c, times its sweeps a slab, over the root of a boundary's degrees of freedom.
_NOISE = 0.2
_WANTED_NOISE = 0.3
_FEWEST_SWEEPS, _MOST_SWEEPS = 100, 4000
_FEWEST_MEASUREMENTS = 24
_STANDARD_SHARE = 0.28
# The relative scatter of one ring's J with the boundaries, after what the operator predicts is taken off.
_BOUNDARY_NOISE, _VACUUM_BOUNDARY_NOISE = 0.2, 0.5


@dataclass(frozen=True)
class CensusTuning:
    thermalisation: Thermalisation
    slab: int
    settling: int
    sweeps: int
    measurements: int  # of each chain
    chains: int  # of a unit
    energies: dict[str, float] | None = None  # rough ones by channel, if the pilot looked

    @property
    def rings(self) -> int:
        """Of a unit."""
        return self.chains // BOUNDARIES


def chains_per_unit(theory: Sized, T: int) -> int:
    """A large lattice keeps the device busy by itself, and few long chains waste least on thermalising."""
    is_small = theory.field_bytes(T) <= _SMALL_FIELD_BYTES
    return max(_FEWEST_CHAINS, device().batch(theory.group.L) // (1 if is_small else 4))


def choose_slab(energies: Mapping[Channel, float], T: int) -> int:
    """The thinnest that is thick enough for the lightest state, as far as it fits."""
    lightest = min(energies.values(), default=math.inf)
    return min(max(THINNEST_SLAB, math.ceil(SMALLEST_DECAY / lightest)), T // 2)


def choose_settling(slab: int, pilot_sweeps: int) -> int:
    """The action diffuses across a slab, and on a fine lattice it is as slow as in the pilot."""
    return max(8 * slab**2, pilot_sweeps // 6)


def ring_noise(degrees: int, slab_sweeps: float, energy: float, slab: int) -> float:
    """A model of the relative noise in one ring's J, for a lone state."""
    return _NOISE * math.sqrt(degrees) / (slab_sweeps * state_weight(energy, slab))


def ring_variance(degrees: int, slab_sweeps: float, energy: float, slab: int, *, is_vacuum: bool) -> float:
    """Of one ring's ln J."""
    boundaries = _VACUUM_BOUNDARY_NOISE if is_vacuum else _BOUNDARY_NOISE
    return ring_noise(degrees, slab_sweeps, energy, slab) ** 2 + boundaries**2


def choose_sweeps(energies: Sequence[float], slab: int, degrees: int, images: int) -> int:
    """Enough for the heaviest state within reach. The noise falls as 1/sweeps, so few long rings are best."""
    needs = [ring_noise(degrees, images, energy, slab) / _WANTED_NOISE for energy in energies]
    within_reach = [need for need in needs if need <= _MOST_SWEEPS]
    return max(_FEWEST_SWEEPS, math.ceil(max(within_reach, default=_MOST_SWEEPS)))


def free_slices(slab: int) -> float:
    """How many whole time slices have as many links as a sweep of the slab updates."""
    return slab - 3 / 4


def choose_measurements(slab: int, slab_sweeps: int, T: int) -> int:
    standard_slices = BOUNDARIES * slab_sweeps * free_slices(slab) * _STANDARD_SHARE / (1 - _STANDARD_SHARE)
    each = _FEWEST_CHAINS * T * (SWEEPS_BETWEEN_MEASUREMENTS + MEASUREMENT_IN_SWEEPS)
    return max(_FEWEST_MEASUREMENTS, round(standard_slices / each))
