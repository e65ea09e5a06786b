"""Chooses step counts and sample sizes for the least variance × time (docs/theory/projectors.md)."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from glueball._methods.ratios.sampling.design import has_design
from glueball._methods.ratios.sampling.draws import IndexRules, summed_terms
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.moves import contrast
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.sampling.pilot import LegStatistics, try_legs
from glueball._methods.ratios.sampling.tiling import is_cold, is_wide, tail_factor
from glueball._methods.ratios.sampling.variance import noise_over_signal, product_variance
from glueball._sampling.light_states import LightStates, separation
from glueball._sampling.streams import Stream
from glueball._statistics.samples import ENOUGH_SAMPLES
from glueball._store.rounds import once
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Annealable, Fields, Leg

# The variance of the log weight of a leg on its own.
LONE_VARIANCE = 0.6
_USUAL_MOVE_VARIANCE = 0.03
# The share of the spread of f that a design leaves.
_DESIGN_RESIDUE = 0.35
_WILDEST_VARIANCE = 5
_USUAL_WALKS = 24
_WALKING_OVER_THERMALISING = 8
_MOST_WALKS_PER_SITE = 1.5
_DEAREST_OVER_CHEAPEST_STATE = 4
# A subtracted run is tuned for this error on the energy, from the fewest samples that give an error bar.
_SUBTRACTED_PRECISION = 0.027  # in units of the spatial spacing
_NOISE_STEPS = np.geomspace(1, 0.1, 50)
_FEWEST_INNER_SAMPLES = 4
# C(t)/C(0) of the best light operator gives an E·t that is about this much too high.
_USUAL_EXCESS = 0.05
_ENERGY_WITHOUT_SIGNAL = 3.5  # in units of the spatial spacing


@dataclass(frozen=True)
class Choices:
    """What the user has fixed. The rest is tuned."""

    guided: bool = True
    mirror: bool = True
    differences: bool | None = None
    walks: int | None = None
    steps: int | None = None
    move_steps: int | None = None
    rules: IndexRules = field(default_factory=dict)


def tune_levels(T: int, thicknesses: tuple[int, ...], thermalisation: int) -> Levels:
    """Enough inner samples that a thick slab's noise is what the level above it can bear."""
    factors = [thick // thin for thin, thick in pairwise((*thicknesses, T))]
    samples = tuple(
        max(
            _FEWEST_INNER_SAMPLES, math.ceil((1.5 + _noise_budget(inner)) ** inner / _noise_budget(outer) / 2)
        )
        for inner, outer in pairwise(factors)
    )
    return Levels(T, thicknesses, samples, max(10, thermalisation // 4))


def tiled_levels(tiling: Sequence[int], thermalisation: int) -> Levels:
    levels = tune_levels(sum(tiling), (min(tiling),), thermalisation)
    return replace(levels, tiling=tuple(tiling)) if len(set(tiling)) > 1 else levels


@dataclass(frozen=True)
class WalkTuner:
    """What the pilot has learnt of the lattice. The estimators share its trials, and so their noise."""

    theory: Annealable
    fields: Fields  # thermalised periodic lattices that no sample will use
    levels: Levels
    thermalisation: int
    states: LightStates
    subtracted: Collection[Channel]
    choices: Choices
    stream: Stream
    _trials: dict[Stream, LegStatistics] = field(default_factory=dict)

    @property
    def is_cold(self) -> bool:
        """Whether the vacuum dominates Z, as the models of the variance assume."""
        return is_wide(self.theory) and is_cold(self.theory, self.levels.T)

    @property
    def tail_factor(self) -> float:
        return tail_factor(self.theory, self.levels.innermost, self.states)

    def energy(self, channel: Channel) -> float:
        """A guess at the lowest one."""
        if state := self.states.get(channel):
            return max(
                state.energy - _USUAL_EXCESS / separation(state.energy, self.theory.xi), state.energy / 2
            )
        return _ENERGY_WITHOUT_SIGNAL / self.theory.xi

    def trial(self, family: Family, thickness: int, moves: Elements, *, align: bool = True) -> LegStatistics:
        stream = self.stream / str(family.channels[0]) / thickness / len(moves) / int(align)
        if stream not in self._trials:
            self._trials[stream] = once(
                lambda: try_legs(
                    self.theory, family, self.fields, thickness, moves, stream, align=align, cold=self.is_cold
                )
            )
        return self._trials[stream]

    def walks(
        self, family: Family, thickness: int, variance: float, sweeps: int, *, mirrored: bool = False
    ) -> int:
        """For each slab, if one walk has that variance and takes that many sweeps."""
        if not family.targets:
            # Nothing is multiplied, so configurations are wanted wherever they are cheap against a walk.
            walks = _WALKING_OVER_THERMALISING * self.thermalisation / sweeps / math.prod(self.levels.samples)
            return int(np.clip(round(walks), 2, _USUAL_WALKS))
        seen = [channel for channel in family.channels[1:] if channel in self.states]
        needs = [
            variance
            / self._noises(family, c, mirrored)[thickness]
            * noise_over_signal(self.energy(c), thickness)
            for c in (seen if thickness < self.levels.T else ())
        ]
        # A heavy state would ask for more than leaves time for the configurations that an error bar needs.
        most = max(_USUAL_WALKS, _MOST_WALKS_PER_SITE * family.group.L**3)
        reach = _DEAREST_OVER_CHEAPEST_STATE * min([most, *needs])
        needed = min(max((need for need in needs if need <= reach), default=_USUAL_WALKS), most)
        # Multiples of 2N let a design balance the twists.
        multiple = 2 * family.group.centre if family.group.centre > 1 else 6
        return multiple * max(1, round(needed / multiple))

    @staticmethod
    def whole_sums(family: Family, rules: IndexRules, walks: int) -> int:
        terms = summed_terms(family, rules)
        return terms * math.ceil(walks / terms)

    def _noises(self, family: Family, channel: Channel, mirrored: bool) -> dict[int, float]:
        """The variance of a slab's estimate over its squared signal that the product can bear, by thickness.

        The remainder of a subtraction is noise times noise, so its variance × time falls with every further
        walk. There the need for enough configurations sets the limit.
        """
        levels, energy, tails = self.levels, self.energy(channel), self.tail_factor
        factors = len(levels.tiling) or (*levels.thicknesses, levels.T)[1] // levels.thicknesses[0]
        precision = _SUBTRACTED_PRECISION / self.theory.xi
        wanted = ENOUGH_SAMPLES * (precision * levels.T) ** 2 * len(family.orientations(channel))
        for noise in _noise_budget(factors) * _NOISE_STEPS:
            # Precision is cheaper on a thinner slab, by the square of this factor.
            noises = {d: noise * math.exp(energy * (d - levels.annealed[0])) for d in levels.annealed}
            variance = product_variance(
                levels, noises, channel, family.group, subtracted=True, mirrored=mirrored
            )
            if channel not in self.subtracted or tails * variance < wanted:
                break
        return noises


def walk_variance(family: Family, trial: LegStatistics, legs: Sequence[Leg], moves: Elements) -> float:
    """Of one walk's estimate of a channel other than the vacuum's."""
    noises = [min(_WILDEST_VARIANCE, trial.zeta / leg.sweeps) for leg in legs]
    first = trial.mean_square * math.exp(noises[0]) - trial.mean_ratio**2
    if not len(moves):
        return first
    spread = max(_USUAL_MOVE_VARIANCE, trial.move_variance * (_DESIGN_RESIDUE if has_design(family) else 1))
    second = trial.mean_square * math.exp(noises[0]) * (math.expm1(noises[1]) + spread)
    weight = legs[1].sweeps / legs[0].sweeps
    strength = np.mean([contrast(family.group, target, moves) for target in family.targets])
    return float((first + weight**2 * strength * second) / (1 + weight * strength) ** 2)


def _noise_budget(factors: int) -> float:
    """The variance of one factor, over its squared signal, at which their product is cheapest."""
    return 2.6 / max(1, factors - 1)
