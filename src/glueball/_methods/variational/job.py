"""The standard method on one lattice. A unit is a vector of whole Markov chains, or of the user's files."""

import math
from dataclasses import asdict

from glueball._display.as_json import Json
from glueball._interface.job import Arrays, Job
from glueball._methods.variational.sampling import sample_correlators
from glueball._methods.variational.settings import Variational
from glueball._sampling.sources import LANES
from glueball._store.records import Record

_SWEEPS = 10
_MEASUREMENT_IN_SWEEPS = 12  # or one for each sector, where they are many
_NOMINAL_UNIT_SECONDS = 30
_FEWEST_MEASUREMENTS, _USUAL_MEASUREMENTS = 12, 64


class VariationalJob(Job):
    method = "variational"

    @property
    def settings(self) -> Variational:
        return self.parameters.required(Variational)

    @property
    def share(self) -> float:
        return self.settings.share

    def pilot(self) -> Json:
        thermalisation, _ = self.thermalise()
        sweeps = self.settings.sweeps or _SWEEPS
        cost = self._measurement_sweeps(sweeps)
        # Long against the thermalisation if a unit stays short that way, and as long as it in any case.
        affordable = _NOMINAL_UNIT_SECONDS / (LANES * self.theory.sweep_seconds(self.T) * cost)
        wanted = max(_USUAL_MEASUREMENTS, 5 * thermalisation.sweeps / cost)
        tuned = max(_FEWEST_MEASUREMENTS, thermalisation.sweeps / cost, min(wanted, affordable))
        measurements = 1 if self.files else self.settings.measurements or int(tuned)
        return {"thermalisation": asdict(thermalisation), "sweeps": sweeps, "measurements": measurements}

    def unit(self, tuning: Json, index: int) -> tuple[Arrays, Json]:
        fields = self.configurations(tuning["thermalisation"]["sweeps"], index * LANES, LANES)
        monitors = self.inspect(fields, index * LANES)
        correlators = sample_correlators(
            self.theory,
            fields,
            [sector.channels[0] for sector in self.parameters.sectors(self.settings)],
            self.settings.basis(),
            tuning["measurements"],
            tuning["sweeps"],
            (self.stream / "measurements" / index).generator(),
            sub_averages=self.settings.sub_averages or 1,
        )
        return monitors | correlators, {"chains": len(fields)}

    def units_for(self, tuning: Json, configs: int) -> int:
        return math.ceil(configs / (LANES * tuning["measurements"]))

    def unit_seconds(self, tuning: Json) -> float:
        sweeps = tuning["measurements"] * self._measurement_sweeps(tuning["sweeps"])
        sweeps += 0 if self.files else tuning["thermalisation"]["sweeps"]
        return LANES * sweeps * self.theory.sweep_seconds(self.T)

    def memory(self) -> int:
        return (9 if self.settings.sub_averages else 6) * LANES * self.theory.field_bytes(self.T)

    def units_to_redo(self, tuning: Json, records: dict[int, Record]) -> set[int]:
        """The last unit of an ensemble, when more files have come."""
        files = len(self.files.paths) if self.files else 0
        return {
            unit
            for unit, record in records.items()
            if record.info["chains"] < min(LANES, files - unit * LANES)
        }

    def _measurement_sweeps(self, sweeps: int) -> int:
        measuring = max(_MEASUREMENT_IN_SWEEPS, len(self.settings.sectors))
        return (sweeps + measuring) * (self.settings.sub_averages or 1)
