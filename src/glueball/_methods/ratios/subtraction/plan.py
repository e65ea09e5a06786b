"""Which operators are subtracted, and how their correlators are measured on long lattices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._sampling.light_states import (
    MEASUREMENT_IN_SWEEPS,
    SWEEPS_BETWEEN_LOOKS,
    LightState,
    held_share,
    is_complex,
)
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import SymmetryGroup
from glueball._theories.protocol import Sized

# The long lattice's own length enters a correlator as about e to the minus this.
_WRAP_EXPONENT = 8
_LONGEST_EXTENT = 128  # in spatial spacings
_MOST_SUB_AVERAGES = 48
_LONGEST_UNIT_SECONDS = 60.0
SWEEPS_BETWEEN_STATES = 5


@dataclass(frozen=True)
class Source:
    """The operator φ of `state` is subtracted, with λ = e^(-energy·d) in a slab of thickness d."""

    state: LightState
    scalar: LightState | None  # the lightest state of its vacuum sector

    @property
    def channel(self) -> Channel:
        return self.state.channel

    def strength(self, thickness: int) -> float:
        return math.exp(-self.state.energy * thickness)


@dataclass(frozen=True)
class LongLattice:
    """It gives the correlators at a separation of `thickness`, from sub-averages in slabs as thick."""

    thickness: int
    T: int
    sub_averages: int
    measurements: int = 1  # on each chain

    @property
    def depths(self) -> list[int]:
        """The slices in the middle of a slab, which its boundaries hold least."""
        return sorted({self.thickness // 2, (self.thickness + 1) // 2 % self.thickness})

    def measurement_seconds(self, theory: Sized) -> float:
        state = SWEEPS_BETWEEN_STATES + MEASUREMENT_IN_SWEEPS * len(self.depths) / self.thickness
        return (SWEEPS_BETWEEN_LOOKS + self.sub_averages * state) * theory.sweep_seconds(self.T)

    def variance(self, source: Source, group: SymmetryGroup) -> float:
        """Of one measurement of the source's correlator, over its square."""
        channel = source.channel
        noise = 1 / self.sub_averages + held_share(source.state.energy, self.thickness)
        parts = (1 + is_complex(channel, group)) * channel.dimension * len(channel.orientations(group))
        return min(1, noise) ** 2 / source.strength(self.thickness) ** 2 / parts / (self.T // self.thickness)


@dataclass(frozen=True)
class SubtractionPlan:
    """Each group of configurations has `units` work units on the long lattices."""

    sources: tuple[Source, ...]
    lattices: tuple[LongLattice, ...]
    units: int = 1

    def source(self, channel: Channel) -> Source | None:
        return next((source for source in self.sources if source.channel == channel), None)

    def wrapping(self, source: Source) -> float:
        """About the relative error of its correlator, from the length of the long lattices."""
        return max(source.strength(lattice.T - 2 * lattice.thickness) for lattice in self.lattices)

    def unit_seconds(self, theory: Sized, thermalisation: int, chains: int) -> float:
        return chains * sum(
            thermalisation * theory.sweep_seconds(lattice.T)
            + lattice.measurements * lattice.measurement_seconds(theory)
            for lattice in self.lattices
        )

    def known_variance(self, source: Source, group: SymmetryGroup, levels: Levels, chains: float) -> float:
        """Of one configuration's known part, over its square, if a unit has that many chains for it."""
        return sum(
            levels.innermost.count(lattice.thickness) ** 2
            * lattice.variance(source, group)
            / lattice.measurements
            / (self.units * chains)
            for lattice in self.lattices
        )


def plan_subtraction(
    theory: Sized,
    sources: Sequence[Source],
    lightest: float,
    levels: Levels,
    remainders: Sequence[float],
    annealing_seconds: float,
    configs: int,
    chains: int,
    least_share: float = 0,
) -> SubtractionPlan:
    """Shares the time between annealing and the long lattices so that variance × time is least.

    `remainders` are the sources' relative variances for one configuration, which takes `annealing_seconds`.
    A group has `configs` of them, and each of its units on the long lattices has `chains`. Those lattices
    get at least the `least_share` of those seconds.
    """
    heaviest = max(source.state.energy for source in sources)
    lattices = []
    for d in levels.annealed:
        T = d * math.ceil(min(2 * d + _WRAP_EXPONENT / lightest, _LONGEST_EXTENT * theory.xi) / d)
        lattice = LongLattice(
            d, max(T, 3 * d), int(np.clip(1 / held_share(heaviest, d), 1, _MOST_SUB_AVERAGES))
        )
        need = levels.innermost.count(d) ** 2 * max(
            lattice.variance(source, theory.group) / remainder
            for source, remainder in zip(sources, remainders, strict=True)
        )
        affordable = annealing_seconds / lattice.measurement_seconds(theory)
        best = max(math.sqrt(need * affordable), least_share * affordable / len(levels.annealed))
        measurements = min(best, affordable) * configs / chains
        lattices.append(replace(lattice, measurements=math.ceil(measurements)))
    seconds = chains * sum(lattice.measurements * lattice.measurement_seconds(theory) for lattice in lattices)
    units = min(math.ceil(seconds / _LONGEST_UNIT_SECONDS), max(lattice.measurements for lattice in lattices))
    shortened = [
        replace(lattice, measurements=math.ceil(lattice.measurements / units)) for lattice in lattices
    ]
    return SubtractionPlan(tuple(sources), tuple(shortened), units)
