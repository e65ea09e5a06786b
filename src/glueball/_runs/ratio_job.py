"""The paper's method on one lattice, cut into work units.

Top-level configurations go in groups. A unit makes a run of consecutive walks of one family on one group,
so it may cover many configurations of a small lattice, or a sliver of one slab of a large one.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import TypeAdapter

from glueball._runs.checkpoint import UnitCheckpoint
from glueball._runs.job import Arrays, Job, Json
from glueball._runs.runfile import Ratios
from glueball._runs.sources import LANES
from glueball._sampling.correlators import measure_sources
from glueball._sampling.family import Family, families
from glueball._sampling.multilevel import Levels, descend
from glueball._sampling.slab import SlabEstimator, WalkPlan
from glueball._sampling.thermalise import Thermalisation
from glueball._sampling.tuning import tune_levels, tune_walks

_NOMINAL_UNIT_SECONDS = 1.0
_BATCH_BYTES = 16 * 2**20


@dataclass(frozen=True)
class FamilyTuning:
    channels: tuple[str, ...]
    plan: WalkPlan
    walks_per_unit: int


@dataclass(frozen=True)
class RatioTuning:
    thermalisation: Thermalisation
    levels: Levels
    configs_per_group: int
    families: tuple[FamilyTuning, ...]

    @classmethod
    def from_json(cls, tuning: Json) -> Self:
        return _ADAPTER.validate_python(tuning)  # type: ignore[return-value]

    @property
    def slabs_per_group(self) -> int:
        return self.configs_per_group * math.prod(self.levels.shape)

    @cached_property
    def parts(self) -> list[tuple[int, slice]]:
        """The units of one group, each as a family's number and a run of its walks."""
        return [
            (number, slice(first, first + family.walks_per_unit))
            for number, family in enumerate(self.families)
            for first in range(0, self.slabs_per_group * family.plan.walks, family.walks_per_unit)
        ]


_ADAPTER = TypeAdapter(RatioTuning)


class RatioJob(Job):
    method = "ratios"

    @property
    def settings(self) -> Ratios:
        assert self.parameters.ratios
        return self.parameters.ratios

    @property
    def thicknesses(self) -> tuple[int, ...]:
        return tuple(self.settings.slabs) or (self.T,)

    @cached_property
    def families(self) -> list[Family]:
        channels = [
            channel for sector in self.parameters.sectors(self.settings) for channel in sector.channels
        ]
        return families(self.theory.group, channels, turned=not self.settings.choices().published)

    def pilot(self) -> Json:
        thermalisation, fields = self.thermalise()
        levels = tune_levels(self.T, self.thicknesses, thermalisation.pilot_sweeps)
        levels = replace(
            levels,
            samples=tuple(self.settings.inner_samples or levels.samples),
            sweeps=self.settings.inner_sweeps or levels.sweeps,
        )
        plans = [
            tune_walks(
                self.theory, family, fields, levels, self.settings.choices(), self.stream / "pilot" / number
            )
            for number, family in enumerate(self.families)
        ]
        tuned = [
            FamilyTuning(tuple(map(str, family.channels)), plan, self._walks_per_unit(plan, thermalisation))
            for family, plan in zip(self.families, plans, strict=True)
        ]
        tuning = RatioTuning(thermalisation, levels, self._configs_per_group(levels, tuned), tuple(tuned))
        return _ADAPTER.dump_python(tuning, mode="json")

    def unit(self, tuning: Json, index: int) -> tuple[Arrays, Json]:
        tuned = RatioTuning.from_json(tuning)
        group, part = divmod(index, len(tuned.parts))
        number, rows = tuned.parts[part]
        stream, first_config = self.stream / "groups" / group, group * tuned.configs_per_group
        fields = self.configurations(tuned.thermalisation.sweeps, first_config, tuned.configs_per_group)
        slabs = descend(self.theory, fields, tuned.levels, (stream / "levels").generator())

        family = self.families[number]
        rules = self.settings.choices().rules_for(family)
        estimator = SlabEstimator(self.theory, family, tuned.families[number].plan, rules)
        walks = estimator.draw(len(slabs), self.thicknesses[0], (stream / "draws" / number).generator())[rows]
        checkpoint = self.folder and UnitCheckpoint(self.folder, self.name, index)
        log_weights = estimator.log_weights(slabs, walks, stream / "walks" / part, checkpoint)

        _, starts, counts = np.unique(walks.slab, return_index=True, return_counts=True)
        arrays = {"walks": counts.astype(np.int32), "log_weights": log_weights.astype(np.float32)}
        for channel in family.channels:
            sums = np.add.reduceat(estimator.estimates(channel, walks, log_weights), starts)
            arrays[f"sum {channel}"] = sums.astype(np.complex64)
        if part == 0:
            arrays |= self.inspect(fields, first_config)
            if (wanted := self.parameters.correlators) and (
                plans := self.parameters.correlator_plans(self.T)
            ):
                rng = (stream / "sources").generator()
                arrays |= measure_sources(
                    self.theory,
                    plans,
                    family.orientations,
                    fields,
                    self.thicknesses[-1],
                    wanted.sub_averages,
                    rng,
                )
        first_slab = group * tuned.slabs_per_group + int(walks.slab[0])
        return arrays, {"family": number, "first_config": first_config, "first_slab": first_slab}

    def units_for(self, tuning: Json, configs: int) -> int:
        tuned = RatioTuning.from_json(tuning)
        return math.ceil(configs / tuned.configs_per_group) * len(tuned.parts)

    def unit_seconds(self, tuning: Json) -> float:
        tuned = RatioTuning.from_json(tuning)
        per_slab = sum(family.plan.walks * self._walk_seconds(family.plan) for family in tuned.families)
        return per_slab * tuned.slabs_per_group / len(tuned.parts)

    def memory(self) -> int:
        inner = math.prod(self.settings.inner_samples or tune_levels(self.T, self.thicknesses, 0).samples)
        lattices = (5 * LANES + 8 * 4 * inner) * self.theory.field_bytes(self.T)
        return lattices + 10 * LANES * self.theory.field_bytes(self.thicknesses[0] + 1) + 6 * _BATCH_BYTES

    def _walk_seconds(self, plan: WalkPlan) -> float:
        return plan.sweeps * self.theory.sweep_seconds(self.thicknesses[0])

    def _walks_per_unit(self, plan: WalkPlan, thermalisation: Thermalisation) -> int:
        """A unit may have to make its configurations first, so it is long against that."""
        seconds = max(
            _NOMINAL_UNIT_SECONDS, 5 * LANES * thermalisation.sweeps * self.theory.sweep_seconds(self.T)
        )
        most = _BATCH_BYTES / self.theory.field_bytes(self.thicknesses[0] + 1)
        return LANES * max(1, int(min(seconds / self._walk_seconds(plan), most) / LANES))

    def _configs_per_group(self, levels: Levels, tuned: list[FamilyTuning]) -> int:
        """The smallest power of 2 that gives every family a full unit, and fills its lanes."""
        configs, slabs = 1, math.prod(levels.shape)
        while not self.files and any(
            (walks := configs * slabs * family.plan.walks) <= family.walks_per_unit / 2 or walks % LANES
            for family in tuned
        ):
            configs *= 2
        return configs
