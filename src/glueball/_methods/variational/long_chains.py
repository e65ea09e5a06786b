"""The standard method with blocking. Fine lattices are large, so a unit holds few Markov chains."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from glueball._device import device
from glueball._display.as_json import Json
from glueball._interface.job import Arrays, Job
from glueball._methods.variational.series.recording import Recording
from glueball._methods.variational.settings import Variational
from glueball._operators.flux_pairs import PAIR
from glueball._sampling.correlators import Totals, add_moments, mean_arrays, slice_pairs
from glueball._sampling.pairs import sub_measurements
from glueball._sampling.thermalise import starts_hot, stretches
from glueball._store.rounds import once, rounds
from glueball._theories.gauge.blocked import BlockedOperators, blocked_operators, blocking_grade
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Fields

PLAQUETTE = "plaquette"
PILOT_CHAINS = 8

_NOMINAL_UNIT_SECONDS = 20
_FEWEST_MEASUREMENTS, _USUAL_MEASUREMENTS = 12, 64
_SITES_AT_ONCE = 2**17  # so many that Python's part of a measurement is small
_BATCHES_PER_PLAQUETTE = 4
_TABLES_BYTES = 60 * 2**20  # the operators' coefficients, and the kernel's vectors of slices


@dataclass(frozen=True)
class LongChains:
    job: Job
    grade: int

    @classmethod
    def for_new_run(cls, job: Job) -> "LongChains":
        return cls(job, blocking_grade(job.parameters.action, job.theory.group))

    @property
    def settings(self) -> Variational:
        return self.job.parameters.required(Variational)

    @property
    def theory(self) -> YangMills:
        theory = self.job.theory
        assert isinstance(theory, YangMills)
        return theory

    @property
    def operators(self) -> BlockedOperators:
        sectors = self.settings.measured_sectors(self.job.parameters, blocking=True)
        channels = tuple(sector.channels[0] for sector in sectors)
        return blocked_operators(self.theory.group, channels, self.settings.basis(self.grade))

    def tuning(self, thermalising_sweeps: int) -> Json:
        sweeps = self.settings.sweeps or self._measuring_sweeps
        cost = (sweeps + self._measuring_sweeps) * (self.settings.sub_averages or 1)
        fewest, settling = device().fewest_chains(self.theory.L), thermalising_sweeps / cost
        affordable = _NOMINAL_UNIT_SECONDS / (self.theory.sweep_seconds(self.job.T) * cost)
        wanted = max(_USUAL_MEASUREMENTS, 10 * settling)
        tuned = max(_FEWEST_MEASUREMENTS, 3 * settling, min(wanted, affordable / fewest))
        measurements = 1 if self.job.files else self.settings.measurements or int(tuned)
        chains = fewest
        while 2 * chains <= min(device().batch, self._at_once, affordable / (measurements + settling)):
            chains *= 2
        return {
            "sweeps": sweeps,
            "measurements": measurements,
            "blocking": self.grade,
            "chains": chains,
            "cost": cost,
            "pairs": {
                str(channel): sum(label.shape == PAIR for label in labels)
                for channel, labels in self.operators.labels.items()
            },
        }

    def starts(self, tuning: Json, index: int) -> Fields:
        """The user's files, or thermalised fields of our own."""
        first, count = index * tuning["chains"], tuning["chains"]
        if self.job.files:
            return self.job.files.read(first, count, self.theory.dtype)
        rng = (self.job.stream / "long chains" / index).generator()
        hot = starts_hot(first + count)[first:]
        return once(lambda: self._thermalised(hot, tuning["thermalisation"]["sweeps"], rng))

    def sample(
        self,
        fields: Fields,
        measurements: int,
        sweeps: int,
        rng: np.random.Generator,
        recording: Recording | None = None,
    ) -> Arrays:
        """The arrays of `sample_correlators`, and each chain's mean plaquette. `fields` advance."""
        theory, operators = self.theory, self.operators
        pairs = slice_pairs(self.job.T, max(4, theory.L // 3), self.settings.sub_averages or 1)
        # The user's files are too precious to measure on one sublattice, and a series is of whole slices.
        measure = partial(operators.measure, rng=None if self.job.files or recording else rng)
        size = min(measurements, max(1, self._at_once // len(fields)))
        room = np.empty((size, *fields.shape), fields.dtype) if size > 1 else fields[None]
        totals: Totals = {}
        plaquettes: list[np.ndarray] = []
        chains, batches = None, recording.batches if recording else []
        for number in rounds(math.ceil(measurements / size), fields, rng, totals, plaquettes, batches):
            first = number * size
            chains = chains or device().chains(theory.action, fields, done=max(0, first - 1) * sweeps)
            batch = room[: measurements - first]  # [measurement, chain, ...]
            for n, configurations in enumerate(batch, first):
                chains.update(sweeps if n else 0, rng)
                chains.store(configurations)
            fields[...] = batch[-1]
            together = batch.reshape(-1, *fields.shape[1:])
            if number % _BATCHES_PER_PLAQUETTE == 0:
                plaquettes.append(theory.plaquette(together).reshape(batch.shape[:2]))
            states = sub_measurements(theory, together, pairs, sweeps, rng, measure)
            if recording:
                recording.add(together, states[0], len(fields))
            for channel in operators.labels:
                moments = pairs.moments(np.stack([state[channel] for state in states]))
                products, means = (
                    part.reshape(*batch.shape[:2], *part.shape[1:]).sum(axis=0) for part in moments
                )
                add_moments(totals, channel, products, means)
        return mean_arrays(totals, measurements) | {PLAQUETTE: np.concatenate(plaquettes).mean(axis=0)}

    def memory(self) -> int:
        copies = 9 if self.settings.sub_averages else 6
        fewest = device().fewest_chains(self.theory.L)
        pilot = 3 * PILOT_CHAINS // 2 + 3 * fewest
        lattices = max(pilot, copies * max(fewest, self._at_once))
        return lattices * self.theory.field_bytes(self.job.T) + _TABLES_BYTES

    @property
    def _measuring_sweeps(self) -> int:
        """Time slices are measured in batches, and the last costs as much as a full one."""
        slices, batch = self.job.T * self._at_once, device().batch
        return round(self.operators.nominal_sweeps * math.ceil(slices / batch) * batch / slices)

    @property
    def _at_once(self) -> int:
        """How many configurations are measured together."""
        return min(256, max(1, _SITES_AT_ONCE // (self.theory.L**3 * self.job.T)))

    def _thermalised(self, hot: np.ndarray, sweeps: int, rng: np.random.Generator) -> Fields:
        fields, chains = self.theory.start(hot, self.job.T, rng), None
        lengths = stretches(self.theory, fields, sweeps)
        for n in rounds(len(lengths), fields, rng, innermost=True):
            chains = chains or device().chains(self.theory.action, fields, done=sum(lengths[:n]))
            chains.update(lengths[n], rng)
            chains.store(fields)
        return fields
