"""Chooses step counts and sample sizes for the least variance × time (docs/method.md gives the reasons)."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from glueball._methods.ratios.sampling.design import has_design
from glueball._methods.ratios.sampling.draws import IndexRules, summed_terms
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.model import MEASUREMENT_IN_SWEEPS, SlabModel
from glueball._methods.ratios.sampling.moves import choose_moves, contrast
from glueball._methods.ratios.sampling.multilevel import Levels, tiles
from glueball._methods.ratios.sampling.pilot import LegStatistics, try_legs
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._methods.ratios.sampling.variance import product_variance
from glueball._sampling.light_states import LightState
from glueball._sampling.streams import Stream
from glueball._statistics.samples import ENOUGH_SAMPLES
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import CONJUGATION, INDICES, Elements
from glueball._theories.protocol import Fields, Leg, Theory

# Variances of the log weight: of a leg on its own, and of the two legs of a difference.
_LONE_VARIANCE, _QUICK_VARIANCE, _SLOW_VARIANCE = 0.6, 0.3, 0.1
# Where f(hg)/f(g) itself spreads more than this, the difference cancels nothing.
_WIDEST_MOVE_VARIANCE = 0.6
_USUAL_MOVE_VARIANCE = 0.03
# The share of the spread of f that a design leaves.
_DESIGN_RESIDUE = 0.35
_WILDEST_VARIANCE = 5
FEWEST_STEPS = 16
# With only L³ = 8 telescopic factors, each is the mean of a heavy-tailed weight.
_FEWEST_FACTORS = 27
_USUAL_WALKS = 24
_WALKING_OVER_THERMALISING = 8
_MOST_WALKS_PER_SITE = 0.8
_CANDIDATES = 12
# A subtracted run is tuned for this error on the energy, from the fewest samples that give an error bar.
_SUBTRACTED_PRECISION = 0.03
_NOISE_STEPS = np.geomspace(1, 0.1, 25)
_CHOOSING_SHARE = 0.25
_FEWEST_INNER_SAMPLES = 4


@dataclass(frozen=True)
class Choices:
    """What the user has fixed. The rest is tuned."""

    published: bool = False
    hopping: bool = False
    guided: bool = True
    mirror: bool = True
    differences: bool | None = None
    walks: int | None = None
    steps: int | None = None
    move_steps: int | None = None
    rules: IndexRules = field(default_factory=dict)

    def rules_for(self, family: Family) -> IndexRules:
        """The paper sums C, and the translations along the momentum, exactly."""
        if self.rules or not self.published:
            return self.rules
        momenta = [channel.p for channel in family.channels if channel.p]
        along = [axis for axis in range(3) if any(p[axis] for p in momenta)][:1]
        return {INDICES[index]: "sum" for index in (*along, CONJUGATION)}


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


def slab_model(theory: Theory, states: Mapping[Channel, LightState], thickness: int) -> SlabModel | None:
    light = tuple(states[channel] for channel in theory.light_channels if channel in states)
    model = SlabModel(light, thickness)
    return model if model.holds(theory.group) else None


@dataclass(frozen=True)
class WalkTuner:
    theory: Theory
    fields: Fields  # thermalised periodic lattices that no sample will use
    levels: Levels
    thermalisation: int
    states: Mapping[Channel, LightState]
    subtracted: Collection[Channel]
    choices: Choices

    def tune(
        self, family: Family, thickness: int, stream: Stream, lone_variance: float = _LONE_VARIANCE
    ) -> WalkPlan:
        theory, levels, choices = self.theory, self.levels, self.choices
        moves = choose_moves(family)
        if choices.published or choices.differences is False:
            moves = moves[:0]
        slabs = tiles(self.fields, [thickness], thickness)
        trial = try_legs(theory, family, slabs, moves, stream / "legs", align=not choices.published)
        if choices.differences is None and trial.move_variance > _WIDEST_MOVE_VARIANCE:
            moves = moves[:0]

        def leg(sweeps: int | None, variance: float) -> Leg:
            sweeps = sweeps or max(FEWEST_STEPS, math.ceil(trial.zeta / variance))
            factors = max(_FEWEST_FACTORS, theory.group.L**3)
            return Leg(factors, math.ceil(sweeps / factors)) if choices.published else Leg(sweeps)

        legs = [leg(choices.steps, _QUICK_VARIANCE if len(moves) else lone_variance)]
        legs += [leg(choices.move_steps, _SLOW_VARIANCE)] if len(moves) else []
        variance = _walk_variance(family, trial, legs, moves)
        sweeps = sum(leg.sweeps for leg in legs)
        model = slab_model(theory, self.states, thickness) if thickness < levels.T else None
        choosing = _CANDIDATES * len(legs) * MEASUREMENT_IN_SWEEPS
        guided = (
            choices.guided and not choices.rules and model and choosing < _CHOOSING_SHARE * thickness * sweeps
        )
        mirrored = bool(guided and choices.mirror and levels.shape == (2,) and not levels.tiling)
        if choices.walks and not choices.hopping:  # there the key counts hops
            walks = choices.walks
        elif family.targets:
            walks = self.walks(family, thickness, variance / trial.mean_square, mirrored)
        else:
            walks = _vacuum_walks(levels, self.thermalisation, sweeps)
        terms = summed_terms(family, choices.rules_for(family))
        return WalkPlan(
            walks=terms * math.ceil(walks / terms),
            legs=tuple(legs),
            moves=tuple(map(tuple, moves.tolist())),
            align=not choices.published,
            baseline=trial.mean_ratio,
            difference_weight=legs[-1].sweeps / legs[0].sweeps,
            zeta=trial.zeta,
            variance=variance,
            model=model if guided else None,
            candidates=_CANDIDATES if guided else 1,
            parting_sweeps=levels.sweeps if mirrored else 0,
        )

    def walks(self, family: Family, thickness: int, variance: float, mirrored: bool) -> int:
        """For each slab, if one walk has that variance."""
        states = [self.states[channel] for channel in family.channels[1:] if channel in self.states]
        if thickness == self.levels.T or not states:
            # Either nothing is multiplied, or nothing is known of the signal.
            return _USUAL_WALKS
        bearable = min(
            self._noises(family, state, mirrored)[thickness] * math.exp(-2 * thickness * state.energy)
            for state in states
        )
        # A heavy state would ask for more than leaves time for the configurations that an error bar needs.
        most = max(_USUAL_WALKS, _MOST_WALKS_PER_SITE * family.group.L**3)
        needed = min(variance / max(bearable, 1e-300), most)
        # Multiples of 2N let a design balance the twists.
        multiple = 2 * family.group.centre if family.group.centre > 1 else 6
        return multiple * max(1, round(needed / multiple))

    def _noises(self, family: Family, state: LightState, mirrored: bool) -> dict[int, float]:
        """The variance of a slab's estimate over its squared signal that the product can bear, by thickness.

        The remainder of a subtraction is noise times noise, so its variance × time falls with every further
        walk. There the need for enough configurations sets the limit.
        """
        levels, channel = self.levels, state.channel
        factors = len(levels.tiling) or (*levels.thicknesses, levels.T)[1] // levels.thicknesses[0]
        wanted = ENOUGH_SAMPLES * (_SUBTRACTED_PRECISION * levels.T) ** 2 * len(family.orientations(channel))
        for noise in _noise_budget(factors) * _NOISE_STEPS:
            # Precision is cheaper on a thinner slab, by the square of this factor.
            noises = {d: noise * math.exp(state.energy * (d - levels.annealed[0])) for d in levels.annealed}
            variance = product_variance(
                levels, noises, channel, family.group, subtracted=True, mirrored=mirrored
            )
            if channel not in self.subtracted or variance < wanted:
                break
        return noises


def _walk_variance(family: Family, trial: LegStatistics, legs: list[Leg], moves: Elements) -> float:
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


def _vacuum_walks(levels: Levels, thermalisation: int, sweeps: int) -> int:
    """Nothing is multiplied, so configurations are wanted wherever they are cheap against a walk."""
    walks = _WALKING_OVER_THERMALISING * thermalisation / sweeps / math.prod(levels.samples)
    return int(np.clip(round(walks), 2, _USUAL_WALKS))


def _noise_budget(factors: int) -> float:
    """The variance of one factor, over its squared signal, at which their product is cheapest."""
    return 2.6 / max(1, factors - 1)
