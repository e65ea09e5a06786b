"""Chooses step counts and sample sizes for the least variance × time (docs/method.md gives the reasons)."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from glueball._methods.ratios.sampling.design import has_design
from glueball._methods.ratios.sampling.draws import IndexRules, summed_terms
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.guide import Guide
from glueball._methods.ratios.sampling.model import MEASUREMENT_IN_SWEEPS, SlabModel
from glueball._methods.ratios.sampling.moves import choose_moves, contrast
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.sampling.pilot import LegStatistics, try_legs
from glueball._methods.ratios.sampling.slab import WalkPlan, annealing_sweeps
from glueball._sampling.light_states import LightState
from glueball._sampling.streams import Stream
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import CONJUGATION, INDICES, Elements
from glueball._theories.protocol import Fields, Leg, Theory, cut_slabs

# Variances of the log weight: of a leg on its own, and of the two legs of a difference.
_LONE_VARIANCE, _QUICK_VARIANCE, _SLOW_VARIANCE = 0.6, 0.5, 0.2
_BRANCHES = 2
# Where f(hg)/f(g) itself spreads more than this, the difference cancels nothing.
_WIDEST_MOVE_VARIANCE = 0.6
_USUAL_MOVE_VARIANCE = 0.03
# The share of the spread of f that a design leaves.
_DESIGN_RESIDUE = 0.35
_WILDEST_VARIANCE = 5
_FEWEST_STEPS = 16
# With only L³ = 8 telescopic factors, each is the mean of a heavy-tailed weight.
_FEWEST_FACTORS = 27
_USUAL_WALKS = 24
_WALKING_OVER_THERMALISING = 8
_MOST_WALKS_PER_SITE = 0.6
_CANDIDATES, _WALK_CANDIDATES = 32, 12
_CHOOSING_SHARE = 0.25
_FEWEST_INNER_SAMPLES = 4


@dataclass(frozen=True)
class Choices:
    """What the user has fixed. The rest is tuned."""

    published: bool = False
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


def tune_walks(
    theory: Theory,
    family: Family,
    fields: Fields,
    levels: Levels,
    thermalisation: int,
    states: dict[Channel, LightState],
    choices: Choices,
    stream: Stream,
) -> WalkPlan:
    """`fields` are thermalised periodic lattices that no sample will use."""
    thickness = levels.thicknesses[0]
    moves = choose_moves(family)
    if choices.published or choices.differences is False:
        moves = moves[:0]
    slabs = cut_slabs(fields, thickness, periodic=True)[:, 0]
    trial = try_legs(theory, family, slabs, moves, stream / "legs", align=not choices.published)
    if choices.differences is None and trial.move_variance > _WIDEST_MOVE_VARIANCE:
        moves = moves[:0]

    def leg(sweeps: int | None, variance: float) -> Leg:
        sweeps = sweeps or max(_FEWEST_STEPS, math.ceil(trial.zeta / variance))
        factors = max(_FEWEST_FACTORS, theory.group.L**3)
        return Leg(factors, math.ceil(sweeps / factors)) if choices.published else Leg(sweeps)

    legs = [leg(choices.steps, _QUICK_VARIANCE if len(moves) else _LONE_VARIANCE)]
    legs += [leg(choices.move_steps, _SLOW_VARIANCE)] if len(moves) else []
    branches = _BRANCHES if len(moves) and not choices.move_steps else 1
    variance = _walk_variance(family, trial, legs, branches, moves)
    sweeps = annealing_sweeps(legs, branches)
    model = _model(theory, states, thickness)
    choosing = _WALK_CANDIDATES * len(legs) * MEASUREMENT_IN_SWEEPS
    guided = (
        choices.guided and not choices.rules and model and choosing < _CHOOSING_SHARE * thickness * sweeps
    )
    mirrored = bool(guided and choices.mirror and levels.shape == (2,))
    if choices.walks:
        walks = choices.walks
    elif family.targets:
        walks = _walks_for(family, levels, states, variance / trial.mean_square)
    else:
        walks = _vacuum_walks(levels, thermalisation, sweeps)
    terms = summed_terms(family, choices.rules_for(family))
    return WalkPlan(
        walks=terms * math.ceil(walks / terms),
        legs=tuple(legs),
        moves=tuple(map(tuple, moves.tolist())),
        align=not choices.published,
        baseline=trial.mean_ratio,
        difference_weight=branches * legs[-1].sweeps / legs[0].sweeps,
        zeta=trial.zeta,
        variance=variance,
        model=model if guided else None,
        candidates=_WALK_CANDIDATES if guided else 1,
        parting_sweeps=levels.sweeps if mirrored else 0,
        branches=branches,
    )


def tune_guide(
    theory: Theory,
    levels: Levels,
    states: dict[Channel, LightState],
    families: list[Family],
    plans: list[WalkPlan],
) -> Guide | None:
    """None where nothing is multiplied, where the model fails, or where choosing costs more than legs."""
    thickness = levels.thicknesses[-1]
    channels = [channel for family in families for channel in family.channels[1:]]
    model = _model(theory, states, thickness)
    if thickness == levels.T or not model:
        return None
    targets = tuple(states[channel] for channel in channels if channel in states)
    guide = Guide(model, targets, _noise_budget(levels.T // thickness), _CANDIDATES)
    annealing = (
        math.prod(levels.shape) * levels.thicknesses[0] * sum(plan.walks * plan.sweeps for plan in plans)
    )
    return guide if guide.sweeps * levels.T < annealing else None


def _model(theory: Theory, states: dict[Channel, LightState], thickness: int) -> SlabModel | None:
    model = SlabModel(
        tuple(states[channel] for channel in theory.light_channels if channel in states), thickness
    )
    return model if model.holds(theory.group) else None


def _walk_variance(
    family: Family, trial: LegStatistics, legs: list[Leg], branches: int, moves: Elements
) -> float:
    """Of one walk's estimate of a channel other than the vacuum's."""
    noises = [min(_WILDEST_VARIANCE, trial.zeta / leg.sweeps) for leg in legs]
    first = trial.mean_square * math.exp(noises[0]) - trial.mean_ratio**2
    if not len(moves):
        return first
    spread = max(_USUAL_MOVE_VARIANCE, trial.move_variance * (_DESIGN_RESIDUE if has_design(family) else 1))
    # Branching evens out the first leg's weights, as far as the second one's noise goes.
    noise = math.expm1(noises[1]) * (1 / branches if branches > 1 else math.exp(noises[0]))
    second = trial.mean_square * (noise + math.exp(noises[0]) * spread)
    weight = branches * legs[1].sweeps / legs[0].sweeps
    strength = np.mean([contrast(family.group, target, moves) for target in family.targets])
    return float((first + weight**2 * strength * second) / (1 + weight * strength) ** 2)


def _walks_for(family: Family, levels: Levels, states: dict[Channel, LightState], variance: float) -> int:
    thickness = levels.thicknesses[0]
    energies = [states[channel].energy for channel in family.channels[1:] if channel in states]
    if thickness == levels.T or not energies:
        # Either nothing is multiplied, or nothing is known of the signal.
        return _USUAL_WALKS
    factors = (*levels.thicknesses, levels.T)[1] // thickness
    bearable = _noise_budget(factors) * math.exp(-2 * thickness * max(energies))
    # A heavy state would ask for more than leaves time for the configurations that an error bar needs.
    most = max(_USUAL_WALKS, _MOST_WALKS_PER_SITE * family.group.L**3)
    needed = min(variance / max(bearable, 1e-300), most)
    # Multiples of 6 let a design balance the twists.
    return 6 * max(1, round(needed / 6))


def _vacuum_walks(levels: Levels, thermalisation: int, sweeps: int) -> int:
    """Nothing is multiplied, so configurations are wanted wherever they are cheap against a walk."""
    walks = _WALKING_OVER_THERMALISING * thermalisation / sweeps / math.prod(levels.samples)
    return int(np.clip(round(walks), 2, _USUAL_WALKS))


def _noise_budget(factors: int) -> float:
    """The variance of one factor, over its squared signal, at which their product is cheapest."""
    return 2.6 / max(1, factors - 1)
