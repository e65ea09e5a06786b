"""What annealing and the telescopic estimator share: independent walks from a periodic lattice's slabs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from glueball._device import device
from glueball._interface.job import Arrays
from glueball._methods.ratios.estimators.interface import Estimator, Origins, Work
from glueball._methods.ratios.names import rest_name, squares_name, sum_name
from glueball._methods.ratios.sampling.draws import IndexRules
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.multilevel import Levels, descend
from glueball._methods.ratios.sampling.slab import SlabEstimator, WalkPlan
from glueball._methods.ratios.sampling.tiling import has_cold_pairs, has_light_pairs
from glueball._methods.ratios.subtraction.measure import source_terms
from glueball._sampling.light_states import LightStates
from glueball._sampling.slabs import tiles
from glueball._sampling.sources import fingerprint
from glueball._theories.protocol import Annealable, Fields, Leg


@dataclass(frozen=True)
class Walking(WalkPlan, Estimator):
    walk_name = "trajectories"

    @classmethod
    def objection(
        cls, theory: Annealable, tiling: Sequence[int], states: LightStates, families: Sequence[Family]
    ) -> str | None:
        if not has_cold_pairs(theory, tiling):
            reason = "two of them together are nearly deconfined"
        elif has_light_pairs(theory, tiling, states):
            reason = "they are thin against the lightest states"
        else:
            return None
        return f"{reason}, so annealed ratios would come out too low, with small errors"

    @classmethod
    def rules_for(cls, family: Family, given: IndexRules) -> IndexRules:
        return given

    def measure(self, work: Work) -> tuple[Arrays, Origins]:
        theory, family, levels = work.theory, work.family, work.levels
        if levels.samples:
            slabs = descend(theory, work.fields, levels, (work.group_stream / "levels").generator())
            origin = fingerprint(slabs)
        else:
            slabs, origin = tiles(work.fields, levels.outermost, work.thickness), fingerprint(work.fields)
        estimator = SlabEstimator(theory, family, self, self.rules_for(family, work.rules))
        draws = work.group_stream / "draws" / str(family.channels[0]) / work.thickness
        outcome = estimator.run(slabs, work.rows, draws, work.stream)

        touched, starts, counts = np.unique(outcome.slab, return_index=True, return_counts=True)
        estimates = {str(channel): values for channel, values in outcome.estimates.items()}
        for source in work.sources:
            terms = source_terms(theory, source, family, slabs[touched]).repeat(counts, axis=0)
            rest = outcome.estimates[source.channel] - terms * outcome.estimates[family.channels[0]]
            estimates[rest_name(source.channel)] = rest

        arrays = {"walks": counts.astype(np.int32), "log_weights": outcome.log_weights.astype(np.float32)}
        for name, values in estimates.items():
            arrays[sum_name(name)] = np.add.reduceat(values, starts).astype(np.complex64)
            if self.mirrored:
                squares = (np.abs(values) ** 2).sum(axis=(-2, -1))
                arrays[squares_name(name)] = np.add.reduceat(squares, starts).astype(np.float32)
        return arrays, (origin, None)

    def walk_seconds(self, theory: Annealable, thickness: int) -> float:
        return self.sweeps * theory.sweep_seconds(thickness)

    def rehearse(self, theory: Annealable, slabs: Fields, seconds: float, rng: np.random.Generator) -> float:
        batch = device().batch(theory.group.L)
        slabs, sweep = slabs[np.arange(batch) % len(slabs)], batch * theory.sweep_seconds(slabs.shape[1] - 1)
        leg = Leg(max(24, round(seconds / sweep)))
        theory.anneal(slabs, slabs[:, -1:].copy(), leg, rng)
        return leg.sweeps * sweep

    @property
    def vacuum_walks(self) -> WalkPlan:
        return self

    def vacuum_variance(self, levels: Levels) -> float:
        return self.first_leg_variance / self.walks / int(np.prod(levels.shape))

    def noise(self, thickness: int, T: int) -> float:
        return self.variance / self.walks / self.baseline ** (2 * thickness / T)

    @property
    def mirrored(self) -> bool:
        return bool(self.parting_sweeps)
