"""Hopping: each slab's top is a Markov chain over its images, in an opened lattice."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from glueball._interface.job import Arrays
from glueball._methods.ratios.estimators.interface import Estimator, Origins, Work
from glueball._methods.ratios.hopping.chain import chance, hop_slabs
from glueball._methods.ratios.hopping.moves import move_law
from glueball._methods.ratios.hopping.opening import open_lattices
from glueball._methods.ratios.names import acceptance_name, opening_name, rest_name, sum_name
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.model import exponent_variance
from glueball._methods.ratios.sampling.moves import NO_MOVES, choose_moves
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._methods.ratios.sampling.tiling import THINNEST, has_cold_pairs, is_wide
from glueball._methods.ratios.sampling.tuning import WalkTuner, walk_variance
from glueball._methods.ratios.subtraction.measure import source_terms
from glueball._sampling.light_states import LightStates
from glueball._sampling.slabs import tiles
from glueball._sampling.sources import fingerprint
from glueball._theories.protocol import Annealable, Fields, Leg

# Of a hop's log weight. Variance × time is flat around this.
_HOP_VARIANCE = 2.5
_WILDEST_HOP_VARIANCE = 7  # about 15% are then accepted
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
# Putting the two ends of a hop in a random gauge and aligning them costs as much as sweeping so many slices.
_GAUGING_IN_SLICES = 250


@dataclass(frozen=True)
class Hopping(Estimator):
    """A family with only its vacuum channel is opened, and needs no hops: it has one of no steps."""

    walk_name, sequential = "hops", True

    walks: int
    steps: int
    zeta: float  # the pilot's variance of a hop's log weight, times its steps
    variance: float  # of one hop's estimate, as the pilot forecasts it
    mean_chance: float  # a guess at the mean of weight/(1 + weight) over the hops
    opening: WalkPlan  # of the whole lattice
    estimator: Literal["hopping"] = "hopping"

    @classmethod
    def objection(
        cls, theory: Annealable, tiling: Sequence[int], states: LightStates, families: Sequence[Family]
    ) -> str | None:
        """A narrow box has no transition: there all chains are slow alike, and none holds a rare sample."""
        if has_cold_pairs(theory, tiling) or not any(family.targets for family in families):
            return None
        if is_wide(theory):
            return "two of them together are nearly deconfined, so rare images would hold a chain of hops"
        is_thin = min(tiling) < max(THINNEST, round(THINNEST * theory.xi))
        return "chains of hops would hardly move in them" if is_thin else None

    @classmethod
    def tune(cls, tuner: WalkTuner, family: Family) -> dict[int, Self]:
        theory, levels, opening = tuner.theory, tuner.levels, _opening(tuner, family)
        if not family.targets:
            return dict.fromkeys(levels.annealed, cls(1, 0, 0.0, 0.0, 1.0, opening))
        plans = {thickness: cls._tuned(tuner, family, thickness, opening) for thickness in levels.annealed}
        hopping = sum(plans[d].walks * plans[d].walk_seconds(theory, d) for d in levels.outermost)
        affordable = hopping / (opening.sweeps * theory.sweep_seconds(levels.T)) / len(plans)
        # The mean weight's variance multiplies every product's, so this number makes variance × time least.
        best = min(math.sqrt(affordable * opening.variance) / opening.baseline, affordable)
        opening = replace(opening, walks=max(_FEWEST_OPENINGS, round(best)))
        return {thickness: replace(plan, opening=opening) for thickness, plan in plans.items()}

    @classmethod
    def _tuned(cls, tuner: WalkTuner, family: Family, thickness: int, opening: WalkPlan) -> Self:
        choices, trial = tuner.choices, tuner.trial(family, thickness, choose_moves(family))
        steps = 2 * math.ceil((choices.move_steps or trial.sweeps_for(_HOP_VARIANCE)) / 2)
        # A hop redraws the parts of g that the trial's moves leave alone, and so meets every light state.
        modelled = 2 * exponent_variance(tuner.theory, tuner.states, thickness)
        spread = max(_USUAL_MOVE_VARIANCE, trial.move_variance, modelled)
        width = trial.zeta / steps + spread
        mean, contrast = mean_chance(width), min(map(move_law(family).contrast, family.targets))
        # The chances have the relative variance 1/(2·mean) - 1, as in Bennett's acceptance ratio.
        variance = 4 / contrast * (0.5 / max(mean, _LEAST_CHANCE) - 1)
        variance *= 1 + (_MEMORY_IN_HOPS - 1) * spread / width
        walks = _HOPS_PER_WALK * tuner.walks(family, thickness, variance / _HOPS_PER_WALK, steps)
        return cls(
            choices.walks or walks, steps, trial.zeta, variance, max(mean, _LEAST_MEAN_CHANCE), opening
        )

    def measure(self, work: Work) -> tuple[Arrays, Origins]:
        theory, family, tiling = work.theory, work.family, work.levels.outermost
        vacuum = family.channels[0]
        # The units of the other thicknesses must open the lattices in the same way.
        stream = work.group_stream / str(vacuum)
        opened = open_lattices(theory, family, self.opening, work.fields, stream / "opening")
        slabs = tiles(opened.lattices, tiling, work.thickness)
        hopped = hop_slabs(
            theory, family, slabs, self.walks, self.steps, self.mean_chance, stream / "hops" / work.thickness
        )

        # The last slab ends on an image of the first slice, so it needs that element to close the ring.
        is_last = work.levels.places(work.thickness) == len(tiling) - 1
        closing = (opened.elements[:, None] * is_last[:, None]).reshape(len(slabs), -1)
        ratios = {str(channel): (channel, ratio) for channel, ratio in hopped.ratios.items()}
        for source in work.sources:
            rest = hopped.ratios[source.channel] - source_terms(theory, source, family, slabs)
            ratios[rest_name(source.channel)] = source.channel, rest

        acceptance = hopped.acceptance.reshape(len(work.fields), -1)
        arrays: Arrays = {
            "walks": np.full(len(slabs), self.walks, np.int32),
            "log_weights": opened.log_weights.reshape(-1, 1).astype(np.float32),
            opening_name(vacuum): opened.weights,
            acceptance_name(vacuum, work.thickness): acceptance.astype(np.float32),
        }
        for name, (channel, ratio) in ratios.items():
            closed = ratio @ family.matrices(channel, closing)
            arrays[sum_name(name)] = (self.walks * closed).astype(np.complex64)
        if work.on_opened:
            arrays |= work.on_opened(opened.lattices, opened.elements)
        return arrays, (fingerprint(work.fields), fingerprint(opened.lattices))

    def walk_seconds(self, theory: Annealable, thickness: int) -> float:
        return theory.sweep_seconds(self.steps * thickness + _GAUGING_IN_SLICES * bool(self.steps))

    def rehearse(self, theory: Annealable, slabs: Fields, seconds: float, rng: np.random.Generator) -> float:
        hop = self if self.steps else replace(self, steps=2 * math.ceil(self.opening.sweeps / 2))
        each = len(slabs) * hop.walk_seconds(theory, slabs.shape[1] - 1)
        for _ in range(hops := math.ceil(seconds / each)):
            theory.hop(slabs, slabs[:, -1:].copy(), hop.steps, rng)
        return hops * each

    def opening_seconds(self, theory: Annealable, T: int) -> float:
        return self.opening.walks * self.opening.sweeps * theory.sweep_seconds(T)

    @property
    def vacuum_walks(self) -> WalkPlan:
        return self.opening

    def haste(self, lattice: str) -> Iterator[str]:
        yield from super().haste(lattice)
        if self.zeta > _WILDEST_HOP_VARIANCE * self.steps:
            yield (
                f"few hops are accepted at {lattice}: with {self.steps} sweeps each, a chain that stays put "
                f"gives a large product; set [ratios] move_steps to {math.ceil(self.zeta / _HOP_VARIANCE)}"
            )

    def vacuum_variance(self, levels: Levels) -> float:
        return self.opening.first_leg_variance / self.opening.walks

    def noise(self, thickness: int, T: int) -> float:
        return self.variance / self.walks

    def weight_variance(self) -> float:
        return self.opening.variance / self.opening.baseline**2 / self.opening.walks


def _opening(tuner: WalkTuner, family: Family) -> WalkPlan:
    """On a cold lattice the work of annealing hardly depends on the thickness, so a slab's trial serves."""
    vacuum, T, thickest = family.vacuum_alone, tuner.levels.T, tuner.levels.annealed[0]
    if family.targets and (tuner.is_cold or thickest == T):
        trial = tuner.trial(family, thickest, choose_moves(family))
    else:
        trial = tuner.trial(vacuum, T, NO_MOVES)
    leg = Leg(tuner.choices.steps or trial.sweeps_for(_OPENING_VARIANCE))
    variance = walk_variance(vacuum, trial, [leg], NO_MOVES)
    walks = tuner.walks(vacuum, T, variance, leg.sweeps)
    return WalkPlan(walks, (leg,), (), True, trial.mean_ratio, 1.0, trial.zeta, variance)


def mean_chance(variance: float) -> float:
    """Of weight/(1 + weight), for weights of mean 1 whose logarithm is Gaussian with that variance."""
    points, shares = np.polynomial.hermite_e.hermegauss(64)
    return float(np.average(chance(math.sqrt(variance) * points - variance / 2), weights=shares))
