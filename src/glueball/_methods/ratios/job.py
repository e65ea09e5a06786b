"""The paper's method on one lattice: its pilot and its work units."""

import math
import zlib
from dataclasses import replace
from functools import cached_property
from typing import Protocol, runtime_checkable

import numpy as np

from glueball._display.as_json import Json
from glueball._interface.job import Arrays, Job
from glueball._interface.parameters import Parameters
from glueball._interface.provenance import provenance
from glueball._methods.ratios.samples import limit_name, ratio_samples, stored_limit
from glueball._methods.ratios.sampling.family import Family, families
from glueball._methods.ratios.sampling.multilevel import descend
from glueball._methods.ratios.sampling.slab import SlabEstimator
from glueball._methods.ratios.sampling.tuning import tune_guide, tune_levels, tune_walks
from glueball._methods.ratios.settings import Ratios
from glueball._methods.ratios.units import (
    BATCH_BYTES,
    RatioTuning,
    by_group,
    is_mismatched,
    lay_out,
    walk_seconds,
)
from glueball._sampling.light_states import find_light_states
from glueball._sampling.sources import LANES
from glueball._sampling.streams import Stream
from glueball._store.checkpoint import UnitCheckpoint
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._theories.protocol import Fields


@runtime_checkable
class Passenger(Protocol):
    """Another method's section, whose measurements on the top-level configurations are stored with ours."""

    def measure(
        self, parameters: Parameters, fields: Fields, thickness: int, family: Family, stream: Stream
    ) -> Arrays: ...


class RatioJob(Job):
    method = "ratios"

    @property
    def settings(self) -> Ratios:
        return self.parameters.required(Ratios)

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
        states = {}
        channels = [channel for family in self.families for channel in family.channels[1:]]
        if channels and self.thicknesses[0] < self.T:
            channels = list(dict.fromkeys(channels + self.theory.light_channels))
            states = find_light_states(self.theory, fields, channels, (self.stream / "states").generator())
        choices = self.settings.choices()
        plans = [
            tune_walks(
                self.theory,
                family,
                fields,
                levels,
                thermalisation.sweeps,
                states,
                choices,
                self.stream / "pilot" / number,
            )
            for number, family in enumerate(self.families)
        ]
        guide = tune_guide(self.theory, levels, states, self.families, plans) if self._may_guide else None
        return lay_out(
            self.theory, thermalisation, levels, guide, self.families, plans, single=bool(self.files)
        ).to_json()

    def unit(self, tuning: Json, index: int) -> tuple[Arrays, Json]:
        tuned = RatioTuning.from_json(tuning)
        group, part = divmod(index, len(tuned.parts))
        number, rows = tuned.parts[part]
        stream, first_config = self.stream / "groups" / group, group * tuned.configs_per_group
        configs = self.configurations(
            tuned.thermalisation.sweeps, first_config, tuned.configs_per_group, tuned.guide
        )
        slabs = descend(self.theory, configs.chosen, tuned.levels, (stream / "levels").generator())

        family = self.families[number]
        rules = self.settings.choices().rules_for(family)
        estimator = SlabEstimator(self.theory, family, tuned.families[number].plan, rules)
        origin = zlib.crc32(slabs.data)
        checkpoint = UnitCheckpoint(self.folder, self.name, index, origin) if self.folder else None
        outcome = estimator.run(slabs, rows, stream / "draws" / number, stream / "walks" / part, checkpoint)

        _, starts, counts = np.unique(outcome.slab, return_index=True, return_counts=True)
        arrays = {"walks": counts.astype(np.int32), "log_weights": outcome.log_weights.astype(np.float32)}
        for channel, estimates in outcome.estimates.items():
            sums = np.add.reduceat(estimates, starts)
            arrays[f"sum {channel}"] = sums.astype(np.complex64)
            if estimator.plan.parting_sweeps:
                squares = (np.abs(estimates) ** 2).sum(axis=(-2, -1))
                arrays[f"squares {channel}"] = np.add.reduceat(squares, starts).astype(np.float32)
        if part == 0:
            arrays |= self.inspect(configs.plain, first_config) | configs.weights
            if passenger := self._passenger:
                thickness = self.thicknesses[-1]
                arrays |= passenger.measure(
                    self.parameters, configs.chosen, thickness, family, stream / "sources"
                )
        first_slab = group * tuned.slabs_per_group + int(outcome.slab[0])
        return arrays, {
            "family": number,
            "first_config": first_config,
            "first_slab": first_slab,
            "origin": origin,
        }

    def units_to_redo(self, tuning: Json, records: dict[int, Record]) -> set[int]:
        """Mismatched groups, and unfinished ones from a machine or version that may not match this one."""
        parts, here = len(RatioTuning.from_json(tuning).parts), provenance().items()
        return {
            record.unit
            for group in by_group(records.values())
            if is_mismatched(group) or (len(group) < parts and any(here - r.info.items() for r in group))
            for record in group
        }

    def opening_records(self, folder: RunFolder, configs: int | None) -> list[Record]:
        """Units make whole groups, so the folder notes how many configurations count. That never falls."""
        samples = ratio_samples(folder, self.name)
        if configs is not None and samples and samples.configs[-1] >= configs:
            configs = int(samples.configs[-1]) + 1
        if configs == stored_limit(folder, self.name):
            return []
        return [Record(limit_name(self.name), 0, {}, 0.0, {"configs": configs})]

    def units_for(self, tuning: Json, configs: int) -> int:
        tuned = RatioTuning.from_json(tuning)
        return math.ceil(configs / tuned.configs_per_group) * len(tuned.parts)

    def unit_seconds(self, tuning: Json) -> float:
        tuned = RatioTuning.from_json(tuning)
        per_slab = sum(
            family.plan.walks * walk_seconds(self.theory, tuned.levels, family.plan)
            for family in tuned.families
        )
        return per_slab * tuned.slabs_per_group / len(tuned.parts)

    def memory(self) -> int:
        inner = math.prod(self.settings.inner_samples or tune_levels(self.T, self.thicknesses, 0).samples)
        lattices = (5 * LANES + 8 * 4 * inner) * self.theory.field_bytes(self.T)
        return lattices + 14 * LANES * self.theory.field_bytes(self.thicknesses[0] + 1) + 9 * BATCH_BYTES

    @property
    def _may_guide(self) -> bool:
        """Files leave no choice of configurations, and a passenger takes no weights."""
        return self.settings.choices().guided and not (self.files or self._passenger)

    @property
    def _passenger(self) -> Passenger | None:
        return next((section for _, section in self.parameters if isinstance(section, Passenger)), None)
