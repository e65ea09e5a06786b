"""The paper's method on one lattice: its pilot and its work units."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from statistics import fmean

import numpy as np

from glueball._device import device
from glueball._interface.forecast import Prospect
from glueball._interface.job import Arrays, Job
from glueball._interface.provenance import made_here
from glueball._methods.ratios.estimators.interface import Work
from glueball._methods.ratios.groups import Place, Walked, groups_of
from glueball._methods.ratios.names import orbit_name
from glueball._methods.ratios.outlook import chosen, expected_errors
from glueball._methods.ratios.passenger import passenger_of
from glueball._methods.ratios.pilot import Pilot, cold_extent, fixed_levels
from glueball._methods.ratios.sampling.family import Family, families
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.sampling.orbit import orbit_weights
from glueball._methods.ratios.sampling.tiling import even_tilings
from glueball._methods.ratios.settings import Ratios
from glueball._methods.ratios.subtraction.measure import long_moments
from glueball._methods.ratios.units import BATCH_BYTES, FamilyTuning, RatioTuning
from glueball._sampling.slabs import tiles
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._store.records import Record
from glueball._store.rounds import once, rounds
from glueball._theories.protocol import Fields


class RatioJob(Job[RatioTuning]):
    method = "ratios"
    sweep_cost = 0.75  # annealing seldom needs a heat bath

    @property
    def settings(self) -> Ratios:
        return self.parameters.required(Ratios)

    @cached_property
    def families(self) -> list[Family]:
        channels = [
            channel for sector in self.parameters.sectors(self.settings) for channel in sector.channels
        ]
        return families(self.theory.group, channels, turned=not self.settings.estimators()[0].published)

    def family_of(self, own: FamilyTuning) -> Family:
        return next(family for family in self.families if str(family.channels[0]) == own.channels[0])

    def pilot(self) -> RatioTuning:
        return self._pilot().tune()

    def check_start(self) -> None:
        self._pilot().check_slabs()

    def choices(self, tuning: RatioTuning) -> Iterator[str]:
        return chosen(tuning)

    def prospects(self, tuning: RatioTuning) -> list[Prospect]:
        return list(expected_errors(tuning, self.parameters.sectors(self.settings)))

    def unit(self, tuning: RatioTuning, index: int) -> tuple[Arrays, Place]:
        group, part = divmod(index, tuning.units_per_group)
        first, count = group * tuning.configs_per_group, tuning.configs_per_group
        stream = self.stream / "groups" / group
        if part >= len(tuning.parts):
            return self._long_lattices(tuning, stream / "long" / part), Place(first)

        fields = self.configurations(tuning.thermalisation.sweeps, first, count, tuning.batch)
        number, rows = tuning.parts[part]
        own = tuning.families[number]
        family, plan = self.family_of(own), tuning.subtraction
        sources = [source for source in plan.sources if source.channel in family.channels] if plan else []
        slabs = self.theory, family, tuning.levels, own.thickness, fields
        work = Work(*slabs, rows, sources, self.settings.indices, stream, stream / "walks" / part)
        if passenger := passenger_of(self.parameters):
            measure = partial(passenger.measure, self.parameters, tuning)
            if own.thickness == tuning.levels.annealed[0]:
                work = replace(work, on_opened=partial(measure, [family], stream / "sources" / number))
        arrays, origins = once(lambda: own.plan.measure(work))
        if part == 0:
            arrays = arrays | self.inspect(fields, first) | self._orbit_weights(tuning, fields)
            if passenger:
                arrays |= measure(self.families, stream / "sources", tiles(fields, [self.T], self.T))
        first_slab = group * tuning.slabs_per_group(own) + rows.start // own.plan.walks
        return arrays, Walked(first, number, first_slab, *origins)

    def units_to_redo(self, tuning: RatioTuning, records: dict[int, Record]) -> set[int]:
        """Mismatched groups, and unfinished ones from a machine or version that may not match this one."""
        return {
            record.unit
            for group in groups_of(tuning, records)
            if group.is_mismatched
            or (len(group.units) < tuning.units_per_group and not all(map(made_here, group.units.values())))
            for record in group.units.values()
        }

    def units_for(self, tuning: RatioTuning, configs: int) -> int:
        return math.ceil(configs / tuning.configs_per_group) * tuning.units_per_group

    def unit_seconds(self, tuning: RatioTuning) -> float:
        return fmean(self.unit_cycle(tuning))

    def unit_cycle(self, tuning: RatioTuning) -> list[float]:
        return tuning.unit_seconds(self.theory)

    def memory(self) -> int:
        levels = fixed_levels(self.settings, self.T, 0) or Levels(self.T, (self.T,))
        inner, thickest = math.prod(self.settings.inner_samples or levels.samples), levels.annealed[0]
        batch = device().batch(self.theory.group.L)
        lattices = (3 * batch + 8 * 4 * inner) * self.theory.field_bytes(self.T)
        annealing = lattices + 8 * batch * self.theory.field_bytes(thickest + 1) + 6 * BATCH_BYTES
        long_lattices = 4 * batch * self.theory.field_bytes(cold_extent(self.T, self.theory.xi) + thickest)
        return max(annealing, long_lattices * (len(even_tilings(self.T)) > 1))

    def _pilot(self) -> Pilot:
        return Pilot(self, self.families)

    def _orbit_weights(self, tuning: RatioTuning, fields: Fields) -> Arrays:
        states, tiling = tuning.orbit_states, tuning.levels.outermost
        return {
            orbit_name(family.channels[0]): orbit_weights(self.theory, states, family.indices, fields, tiling)
            for family in (self.families if states else ())
        }

    def _long_lattices(self, tuning: RatioTuning, stream: Stream) -> Arrays:
        """Every configuration of the group gets chains of its own, so that the samples stay independent."""
        plan, configs, rng = tuning.subtraction, tuning.configs_per_group, stream.generator()
        assert plan
        passenger = passenger_of(self.parameters)
        insertions = passenger.subtracted_insertions(self.parameters, tuning) if passenger else {}
        blocks: dict[str, list[np.ndarray]] = {}
        for lattice in plan.lattices:
            chains, size = tuning.long_chains, tuning.batch
            at_once = size * max(1, BATCH_BYTES // (size * self.theory.field_bytes(lattice.T)))
            for batch in rounds(math.ceil(chains / at_once), rng, blocks):
                count = min(at_once, chains - batch * at_once)
                fields = thermalised(self.theory, lattice.T, count, tuning.thermalisation.sweeps, rng)
                moments = long_moments(self.theory, plan.sources, insertions, lattice, fields, rng)
                for name, values in moments.items():
                    blocks.setdefault(name, []).append(values)
        return {
            name: np.concatenate(values)
            .reshape(configs, -1, *values[0].shape[1:])
            .mean(axis=1)
            .astype(np.float32)
            for name, values in blocks.items()
        }
