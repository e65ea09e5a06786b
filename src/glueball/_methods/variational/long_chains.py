"""The standard method with blocking. Fine lattices are large, so a unit holds few Markov chains."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np

from glueball._display.as_json import Json
from glueball._interface.job import Arrays, Job
from glueball._methods.variational.sampling import Totals, slice_pairs
from glueball._methods.variational.settings import Variational
from glueball._operators.flux_pairs import PAIR
from glueball._sampling.pairs import sub_measurements
from glueball._sampling.sources import LANES
from glueball._sampling.thermalise import starts_hot
from glueball._theories.gauge.blocked import BlockedOperators, blocked_operators, blocking_grade
from glueball._theories.gauge.resident import ResidentChains, fewest_chains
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
        """Another action's coupling tells nothing of the spacing, so L alone then sets the grade."""
        lattice = job.parameters.lattice
        return cls(job, blocking_grade(lattice.colours, job.parameters.wilson_beta or math.inf, lattice.L))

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

    def pilot(self) -> tuple[Json, Fields]:
        """The tuning, and the pilot's own fields."""
        thermalisation, fields = self.job.thermalise(PILOT_CHAINS)
        sweeps = self.settings.sweeps or self._measuring_sweeps
        cost = (sweeps + self._measuring_sweeps) * (self.settings.sub_averages or 1)
        fewest, settling = fewest_chains(self.theory.L), thermalisation.sweeps / cost
        affordable = _NOMINAL_UNIT_SECONDS / (self.theory.sweep_seconds(self.job.T) * cost)
        wanted = max(_USUAL_MEASUREMENTS, 10 * settling)
        tuned = max(_FEWEST_MEASUREMENTS, 3 * settling, min(wanted, affordable / fewest))
        measurements = 1 if self.job.files else self.settings.measurements or int(tuned)
        chains = fewest
        while 2 * chains <= min(LANES, self._at_once, affordable / (measurements + settling)):
            chains *= 2
        return {
            "thermalisation": asdict(thermalisation),
            "sweeps": sweeps,
            "measurements": measurements,
            "blocking": self.grade,
            "chains": chains,
            "cost": cost,
            "pairs": {
                str(channel): sum(label.shape == PAIR for label in labels)
                for channel, labels in self.operators.labels.items()
            },
        }, fields

    def starts(self, tuning: Json, index: int) -> Fields:
        """The user's files, or thermalised fields of our own."""
        first, count = index * tuning["chains"], tuning["chains"]
        if self.job.files:
            return self.job.files.read(first, count, self.theory.dtype)
        rng = (self.job.stream / "long chains" / index).generator()
        fields = self.theory.start(starts_hot(first + count)[first:], self.job.T, rng)
        ResidentChains(self.theory, fields).update(tuning["thermalisation"]["sweeps"], rng, fields)
        return fields

    def sample(self, fields: Fields, measurements: int, sweeps: int, rng: np.random.Generator) -> Arrays:
        """The arrays of `sample_correlators`, and each chain's mean plaquette."""
        theory, operators = self.theory, self.operators
        pairs = slice_pairs(self.job.T, max(4, theory.L // 3), self.settings.sub_averages or 1)
        totals = {channel: Totals() for channel in operators.labels}
        plaquettes = []
        for number, batch in enumerate(self._batches(fields, measurements, sweeps, rng)):
            together = batch.reshape(-1, *fields.shape[1:])
            if number % _BATCHES_PER_PLAQUETTE == 0:
                plaquettes.append(theory.plaquette(together).reshape(batch.shape[:2]))
            # The user's files are too precious to measure on one sublattice.
            draws = None if self.job.files else rng
            states = [
                operators.measure(state, draws)
                for state in sub_measurements(theory, together, pairs, sweeps, rng)
            ]
            for channel, total in totals.items():
                moments = pairs.moments(np.stack([state[channel] for state in states]))
                products, means = (
                    part.reshape(*batch.shape[:2], *part.shape[1:]).sum(axis=0) for part in moments
                )
                total.add(products, means, len(batch))
        arrays = {
            name: array for channel, total in totals.items() for name, array in total.arrays(channel).items()
        }
        return arrays | {PLAQUETTE: np.concatenate(plaquettes).mean(axis=0)}

    def memory(self) -> int:
        copies = 9 if self.settings.sub_averages else 6
        fewest = fewest_chains(self.theory.L)
        pilot = 3 * PILOT_CHAINS // 2 + 3 * fewest
        lattices = max(pilot, copies * max(fewest, self._at_once))
        return lattices * self.theory.field_bytes(self.job.T) + _TABLES_BYTES

    @property
    def _measuring_sweeps(self) -> int:
        """Each time slice takes a lane, and the last vector costs as much as a full one."""
        slices = self.job.T * self._at_once
        return round(self.operators.nominal_sweeps * math.ceil(slices / LANES) * LANES / slices)

    @property
    def _at_once(self) -> int:
        """How many configurations are measured together."""
        return min(256, max(1, _SITES_AT_ONCE // (self.theory.L**3 * self.job.T)))

    def _batches(
        self, fields: Fields, measurements: int, sweeps: int, rng: np.random.Generator
    ) -> Iterator[Fields]:
        """Successive configurations, as [measurement, chain, ...]. Each batch overwrites the last."""
        size = min(measurements, max(1, self._at_once // len(fields)))
        chains, batch = ResidentChains(self.theory, fields), np.empty((size, *fields.shape), fields.dtype)
        for first in range(0, measurements, size):
            count = min(size, measurements - first)
            for n in range(count):
                chains.update(sweeps if first + n else 0, rng, batch[n])
            yield batch[:count]
