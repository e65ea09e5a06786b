"""The standard method on one lattice. A unit holds whole Markov chains, or some of the user's files."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from glueball._action import Foreign, GaugeAction
from glueball._device import device
from glueball._errors import GlueballError
from glueball._interface.forecast import Harvest, Prospect, unseen
from glueball._interface.job import Arrays, Job
from glueball._methods.variational.noise import LARGEST_USEFUL_ERROR, SHORTEST_USEFUL_T, configuration_errors
from glueball._methods.variational.recording import MeanPlaquette, Recording
from glueball._methods.variational.series.size import check_unit, checked_total, configuration_bytes
from glueball._methods.variational.settings import Variational
from glueball._methods.variational.tuning import PILOT_CHAINS, VariationalTuning, Workload
from glueball._sampling.chains import chain_starts
from glueball._sampling.correlators import Recorder, array_names, sample_correlators, slice_pairs
from glueball._sampling.flowing import flow_sweeps, intervals_ending_at
from glueball._sampling.t0 import ROUGH_CONFIGS, rough_t0
from glueball._sampling.thermalise import Thermalisation, starts_hot
from glueball._states.recipe import Recipe, whole_step
from glueball._store.records import Record
from glueball._store.rounds import once
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Fields

_FEWEST_CHAINS = 16  # of our own, since an error bar comes from their scatter
# Small lattices afford more.
_FEWEST_TRIAL_MEASUREMENTS, _MOST_TRIAL_MEASUREMENTS = 8, 16


def chain_count(arrays: Arrays) -> int:
    return len(next(iter(arrays.values()), ()))


class VariationalJob(Job[VariationalTuning]):
    method = "variational"

    @property
    def settings(self) -> Variational:
        return self.parameters.required(Variational)

    @property
    def share(self) -> float:
        return self.settings.share

    def pilot(self) -> VariationalTuning:
        return self.look()[0]

    def look(self) -> tuple[VariationalTuning, Fields | None]:
        """The tuning, and the pilot's own fields. Wilson's chains would tell nothing of another action."""
        if isinstance(self.parameters.action, Foreign):
            return replace(self._tuning(None), flow_time=self._flow_time(None)), None
        thermalisation, fields = self.thermalise(PILOT_CHAINS, self._workload().pilot_turn)
        tuning, flow_time = self._tuning(thermalisation), self._flow_time(fields)
        errors = once(lambda: self._trial_errors(tuning, fields))
        return replace(tuning, flow_time=flow_time, errors=errors), fields

    def check_start(self) -> None:
        if self.settings.flow_time is not None and not self._has_flow:
            raise GlueballError('[variational] flow_time needs gauge links, which theory = "scalar" has not')
        if self.settings.series:
            tuning = self._tuning(None)
            check_unit(self._series_bytes, tuning.chains, tuning.measurements)

    def checked_size(self, configs: int) -> str | None:
        return checked_total(self._series_bytes, configs) if self.settings.series else None

    def trial(self, tuning: VariationalTuning, fields: Fields, measurements: int) -> Arrays:
        """On the pilot's fields, as many at a time as a unit holds. They advance in place.

        If it kept only a few, consecutive stretches of their chains stand in for the others.
        """
        short, rng = replace(tuning, measurements=measurements), (self.stream / "trial").generator()
        size = min(tuning.chains, len(fields))
        groups = (fields[n % len(fields) :][:size] for n in range(0, PILOT_CHAINS, size))
        parts = [once(partial(self.sample, short, own, rng), own, rng) for own in groups]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def choices(self, tuning: VariationalTuning) -> Iterator[str]:
        if tuning.flow_time is not None:
            yield f"The series have the topological charge at the flow time {tuning.flow_time:g}."
        if names := [name for name, error in self.errors(tuning).items() if error is None]:
            yield unseen(names)

    def errors(self, tuning: VariationalTuning) -> dict[str, float | None]:
        """The trial's, by the names of the sectors that it measured."""
        channels = {one.name: str(one.channels[0]) for one in self.parameters.sectors(self.settings)}
        return {name: tuning.errors[key] for name, key in channels.items() if key in tuning.errors}

    def prospects(self, tuning: VariationalTuning) -> list[Prospect]:
        t = whole_step(tuning.step, self.T // 2)
        return [
            Prospect(f"the effective energy of {name} at t = {t}", error, LARGEST_USEFUL_ERROR / t)
            for name, error in self.errors(tuning).items()
            if error
        ]

    def harvest(self, tuning: VariationalTuning, units: int, asked: int | None) -> Harvest:
        return self.chain_harvest(units * tuning.chains, tuning.measurements)

    def unit(self, tuning: VariationalTuning, index: int) -> Arrays:
        fields, rng = self.starts(tuning, index), (self.stream / "measurements" / index).generator()
        return self.inspect(fields, index * tuning.chains) | self.sample(tuning, fields, rng)

    def starts(self, tuning: VariationalTuning, index: int) -> Fields:
        """The user's files, or thermalised fields of our own."""
        first = index * tuning.chains
        if self.files:
            return self.files.read(first, tuning.chains, self.theory.dtype)
        hot, rng = (
            starts_hot(first + tuning.chains)[first:],
            (self.stream / "long chains" / index).generator(),
        )
        return once(partial(chain_starts, self.theory, self.T, hot, self._settling(tuning), rng))

    def sample(self, tuning: VariationalTuning, fields: Fields, rng: np.random.Generator) -> Arrays:
        theory, settings, grade, L = self.theory, self.settings, tuning.blocking, self.theory.group.L
        recorders: list[Recorder] = [MeanPlaquette(theory)] if isinstance(theory, YangMills) else []
        recorders += [Recording(theory, tuning.flow_time)] if settings.series else []
        channels = [sector.channels[0] for sector in settings.measured_sectors(self.parameters, grade)]
        arrays = sample_correlators(
            *(theory, fields, channels, settings.basis(grade), tuning.measurements, tuning.sweeps, rng),
            pairs=slice_pairs(self.T, tuning.separation(L), settings.sub_averages or 1, tuning.step),
            at_once=self._workload(tuning).at_once,
            resident=True,
            # The user's files are too precious to measure on one sublattice, and a series is of whole slices.
            exact=bool(self.files or settings.series),
            recorders=recorders,
        )
        for channel in channels:
            for name in arrays.keys() & array_names(channel):
                arrays[name] = arrays[name][:, : tuning.separation(L, channel) + 1]
        return arrays

    def units_for(self, tuning: VariationalTuning, configs: int) -> int:
        return math.ceil(
            max(configs / tuning.measurements, 0 if self.files else _FEWEST_CHAINS) / tuning.chains
        )

    def fewest_side_units(self, tuning: VariationalTuning) -> int:
        return math.ceil(self.fewest_units * _FEWEST_CHAINS / tuning.chains)

    def unit_seconds(self, tuning: VariationalTuning) -> float:
        flowing = (
            0
            if tuning.flow_time is None
            else flow_sweeps(intervals_ending_at(tuning.flow_time, xi=self.theory.xi))
        )
        sweeps = tuning.measurements * (self._workload(tuning).cost(tuning.sweeps) + flowing)
        return tuning.chains * (self._settling(tuning) + sweeps) * self.theory.sweep_seconds(self.T)

    def memory(self) -> int:
        lattice = self.parameters.lattice
        flowing = device().flow_bytes(lattice.L, self.T, lattice.colours) if self._has_flow else 0
        return self._workload().memory() + flowing

    def units_to_redo(self, tuning: VariationalTuning, records: dict[int, Record]) -> set[int]:
        """The last unit of an ensemble, when more files have come."""
        files = len(self.files.paths) if self.files else 0
        return {
            unit
            for unit, record in records.items()
            if chain_count(record.arrays) < min(tuning.chains, files - unit * tuning.chains)
        }

    def _tuning(self, thermalisation: Thermalisation | None) -> VariationalTuning:
        return self._workload().tuning(thermalisation, of_files=bool(self.files))

    def _workload(self, tuning: VariationalTuning | None = None) -> Workload:
        grade = tuning.blocking if tuning else self.settings.grade(self.parameters)
        return Workload(self.parameters, self.T, grade)

    def _settling(self, tuning: VariationalTuning) -> int:
        return tuning.thermalisation.sweeps if tuning.thermalisation and not self.files else 0

    @property
    def _has_flow(self) -> bool:
        action = self.parameters.action
        return bool(self.settings.series) and isinstance(action, GaugeAction) and action.isotropic

    @property
    def _series_bytes(self) -> int:
        operators = self.settings.operators(self.parameters, self.settings.grade(self.parameters))
        return configuration_bytes(operators.labels, self.theory.group, self.T)

    def _flow_time(self, own: Fields | None) -> float | None:
        if not self._has_flow or self.settings.flow_time is not None:
            return self.settings.flow_time
        return rough_t0(
            self.configurations(0, 0, ROUGH_CONFIGS) if self.files or own is None else own, self.theory.xi
        )

    def _trial_errors(self, tuning: VariationalTuning, fields: Fields) -> dict[str, float | None]:
        if self.T < SHORTEST_USEFUL_T:
            return {}
        count = max(_FEWEST_TRIAL_MEASUREMENTS, min(_MOST_TRIAL_MEASUREMENTS, self._workload().at_once))
        channels = [sector.channels[0] for sector in self.parameters.sectors(self.settings)]
        arrays = self.trial(tuning, fields, count)
        recipe = Recipe(bool(tuning.blocking), step=whole_step(tuning.step, self.T // 2))
        return configuration_errors(arrays, channels, self.T, count, recipe)
