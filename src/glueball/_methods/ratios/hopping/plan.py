"""The length of a hop, the noise that it leaves, and how many walks open a lattice."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import expit

from glueball._methods.ratios.hopping.moves import move_law
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.moves import choose_moves
from glueball._methods.ratios.sampling.multilevel import tiles
from glueball._methods.ratios.sampling.pilot import LegStatistics, try_legs
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._methods.ratios.sampling.tuning import FEWEST_STEPS, WalkTuner
from glueball._sampling.streams import Stream
from glueball._theories.protocol import Leg

# Of a hop's log weight. Variance × time is flat around this.
_HOP_VARIANCE = 2.5
# Below this, rare hops would count for so much that they add more noise than they cancel.
_LEAST_MEAN_CHANCE = 0.3
_OPENING_VARIANCE = 0.3
# This many hops have about the noise of one annealing trajectory, whose limits they take over.
_HOPS_PER_WALK = 18
_LEAST_CHANCE = 0.05
# The other sectors' part of ln f(g) is noise too, and it lasts for about this many hops.
_MEMORY_IN_HOPS = 3
_USUAL_MOVE_VARIANCE = 0.05
_FEWEST_OPENINGS = 2


def tune_hops(tuner: WalkTuner, family: Family, stream: Stream) -> dict[int, WalkPlan]:
    """By thickness."""
    theory, levels, choices = tuner.theory, tuner.levels, tuner.choices
    plans = {}
    for thickness in levels.annealed:
        slabs, moves = tiles(tuner.fields, [thickness], thickness), choose_moves(family)
        trial = try_legs(theory, family, slabs, moves, stream / thickness, align=True)
        plan = _one_hop(family, trial, choices.move_steps)
        walks = tuner.walks(family, thickness, plan.variance / _HOPS_PER_WALK, mirrored=False)
        plans[thickness] = replace(plan, walks=choices.walks or _HOPS_PER_WALK * walks)

    opening = tuner.tune(family.vacuum_alone, levels.T, stream / "opening", _OPENING_VARIANCE)
    opening = replace(opening, walks=1)
    hopping = sum(plans[thickness].seconds(theory, thickness) for thickness in levels.outermost)
    affordable = hopping / opening.seconds(theory, levels.T) / len(plans)
    # The variance of the mean weight multiplies every product's, so this number makes variance × time least.
    best = min(math.sqrt(affordable * opening.variance) / opening.baseline, affordable)
    opening = replace(opening, walks=max(_FEWEST_OPENINGS, round(best)))
    return {thickness: replace(plan, opening=opening) for thickness, plan in plans.items()}


def _one_hop(family: Family, trial: LegStatistics, steps: int | None) -> WalkPlan:
    steps = 2 * math.ceil((steps or max(FEWEST_STEPS, trial.zeta / _HOP_VARIANCE)) / 2)
    spread = max(_USUAL_MOVE_VARIANCE, trial.move_variance)
    width = trial.zeta / steps + spread
    chance = mean_chance(width)
    contrast = min(map(move_law(family).contrast, family.targets))
    # The chances have the relative variance 1/(2·mean) - 1, as in Bennett's acceptance ratio.
    variance = (
        4 / contrast * (0.5 / max(chance, _LEAST_CHANCE) - 1) * (1 + (_MEMORY_IN_HOPS - 1) * spread / width)
    )
    return WalkPlan(
        walks=1,
        legs=(Leg(steps),),
        moves=(),
        align=True,
        baseline=1.0,
        difference_weight=0.0,
        zeta=trial.zeta,
        variance=variance,
        mean_chance=max(chance, _LEAST_MEAN_CHANCE),
    )


def mean_chance(variance: float) -> float:
    """Of weight/(1 + weight), for weights of mean 1 whose logarithm is Gaussian with that variance."""
    points, shares = np.polynomial.hermite_e.hermegauss(64)
    return float(np.average(expit(math.sqrt(variance) * points - variance / 2), weights=shares))
