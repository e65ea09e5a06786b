"""A job is one method on one lattice: a pilot, then work units that are pure functions of their index."""

import math
import time
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar, get_args

import numpy as np

from glueball._device import device
from glueball._interface.forecast import Harvest, Prospect
from glueball._interface.parameters import Parameters
from glueball._interface.provenance import provenance
from glueball._sampling.sources import EnsembleFiles, chain_ends, save_configurations
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import PILOT_CHAINS, Thermalisation, tune_in_turns, tune_thermalisation
from glueball._store.documents import checksum
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._store.rounds import Checkpoint, once
from glueball._store.typed import as_document, from_document
from glueball._theories.protocol import Fields, Theory

Arrays = dict[str, np.ndarray]
Tuning = TypeVar("Tuning")

_MOST_CONFIGS = 2**40


def job_name(method: str, T: int) -> str:
    return f"{method}-T{T}"


def pilot_name(job: str) -> str:
    return f"{job}-pilot"


def stored_units(folder: RunFolder, job: str) -> dict[int, Record]:
    """In order. If a pilot was lost and came out differently when redone, its old units are left out."""
    pilot = folder.records.get(pilot_name(job))
    expected = pilot and pilot[0].info["tuning_checksum"]
    records = sorted(folder.records.get(job, {}).items())
    return {unit: record for unit, record in records if record.info["tuning_checksum"] == expected}


@dataclass(frozen=True)
class StoredJob(Generic[Tuning]):
    """What a folder holds of a job, once its pilot is done."""

    pilot: Record
    tuning: Tuning
    units: dict[int, Record]  # in order

    @cached_property
    def arrays(self) -> Arrays:
        """Those of all units, joined along the first axis. Empty until a unit is stored."""
        units = [record.arrays for record in self.units.values()]
        return {name: np.concatenate([unit[name] for unit in units]) for name in units[0]} if units else {}


@dataclass(frozen=True)
class Job(Generic[Tuning], ABC):
    """A subclass of `Job[SomeTuning]` has that dataclass as its tuning, which the folder keeps as JSON."""

    method: ClassVar[str]
    sweep_cost: ClassVar[float] = 1.0  # the time of its usual sweep, over that of `theory.update`
    fewest_units: ClassVar[int] = 2  # enough for an error bar, however short the run beside it

    parameters: Parameters
    T: int
    seed: int
    folder: Path | None = None  # None for trials, which leave nothing behind
    files: EnsembleFiles | None = None

    @property
    def name(self) -> str:
        return job_name(self.method, self.T)

    @property
    def theory(self) -> Theory:
        return self.parameters.theory

    @property
    def stream(self) -> Stream:
        return Stream(self.seed) / self.method / self.parameters.lattice.L / self.T

    @property
    def share(self) -> float | None:
        """The part of the time that this job takes beside other methods, or None for an equal part."""
        return None

    @property
    def end(self) -> int | None:
        """The configurations after which it is done, if its section says so, whatever the other jobs make."""
        return None

    @property
    def saved_in(self) -> Path:
        assert self.folder
        return self.folder / "configs" / self.name

    @classmethod
    def tuning_of(cls, pilot: Record) -> Tuning:
        (kind,) = get_args(cls.__orig_bases__[0])  # type: ignore[attr-defined]
        return from_document(kind, pilot.info["tuning"], f"the record {pilot.job}")

    @classmethod
    def stored(cls, folder: RunFolder, T: int) -> StoredJob[Tuning] | None:
        name = job_name(cls.method, T)
        if not (pilot := folder.records.get(pilot_name(name))):
            return None
        return StoredJob(pilot[0], cls.tuning_of(pilot[0]), stored_units(folder, name))

    @abstractmethod
    def pilot(self) -> Tuning: ...

    @abstractmethod
    def unit(self, tuning: Tuning, index: int) -> Arrays | tuple[Arrays, object]:
        """Its arrays, and perhaps a dataclass for its record's info, which `Record.info_as` gives back."""

    @abstractmethod
    def units_for(self, tuning: Tuning, configs: int) -> int:
        """How many units give this many top-level configurations."""

    @abstractmethod
    def unit_seconds(self, tuning: Tuning) -> float:
        """The nominal cost of an average unit."""

    @abstractmethod
    def memory(self) -> int:
        """About the most bytes of fields that one worker holds."""

    def check_start(self) -> None:
        """Raises `GlueballError` for what the pilot is sure to refuse, before anything is written."""
        return

    def checked_size(self, configs: int) -> str | None:
        """A sentence on what that many configurations keep, if it can be much. Raises if there is no room."""
        return None

    def choices(self, tuning: Tuning) -> Iterable[str]:
        """Sentences on what the pilot chose, or must warn of."""
        return ()

    def prospects(self, tuning: Tuning) -> list[Prospect]:
        """Cheap, and from the tuning alone."""
        return []

    def harvest(self, tuning: Tuning, units: int, asked: int | None) -> Harvest:
        """Of the first `units`. By default a configuration is a sample, and only those `asked` for count."""
        most = asked or _MOST_CONFIGS
        configs = bisect_right(range(1, most + 1), units, key=lambda n: self.units_for(tuning, n))
        return Harvest(configs, configs)

    def chain_harvest(self, chains: int, measurements: int) -> Harvest:
        """For a job whose samples are whole Markov chains, or else the user's files."""
        chains = min(chains, len(self.files.paths)) if self.files else chains
        return Harvest(chains * measurements, chains)

    def unit_cycle(self, tuning: Tuning) -> list[float]:
        """The nominal cost of each unit, until they repeat. Their mean is `unit_seconds`."""
        return [self.unit_seconds(tuning)]

    def fewest_side_units(self, tuning: Tuning) -> int:
        """`fewest_units`, unless the tuning decides how many samples a unit has."""
        return self.fewest_units

    def units_to_redo(self, tuning: Tuning, records: dict[int, Record]) -> set[int]:
        """Stored units that will not do as they are."""
        return set()

    def thermalise(
        self, chains: int = PILOT_CHAINS, at_once: int | None = None
    ) -> tuple[Thermalisation, Fields]:
        """With `at_once`, only so many of the chains are held and returned."""
        rng = (self.stream / "pilot").generator()
        sweeps = self.parameters.lattice.thermalisation
        if at_once:
            return once(lambda: tune_in_turns(self.theory, self.T, rng, sweeps, chains, at_once))
        return once(lambda: tune_thermalisation(self.theory, self.T, rng, sweeps, chains))

    def configurations(self, sweeps: int, first: int, count: int, batch: int = 1) -> Fields:
        """The user's files, or the ends of Markov chains of that many sweeps, made in whole batches."""
        if self.files:
            return self.files.read(first, count, self.theory.dtype)
        # One stage, whether or not this process still holds the chains.
        stream = self.stream / "chains"
        return once(lambda: chain_ends(self.theory, self.T, sweeps, stream, first, count, batch))

    def inspect(self, fields: Fields, first: int) -> Arrays:
        """Saves top-level configurations if that was asked for, and measures the monitors on them."""

        def monitors() -> Arrays:
            if (format := self.parameters.ensemble.save) and self.folder:
                save_configurations(fields, self.saved_in, first, format)
            return {f"monitor {name}": values for name, values in self.theory.monitors(fields).items()}

        return once(monitors)


def main_jobs(jobs: Sequence[Job]) -> list[Job]:
    """Those that `--configs` counts for. The others take their `share` of the time beside them.

    Where every job has a share, the first one leads.
    """
    return [job for job in jobs if job.share is None] or list(jobs[:1])


def most_memory(jobs: Iterable[Job]) -> int:
    return max(job.memory() for job in jobs)


@dataclass(frozen=True)
class Task:
    """A job's pilot, or else one of its units, which is given the pilot's record."""

    job: Job
    pilot: Record | None = None
    index: int = 0
    allowance: float = math.inf  # the core-seconds after which it pauses

    @property
    def name(self) -> str:
        """The job of its record."""
        return self.job.name if self.pilot else pilot_name(self.job.name)

    @property
    def origin(self) -> str:
        """A checksum of all that its samples depend on."""
        job, code = self.job, provenance()
        parameters = {
            name: section.model_dump(mode="json", exclude=set(section.free_keys) - {"save"})
            for name, section in job.parameters
            if section
        }
        tuning = self.pilot and self.pilot.info["tuning_checksum"]
        inputs = [job.seed, parameters, job.files and job.files.paths, tuning, self.name, self.index]
        inputs.append(device().batch(job.parameters.lattice.L))
        return checksum({"inputs": inputs, "code": [code["code_version"], code["instruction_set"]]})


def perform(task: Task, should_stop: Callable[[], bool] = lambda: False) -> Record:
    """Raises `Paused` once `should_stop` holds or the allowance is spent, if the job has a folder."""
    job, started = task.job, time.process_time()
    end = started + task.allowance

    def stops() -> bool:
        return should_stop() or time.process_time() >= end

    if job.folder is None:
        arrays, info = _compute(task)
    else:
        checkpoint = Checkpoint(job.folder, task.name, task.index, task.origin, stops)
        started -= checkpoint.earlier_seconds
        with checkpoint.active():
            arrays, info = _compute(task)
    return Record(task.name, task.index, arrays, time.process_time() - started, info | provenance())


def pilot_info(tuning: object) -> dict[str, Any]:
    document = as_document(tuning)
    return {"tuning": document, "tuning_checksum": checksum(document)}


def _compute(task: Task) -> tuple[Arrays, dict[str, Any]]:
    job, pilot = task.job, task.pilot
    if not pilot:
        return {}, pilot_info(job.pilot())
    made = job.unit(job.tuning_of(pilot), task.index)
    arrays, info = (made[0], as_document(made[1])) if isinstance(made, tuple) else (made, {})
    return arrays, info | {"tuning_checksum": pilot.info["tuning_checksum"]}
