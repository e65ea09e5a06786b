"""Annealing to the nearest gauge copy, with differences, the guide and the mirror."""

from dataclasses import dataclass
from typing import Literal, Self

from glueball._methods.ratios.estimators.walking import Walking
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.model import SlabModel, slab_model
from glueball._methods.ratios.sampling.moves import choose_moves
from glueball._methods.ratios.sampling.pilot import WIDEST_MOVE_VARIANCE
from glueball._methods.ratios.sampling.tuning import LONE_VARIANCE, WalkTuner, walk_variance
from glueball._sampling.light_states import MEASUREMENT_IN_SWEEPS, LightState
from glueball._theories.protocol import Leg

# Variances of the log weight, for the two legs of a difference.
_QUICK_VARIANCE, _SLOW_VARIANCE = 0.3, 0.1
_CANDIDATES = 12
_CHOOSING_SHARE = 0.25


@dataclass(frozen=True)
class Annealing(Walking):
    estimator: Literal["annealing"] = "annealing"

    @classmethod
    def tune(cls, tuner: WalkTuner, family: Family) -> dict[int, Self]:
        return {thickness: cls._tuned(tuner, family, thickness) for thickness in tuner.levels.annealed}

    @classmethod
    def orbit_states(cls, tuner: WalkTuner) -> tuple[LightState, ...]:
        model = _guide(tuner, min(tuner.levels.outermost))
        return model.states if model else ()

    @classmethod
    def _tuned(cls, tuner: WalkTuner, family: Family, thickness: int) -> Self:
        levels, choices = tuner.levels, tuner.choices
        moves = choose_moves(family)[: 0 if choices.differences is False else None]
        trial = tuner.trial(family, thickness, moves)
        if choices.differences is None and trial.move_variance > WIDEST_MOVE_VARIANCE:
            moves = moves[:0]
        legs = [Leg(choices.steps or trial.sweeps_for(_QUICK_VARIANCE if len(moves) else LONE_VARIANCE))]
        legs += [Leg(choices.move_steps or trial.sweeps_for(_SLOW_VARIANCE))] if len(moves) else []
        variance, sweeps = walk_variance(family, trial, legs, moves), sum(leg.sweeps for leg in legs)

        choosing = _CANDIDATES * len(legs) * MEASUREMENT_IN_SWEEPS
        affordable = not choices.rules and choosing < _CHOOSING_SHARE * thickness * sweeps
        model = _guide(tuner, thickness) if affordable else None
        mirrored = bool(model and choices.mirror and levels.shape == (2,) and not levels.tiling)
        walks = tuner.walks(family, thickness, variance / trial.mean_square, sweeps, mirrored=mirrored)
        return cls(
            walks=tuner.whole_sums(family, choices.rules, choices.walks or walks),
            legs=tuple(legs),
            moves=tuple(map(tuple, moves.tolist())),
            align=True,
            baseline=trial.mean_ratio,
            difference_weight=legs[-1].sweeps / legs[0].sweeps,
            zeta=trial.zeta,
            variance=variance,
            model=model,
            candidates=_CANDIDATES if model else 1,
            parting_sweeps=levels.sweeps if mirrored else 0,
        )


def _guide(tuner: WalkTuner, thickness: int) -> SlabModel | None:
    wanted = tuner.choices.guided and thickness < tuner.levels.T
    return slab_model(tuner.theory, tuner.states, thickness) if wanted else None
