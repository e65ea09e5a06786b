"""The flow on one lattice. A unit is a few whole Markov chains, or a stretch of the user's files."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from glueball._device import device
from glueball._device.protocol import Interval
from glueball._interface.forecast import Harvest, Prospect
from glueball._interface.job import Arrays, Job
from glueball._methods.flow.pilot import (
    MARGIN,
    PILOT_CONFIGS,
    FlowTuning,
    Look,
    chain_looks,
    find_weight,
    look,
    sweeps_for,
)
from glueball._methods.flow.settings import Flow
from glueball._sampling.flowing import flow_sweeps, halved, intervals_to, measure_flow, times_of
from glueball._sampling.sources import save_configurations
from glueball._sampling.t0 import longest_time, thermalisation_for
from glueball._sampling.thermalise import advance, paired_chains, thermalised
from glueball._store.records import Record
from glueball._store.rounds import rounds
from glueball._theories.protocol import Fields

TILT = 1.05  # stored samples refer to it
_FREED_BYTES = 40 * 2**20  # which the allocator keeps


class FlowJob(Job[FlowTuning]):
    method, fewest_units = "flow", 3

    @property
    def settings(self) -> Flow:
        return self.parameters.required(Flow)

    @property
    def share(self) -> float:
        return self.settings.share

    def pilot(self, configs: int = PILOT_CONFIGS) -> FlowTuning:
        settings, lattice, chains = self.settings, self.parameters.lattice, paired_chains(self.theory)

        def limit(xi: float) -> float:
            return settings.time or longest_time(lattice.L, self.T, xi)

        def looks_at(xi: float) -> list[Look]:
            see = partial(look, self.theory, step=settings.step, limit=limit(xi), xi=xi)
            if not self.files:
                rng = (self.stream / "pilot").generator()
                return chain_looks(self.theory, self.T, chains, see, max(configs, chains), rng)
            starts, looks = self._file_starts(0, configs, chains), list[Look]()
            for n in rounds(len(starts), looks):
                looks += see(self.configurations(0, starts[n], chains))
            return looks

        xi, found = find_weight(self.theory.xi, looks_at)
        t0 = float(np.mean(found))
        return FlowTuning(
            pilot_t0=t0 if np.median(found) < limit(xi) else None,
            spread=float(np.std(found, ddof=len(found) > 1)),
            time=settings.time or min(limit(xi), MARGIN * t0),
            thermalisation=lattice.thermalisation or thermalisation_for(t0, xi),
            sweeps=settings.sweeps or sweeps_for(t0, xi),
            chains=chains,
            files=device().batch(lattice.L),
            xi=xi,
        )

    def choices(self, tuning: FlowTuning) -> Iterator[str]:
        if not self.theory.action.isotropic:
            yield f"The flow takes the anisotropy {tuning.xi:.3g} as its weight."

    def intervals(self, tuning: FlowTuning) -> list[Interval]:
        return intervals_to(tuning.time, self.settings.step, tuning.xi)

    def unit(self, tuning: FlowTuning, index: int) -> Arrays:
        """`flowed` is [chain, measurement, quantity, time].

        `halved` repeats chain 0's last in half steps, and `tilted` with a larger weight.
        """
        intervals = self.intervals(tuning)
        flowed, last = self._of_files(tuning, index) if self.files else self._of_chains(tuning, index)
        finer = halved(intervals)
        arrays = {"flowed": flowed, "halved": measure_flow(self.theory, last, finer, tuning.xi)[0]}
        if not self.theory.action.isotropic:
            arrays["tilted"] = measure_flow(self.theory, last, intervals, TILT * tuning.xi)[0]
        return arrays | {"times": times_of(intervals), "halved times": times_of(finer)}

    def prospects(self, tuning: FlowTuning) -> list[Prospect]:
        if tuning.error is not None:
            return [Prospect("t0/a^2", tuning.error)] if tuning.error else []  # a single file has no scatter
        lattice = self.parameters.lattice
        if self.settings.time and self.settings.time < longest_time(lattice.L, self.T, tuning.xi):
            instead = (
                f"The flow ends at time = {self.settings.time:g}, before t0: leave that key out of [flow]."
            )
        else:
            instead = "The lattice is too small to reach t0: write a larger L and T, or a smaller beta."
        return [Prospect("t0/a^2", None, instead=instead)]

    def harvest(self, tuning: FlowTuning, units: int, asked: int | None) -> Harvest:
        if self.files:
            return self.chain_harvest(units * tuning.files, 1)
        return self.chain_harvest(units * tuning.chains, self.settings.measurements)

    def units_for(self, tuning: FlowTuning, configs: int) -> int:
        return math.ceil(
            configs / (tuning.files if self.files else tuning.chains * self.settings.measurements)
        )

    def unit_seconds(self, tuning: FlowTuning) -> float:
        if self.files:
            return tuning.files * flow_sweeps(self.intervals(tuning)) * self.theory.sweep_seconds(self.T)
        thermalising = tuning.chains * tuning.thermalisation * self.theory.sweep_seconds(self.T)
        return thermalising + self.settings.measurements * self._round_seconds(tuning)

    def memory(self) -> int:
        lattice = self.parameters.lattice
        fields = paired_chains(self.theory) * self.theory.field_bytes(self.T)
        single = fields * 8 // self.theory.dtype.itemsize
        flowing = single + device().flow_bytes(lattice.L, self.T, lattice.colours)
        storing = 2 * fields  # for a checkpoint or a gauge file
        return fields + max(flowing, storing) + _FREED_BYTES

    def units_to_redo(self, tuning: FlowTuning, records: dict[int, Record]) -> set[int]:
        """The last unit of an ensemble, when more files have come."""
        files = len(self.files.paths) if self.files else 0
        sizes = {unit: record.arrays["flowed"].shape[1] for unit, record in records.items()}
        return {unit for unit, size in sizes.items() if size < min(tuning.files, files - unit * tuning.files)}

    def _of_chains(self, tuning: FlowTuning, index: int) -> tuple[np.ndarray, Fields]:
        stream, intervals = self.stream / "chains" / index, self.intervals(tuning)
        count = self.settings.measurements
        fields = thermalised(self.theory, self.T, tuning.chains, tuning.thermalisation, stream.generator())
        flowed: list[np.ndarray] = []
        for n in rounds(count, fields, flowed):
            if n:
                advance(self.theory, fields, tuning.sweeps, (stream / n).generator())
            flowed.append(measure_flow(self.theory, fields, intervals, tuning.xi))
            for chain in range(tuning.chains):
                self._save(fields[chain : chain + 1], (index * tuning.chains + chain) * count + n)
        return np.stack(flowed, axis=1), fields[:1]

    def _of_files(self, tuning: FlowTuning, index: int) -> tuple[np.ndarray, Fields]:
        first, intervals = index * tuning.files, self.intervals(tuning)
        starts, flowed = self._file_starts(first, tuning.files, tuning.chains), list[np.ndarray]()
        for n in rounds(len(starts), flowed):
            fields = self.configurations(0, starts[n], tuning.chains)
            flowed.extend(measure_flow(self.theory, fields, intervals, tuning.xi))
            self._save(fields, starts[n])
        return np.array([flowed]), self.configurations(0, first + len(flowed) - 1, 1)

    def _file_starts(self, first: int, count: int, together: int) -> range:
        """The first file of each batch."""
        assert self.files
        return range(first, min(first + count, len(self.files.paths)), together)

    def _save(self, fields: Fields, first: int) -> None:
        if (format := self.parameters.ensemble.save) and self.folder:
            save_configurations(fields, self.saved_in, first, format)

    def _round_seconds(self, tuning: FlowTuning) -> float:
        """The nominal cost of one more measurement on every chain of a unit."""
        sweeps = tuning.sweeps + flow_sweeps(self.intervals(tuning))
        return tuning.chains * sweeps * self.theory.sweep_seconds(self.T)
