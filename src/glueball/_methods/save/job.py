"""Each file is the end of a Markov chain of its own, so that no spacing between them has to be judged."""

import math
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from glueball._device import device
from glueball._errors import GlueballError
from glueball._execution.memory import gigabytes
from glueball._formats.read import reread_links
from glueball._interface.forecast import Harvest
from glueball._interface.job import Arrays, Job
from glueball._methods.save.settings import Save
from glueball._sampling.flowing import charges_at, flow_sweeps, intervals_ending_at
from glueball._sampling.sources import configuration_path, save_configurations
from glueball._sampling.t0 import rough_t0, thermalisation_for
from glueball._sampling.thermalise import Thermalisation, paired_chains, thermalised
from glueball._statistics.samples import FEWEST_SAMPLES
from glueball._store.folder import explained
from glueball._store.records import Record
from glueball._theories.protocol import Fields

_SMALL_LATTICE_SITES = 2**13  # too few to keep the device busy
_PILOT_CHAINS = 8
_ROUNDING = 1e-5


@dataclass(frozen=True)
class SaveTuning:
    thermalisation: Thermalisation
    flow_time: float  # at which the charge is measured
    chains: int  # of a unit


class SaveJob(Job[SaveTuning]):
    method = "save"

    @property
    def settings(self) -> Save:
        return self.parameters.required(Save)

    @property
    def share(self) -> float:
        return self.settings.share

    @property
    def end(self) -> int:
        return self.settings.count

    @property
    def _new_chains(self) -> int:
        """Of a unit, if the pilot is made here."""
        L = self.parameters.lattice.L
        return device().batch(L) if L**3 * self.T <= _SMALL_LATTICE_SITES else paired_chains(self.theory)

    def pilot(self) -> SaveTuning:
        """The monitors do not see the topological charge, so a chain is also as long as the flow's."""
        found, fields = self.thermalise(_PILOT_CHAINS)
        t0 = rough_t0(fields, self.theory.xi)
        sweeps = self.parameters.lattice.thermalisation or max(
            found.sweeps, thermalisation_for(t0, self.theory.xi)
        )
        return SaveTuning(replace(found, sweeps=sweeps), t0, self._new_chains)

    def unit(self, tuning: SaveTuning, index: int) -> Arrays:
        """All chains run even where fewer are wanted, so that no file depends on the count."""
        rng, first = (self.stream / "chains" / index).generator(), index * tuning.chains
        fields = thermalised(self.theory, self.T, tuning.chains, tuning.thermalisation.sweeps, rng)
        fields = fields[: self.end - first]
        for n in range(len(fields)) if self.folder else ():
            self._keep(fields[n : n + 1], first + n)
        charges = charges_at(self.theory, fields, tuning.flow_time)
        monitors = {f"monitor {name}": values for name, values in self.theory.monitors(fields).items()}
        return monitors | {"config": first + np.arange(len(fields)), "charge": charges}

    def choices(self, tuning: SaveTuning) -> list[str]:
        return [f"Each file ends a Markov chain of its own, of {tuning.thermalisation.sweeps:,} sweeps."]

    def checked_size(self, configs: int) -> str:
        """Of the whole count, however many this call makes."""
        each = self.theory.field_bytes(self.T) // self.theory.dtype.itemsize
        each *= 8 if self.settings.format == "milc" else 16
        with explained(self.saved_in):
            missing = max(0, self.end - len(list(self.saved_in.glob(f"*.{self.settings.format}"))))
            free = shutil.disk_usage(next(filter(Path.exists, self.saved_in.absolute().parents))).free
        if missing * each > free:
            raise GlueballError(
                f"[save] needs {gigabytes(missing * each)} for {missing:,} more files, but the disk of "
                f"{self.folder} has {gigabytes(free)} free: lower count, or use another folder"
            )
        return f"The {self.end:,} files take {self.end * each / 1e6:,.1f} MB."

    def harvest(self, tuning: SaveTuning, units: int, asked: int | None) -> Harvest:
        """Files need no error bar, so there are never too few samples."""
        return Harvest(min(units * tuning.chains, self.end), FEWEST_SAMPLES)

    def units_for(self, tuning: SaveTuning, configs: int) -> int:
        return math.ceil(configs / tuning.chains)

    def unit_seconds(self, tuning: SaveTuning) -> float:
        sweeps = tuning.thermalisation.sweeps + flow_sweeps(
            intervals_ending_at(tuning.flow_time, xi=self.theory.xi)
        )
        return tuning.chains * sweeps * self.theory.sweep_seconds(self.T)

    def memory(self) -> int:
        lattice, fields = self.parameters.lattice, 3 * max(self._new_chains, _PILOT_CHAINS)
        return fields * self.theory.field_bytes(self.T) + device().flow_bytes(
            lattice.L, self.T, lattice.colours
        )

    def units_to_redo(self, tuning: SaveTuning, records: dict[int, Record]) -> set[int]:
        """The last one, when the count has grown."""
        sizes = {unit: len(record.arrays["config"]) for unit, record in records.items()}
        return {
            unit for unit, size in sizes.items() if size < min(tuning.chains, self.end - unit * tuning.chains)
        }

    def _keep(self, field: Fields, number: int) -> None:
        """A file is never replaced. Where another machine has made it, the unit measures that field."""
        path = configuration_path(self.saved_in, number, self.settings.format)
        if not path.exists():
            save_configurations(field, self.saved_in, number, self.settings.format)
            return
        links = device().fields(reread_links(path, (*field.shape[2:5], self.T)))
        if not np.allclose(links, field[0], rtol=0, atol=_ROUNDING):
            field[0] = links
