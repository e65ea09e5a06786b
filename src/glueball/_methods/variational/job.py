"""The standard method on one lattice. A unit holds whole Markov chains, or some of the user's files."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial

import numpy as np

from glueball._action import Foreign, GaugeAction
from glueball._device import device
from glueball._display.as_json import Json
from glueball._errors import GlueballError
from glueball._interface.forecast import Harvest, Prospect, unseen
from glueball._interface.job import Arrays, Job
from glueball._methods.variational.long_chains import PILOT_CHAINS, LongChains
from glueball._methods.variational.noise import LARGEST_USEFUL_ERROR, SHORTEST_USEFUL_T, configuration_errors
from glueball._methods.variational.samples import chains_per_unit
from glueball._methods.variational.series.recording import Recording
from glueball._methods.variational.series.size import check_unit, checked_total, configuration_bytes
from glueball._methods.variational.settings import Variational
from glueball._sampling.correlators import sample_correlators
from glueball._sampling.flowing import flow_sweeps, intervals_ending_at
from glueball._sampling.t0 import ROUGH_CONFIGS, rough_t0
from glueball._store.records import Record
from glueball._store.rounds import once
from glueball._symmetry.sector import Sector
from glueball._theories.protocol import Fields

_SWEEPS, _TRIAL_MEASUREMENTS = 10, 8
_MEASUREMENT_IN_SWEEPS = 12  # or one for each sector, where they are many
_NOMINAL_UNIT_SECONDS = 30
_FEWEST_CHAINS = 16  # of our own, since an error bar comes from their scatter
_FEWEST_MEASUREMENTS, _USUAL_MEASUREMENTS = 12, 64


class VariationalJob(Job):
    method = "variational"

    @property
    def settings(self) -> Variational:
        return self.parameters.required(Variational)

    @property
    def share(self) -> float:
        return self.settings.share

    @property
    def blocks(self) -> bool:
        return self.settings.blocks(self.parameters.lattice)

    def pilot(self) -> Json:
        return self.look()[0]

    def look(self) -> tuple[Json, Fields | None]:
        """The tuning, and the pilot's own fields. Wilson's chains would tell nothing of another action."""
        if isinstance(self.parameters.action, Foreign):
            return self._tuning(0) | self._flow_tuning(None), None
        thermalisation, fields = self.thermalise(PILOT_CHAINS) if self.blocks else self.thermalise()
        tuning = {"thermalisation": asdict(thermalisation)} | self._tuning(thermalisation.sweeps)
        flowing = self._flow_tuning(fields)
        return tuning | flowing | {"errors": once(lambda: self._trial_errors(tuning, fields))}, fields

    def check_start(self) -> None:
        if self.settings.flow_time is not None and not self._has_flow:
            raise GlueballError('[variational] flow_time needs gauge links, which theory = "scalar" has not')
        if self.settings.series:
            tuning = self._tuning(0)
            check_unit(self._series_bytes, chains_per_unit(tuning), tuning["measurements"])

    def checked_size(self, configs: int) -> str | None:
        return checked_total(self._series_bytes, configs) if self.settings.series else None

    def trial(self, tuning: Json, fields: Fields, measurements: int) -> Arrays:
        """On the pilot's fields, as many at a time as a unit holds. They advance in place."""
        size, rng = chains_per_unit(tuning), (self.stream / "trial").generator()
        parts: list[Arrays] = []
        for n in range(math.ceil(len(fields) / size)):
            chains = fields[n * size : (n + 1) * size]
            parts.append(once(partial(self._measure, chains, tuning, measurements, rng), rng))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def choices(self, tuning: Json) -> Iterator[str]:
        errors = tuning.get("errors", {})
        names = [s.name for s in self._sectors if errors.get(str(s.channels[0]), True) is None]
        if "flow_time" in tuning:
            yield f"The series have the topological charge at the flow time {tuning['flow_time']:g}."
        if names:
            yield unseen(names)

    def prospects(self, tuning: Json) -> list[Prospect]:
        errors = {
            sector.name: tuning.get("errors", {}).get(str(sector.channels[0])) for sector in self._sectors
        }
        return [
            Prospect(f"the effective energy of {name} at t = 1", error, LARGEST_USEFUL_ERROR)
            for name, error in errors.items()
            if error
        ]

    def harvest(self, tuning: Json, units: int, asked: int | None) -> Harvest:
        return self.chain_harvest(units * chains_per_unit(tuning), tuning["measurements"])

    def unit(self, tuning: Json, index: int) -> tuple[Arrays, Json]:
        first = index * chains_per_unit(tuning)
        fields = self.starts(tuning, index)
        monitors = self.inspect(fields, first)
        return monitors | self.sample(fields, tuning, index), {"chains": len(fields)}

    def starts(self, tuning: Json, index: int) -> Fields:
        if tuning.get("blocking"):
            return LongChains(self, tuning["blocking"]).starts(tuning, index)
        sweeps = 0 if self.files else tuning["thermalisation"]["sweeps"]
        chains = chains_per_unit(tuning)
        return self.configurations(sweeps, index * chains, chains)

    def sample(self, fields: Fields, tuning: Json, index: int) -> Arrays:
        rng = (self.stream / "measurements" / index).generator()
        return self._measure(fields, tuning, tuning["measurements"], rng)

    def units_for(self, tuning: Json, configs: int) -> int:
        chains = max(configs / tuning["measurements"], 0 if self.files else _FEWEST_CHAINS)
        return math.ceil(chains / chains_per_unit(tuning))

    def fewest_side_units(self, tuning: Json) -> int:
        """With blocking a unit may hold a single chain."""
        return math.ceil(self.fewest_units * _FEWEST_CHAINS / chains_per_unit(tuning))

    def unit_seconds(self, tuning: Json) -> float:
        sweeps = tuning["measurements"] * tuning.get("cost", self._measurement_sweeps(tuning["sweeps"]))
        if "flow_time" in tuning:
            sweeps += tuning["measurements"] * flow_sweeps(intervals_ending_at(tuning["flow_time"]))
        sweeps += 0 if self.files else tuning["thermalisation"]["sweeps"]
        return chains_per_unit(tuning) * sweeps * self.theory.sweep_seconds(self.T)

    def memory(self) -> int:
        lattice = self.parameters.lattice
        flowing = device().flow_bytes(lattice.L, self.T, lattice.colours) if self._has_flow else 0
        if self.blocks:
            return LongChains.for_new_run(self).memory() + flowing
        copies = 9 if self.settings.sub_averages else 6
        return copies * device().batch * self.theory.field_bytes(self.T) + flowing

    def units_to_redo(self, tuning: Json, records: dict[int, Record]) -> set[int]:
        """The last unit of an ensemble, when more files have come."""
        files, chains = len(self.files.paths) if self.files else 0, chains_per_unit(tuning)
        return {
            unit
            for unit, record in records.items()
            if record.info["chains"] < min(chains, files - unit * chains)
        }

    @property
    def _sectors(self) -> list[Sector]:
        return self.parameters.sectors(self.settings)

    @property
    def _has_flow(self) -> bool:
        action = self.parameters.action
        return bool(self.settings.series) and isinstance(action, GaugeAction) and action.isotropic

    @property
    def _series_bytes(self) -> int:
        labels = self.settings.labels(
            self.parameters, LongChains.for_new_run(self).grade if self.blocks else 0
        )
        return configuration_bytes(labels, self.theory.group, self.T)

    def _flow_tuning(self, own: Fields | None) -> Json:
        if not self._has_flow:
            return {}
        if (time := self.settings.flow_time) is not None:
            return {"flow_time": time}
        fields = self.configurations(0, 0, ROUGH_CONFIGS) if self.files or own is None else own
        return {"flow_time": rough_t0(fields)}

    def _tuning(self, thermalising_sweeps: int) -> Json:
        if self.blocks:
            return LongChains.for_new_run(self).tuning(thermalising_sweeps)
        sweeps, chains = self.settings.sweeps or _SWEEPS, device().batch
        cost = self._measurement_sweeps(sweeps)
        # Long against the thermalisation if a unit stays short that way, and as long as it in any case.
        affordable = _NOMINAL_UNIT_SECONDS / (chains * self.theory.sweep_seconds(self.T) * cost)
        wanted = max(_USUAL_MEASUREMENTS, 5 * thermalising_sweeps / cost)
        tuned = max(_FEWEST_MEASUREMENTS, thermalising_sweeps / cost, min(wanted, affordable))
        return {
            "sweeps": sweeps,
            "measurements": 1 if self.files else self.settings.measurements or int(tuned),
            "chains": chains,
        }

    def _trial_errors(self, tuning: Json, fields: Fields) -> dict[str, float | None]:
        if self.T < SHORTEST_USEFUL_T:
            return {}
        arrays = self.trial(tuning, fields, _TRIAL_MEASUREMENTS)
        channels = [sector.channels[0] for sector in self._sectors]
        return configuration_errors(arrays, channels, self.T, _TRIAL_MEASUREMENTS, pruned=self.blocks)

    def _measure(self, fields: Fields, tuning: Json, measurements: int, rng: np.random.Generator) -> Arrays:
        recording = Recording(self.theory, tuning.get("flow_time")) if self.settings.series else None
        arrays = self._correlators(fields, tuning, measurements, rng, recording)
        return arrays | recording.arrays() if recording else arrays

    def _correlators(
        self,
        fields: Fields,
        tuning: Json,
        measurements: int,
        rng: np.random.Generator,
        recording: Recording | None,
    ) -> Arrays:
        if grade := tuning.get("blocking"):
            return LongChains(self, grade).sample(fields, measurements, tuning["sweeps"], rng, recording)
        return sample_correlators(
            self.theory,
            fields,
            [sector.channels[0] for sector in self._sectors],
            self.settings.basis(),
            measurements,
            tuning["sweeps"],
            rng,
            sub_averages=self.settings.sub_averages or 1,
            recording=recording,
        )

    def _measurement_sweeps(self, sweeps: int) -> int:
        measuring = max(_MEASUREMENT_IN_SWEEPS, len(self.settings.sectors))
        return (sweeps + measuring) * (self.settings.sub_averages or 1)
