"""The published estimator: L³ steps to the image itself, with a Markov chain at each."""

import math
from dataclasses import dataclass
from typing import Literal, Self

from glueball._methods.ratios.estimators.walking import Walking
from glueball._methods.ratios.sampling.draws import IndexRules
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.moves import NO_MOVES
from glueball._methods.ratios.sampling.tuning import LONE_VARIANCE, WalkTuner, walk_variance
from glueball._symmetry.group import CONJUGATION, INDICES
from glueball._theories.protocol import Leg

# With only L³ = 8 factors, each is the mean of a heavy-tailed weight.
_FEWEST_FACTORS = 27


@dataclass(frozen=True)
class Telescopic(Walking):
    published = True

    estimator: Literal["telescopic"] = "telescopic"

    @classmethod
    def rules_for(cls, family: Family, given: IndexRules) -> IndexRules:
        """The paper sums C, and the translations along the momentum, exactly."""
        momenta = [channel.p for channel in family.channels if channel.p]
        along = [axis for axis in range(3) if any(p[axis] for p in momenta)][:1]
        return given or {INDICES[index]: "sum" for index in (*along, CONJUGATION)}

    @classmethod
    def tune(cls, tuner: WalkTuner, family: Family) -> dict[int, Self]:
        return {thickness: cls._tuned(tuner, family, thickness) for thickness in tuner.levels.annealed}

    @classmethod
    def _tuned(cls, tuner: WalkTuner, family: Family, thickness: int) -> Self:
        choices, trial = tuner.choices, tuner.trial(family, thickness, NO_MOVES, align=False)
        factors = max(_FEWEST_FACTORS, family.group.L**3)
        leg = Leg(factors, math.ceil((choices.steps or trial.sweeps_for(LONE_VARIANCE)) / factors))
        variance = walk_variance(family, trial, [leg], NO_MOVES)
        walks = choices.walks or tuner.walks(family, thickness, variance / trial.mean_square, leg.sweeps)
        return cls(
            walks=tuner.whole_sums(family, cls.rules_for(family, choices.rules), walks),
            legs=(leg,),
            moves=(),
            align=False,
            baseline=trial.mean_ratio,
            difference_weight=1.0,
            zeta=trial.zeta,
            variance=variance,
        )
