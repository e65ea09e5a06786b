"""The stored units of the paper's method, put together into one sample for each top-level configuration."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._interface.job import job_name, stored_tuning, stored_units
from glueball._interface.stored import StoredRun, remembered
from glueball._methods.ratios.sampling.guide import GUIDE_WEIGHT, correction_name
from glueball._methods.ratios.sampling.multilevel import (
    SlabRatios,
    ascend,
    chain,
    mirrored_ratio,
    sector_ratio,
)
from glueball._methods.ratios.settings import Ratios
from glueball._methods.ratios.units import RatioTuning, by_group, is_mismatched
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector


def limit_name(job: str) -> str:
    return f"{job}-limit"


def stored_limit(folder: RunFolder, job: str) -> int | None:
    record = folder.records.get(limit_name(job))
    return record[0].info["configs"] if record else None


@dataclass(frozen=True)
class RatioSamples:
    """The first axis of every array runs over the complete configurations, which `configs` numbers."""

    tuning: RatioTuning
    configs: NDArray[np.int64]
    measured: dict[str, np.ndarray]  # on the configurations themselves
    slabs: dict[str, SlabRatios]  # by channel
    products: dict[str, NDArray[np.float64]]  # by channel, before the guide
    log_weights: list[NDArray[np.float32]]  # [walk, leg], for each family; of incomplete configurations too

    def projected_once(self, channel: Channel) -> NDArray[np.float64]:
        """Samples of Z^(channel)/Z, with the projector in one slab at a time."""
        samples = sector_ratio(self.slabs[str(channel)].once).mean(axis=1) * self.measured.get(
            GUIDE_WEIGHT, 1
        )
        return samples + (self.measured.get(correction_name(None), 0) if channel.is_vacuum else 0)

    def projected_everywhere(self, channel: Channel) -> NDArray[np.float64]:
        """The same with the projector in every slab."""
        samples = self.products[str(channel)]
        return samples * self.measured.get(GUIDE_WEIGHT, 1) + self.measured.get(correction_name(channel), 0)

    def channel_ratio(self, channel: Channel) -> NDArray[np.float64]:
        """Further projectors add only noise where the vacuum is not projected out."""
        return self.projected_once(channel) if channel.is_vacuum else self.projected_everywhere(channel)

    def ratio(self, sector: Sector) -> NDArray[np.float64]:
        """Samples of Z^(sector)/Z."""
        return np.sum([weight * self.channel_ratio(channel) for channel, weight in sector.terms], axis=0)


def ratio_samples(folder: RunFolder, job: str) -> RatioSamples | None:
    """None until a configuration is complete. Those beyond the total that was asked for are left out."""
    groups = by_group(stored_units(folder, job).values())
    records = [record for group in groups if not is_mismatched(group) for record in group]
    stored = stored_tuning(folder, job)
    if not (stored and records):
        return None
    tuning = RatioTuning.from_json(stored)
    count = records[-1].info["first_config"] + tuning.configs_per_group
    complete = np.ones(count, dtype=bool)
    if limit := stored_limit(folder, job):
        complete[limit:] = False

    own = [[record for record in records if record.info["family"] == n] for n in range(len(tuning.families))]
    if not all(own):
        return None
    shape = (count, *tuning.levels.shape)
    for family, units in zip(tuning.families, own, strict=True):
        complete &= (_totals(units, "walks", shape) == family.plan.walks).reshape(count, -1).all(axis=1)
    if not complete.any():
        return None
    configs = np.flatnonzero(complete)

    slabs, products = {}, {}
    for family, units in zip(tuning.families, own, strict=True):
        walks = family.plan.walks
        for channel in family.channels:
            slabs[channel] = ascend(_totals(units, f"sum {channel}", shape)[configs] / walks)
            if family.plan.parting_sweeps:
                squares = _totals(units, f"squares {channel}", shape)[configs] / walks
                products[channel] = mirrored_ratio(slabs[channel].everywhere, squares, walks)
            else:
                products[channel] = sector_ratio(chain(slabs[channel].everywhere.swapaxes(0, 1)))
    log_weights = [np.concatenate([unit.arrays["log_weights"] for unit in units]) for units in own]
    return RatioSamples(tuning, configs, _measured(records, count, configs), slabs, products, log_weights)


def _totals(records: list[Record], name: str, shape: tuple[int, ...]) -> np.ndarray:
    """Adds up, for each of the thinnest slabs, what the units hold of it."""
    example = records[0].arrays[name]
    totals = np.zeros((math.prod(shape), *example.shape[1:]), np.result_type(example, float))
    for record in records:
        first, part = record.info["first_slab"], record.arrays[name]
        totals[first : first + len(part)] += part
    return totals.reshape(*shape, *example.shape[1:])


def _measured(records: list[Record], count: int, configs: NDArray[np.int64]) -> dict[str, np.ndarray]:
    measured: dict[str, np.ndarray] = {}
    for record in records:
        first = record.info["first_config"]
        for name, values in record.arrays.items():
            if name not in ("walks", "log_weights") and not name.startswith(("sum ", "squares ")):
                if name not in measured:
                    measured[name] = np.zeros((count, *values.shape[1:]), values.dtype)
                measured[name][first : first + len(values)] = values
    return {name: values[configs] for name, values in measured.items()}


@remembered
def stored_ratios(run: StoredRun) -> dict[int, RatioSamples]:
    """By time extent, for those that have a complete configuration."""
    found = {T: ratio_samples(run.folder, job_name("ratios", T)) for T in run.parameters.lattice.T}
    return {T: samples for T, samples in found.items() if samples}


@remembered
def ratio_sectors(run: StoredRun) -> list[Sector]:
    """Those of the run file, then the vacuum sectors that it leaves out."""
    sectors = run.parameters.sectors(run.parameters.section(Ratios))
    vacua = dict.fromkeys(Sector.of(sector.vacuum) for sector in sectors)
    return sectors + [vacuum for vacuum in vacua if all(vacuum.terms != other.terms for other in sectors)]
