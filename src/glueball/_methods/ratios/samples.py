"""The stored units of the paper's method, put together into one sample for each top-level configuration."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._interface.job import job_name, stored_tuning, stored_units
from glueball._interface.stored import StoredRun, remembered
from glueball._methods.ratios.names import opening_name, orbit_name, rest_name
from glueball._methods.ratios.sampling.multilevel import (
    SlabRatios,
    ascend,
    chain,
    mirrored_ratio,
    sector_ratio,
)
from glueball._methods.ratios.settings import Ratios
from glueball._methods.ratios.subtraction.expansion import Expansion, expand, remainder_of
from glueball._methods.ratios.subtraction.measure import moments_name
from glueball._methods.ratios.subtraction.verdict import judge
from glueball._methods.ratios.units import RatioTuning, by_group, is_mismatched
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector

# Format 1 chose its configurations, and stored a weight and corrections for that.
CHOICE_WEIGHT = "guide weight"


def _correction_name(channel: Channel | None) -> str:
    return f"guide {channel or 'vacuum'}"


def _product_weights(measured: dict[str, np.ndarray], vacuum: Channel) -> np.ndarray | int:
    """A run has at most one of the three kinds."""
    names = CHOICE_WEIGHT, opening_name(vacuum), orbit_name(vacuum)
    return next((measured[name] for name in names if name in measured), 1)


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
    products: dict[str, NDArray[np.float64]]  # by channel, before any weight
    log_weights: list[NDArray[np.float32]]  # [walk, leg], for each family; of incomplete configurations too
    expansions: dict[Channel, Expansion]  # of the subtracted channels

    def is_hopped(self, channel: Channel) -> bool:
        return opening_name(channel.vacuum) in self.measured

    def projected_once(self, channel: Channel) -> NDArray[np.float64]:
        """Samples of Z^(channel)/Z, with the projector in one slab at a time.

        Hops have the vacuum's projector in every other slab, so they give only the full product.
        """
        if self.is_hopped(channel):
            return self.projected_everywhere(channel)
        samples = sector_ratio(self.slabs[str(channel)].once).mean(axis=1) * self.measured.get(
            CHOICE_WEIGHT, 1
        )
        return samples + (self.measured.get(_correction_name(None), 0) if channel.is_vacuum else 0)

    def projected_everywhere(self, channel: Channel) -> NDArray[np.float64]:
        """The same with the projector in every slab."""
        weights = _product_weights(self.measured, channel.vacuum)
        return self.products[str(channel)] * weights + self.measured.get(_correction_name(channel), 0)

    def channel_ratio(self, channel: Channel) -> NDArray[np.float64]:
        """Further projectors add only noise where the vacuum is not projected out."""
        return self.projected_once(channel) if channel.is_vacuum else self.projected_everywhere(channel)

    def plain(self, sector: Sector) -> NDArray[np.float64]:
        """Samples of Z^(sector)/Z, with no approximation."""
        return np.sum([weight * self.channel_ratio(channel) for channel, weight in sector.terms], axis=0)

    def expansion(self, sector: Sector) -> Expansion | None:
        return self.expansions.get(sector.lone_channel) if sector.lone_channel else None

    def subtracted(self, sector: Sector) -> NDArray[np.float64]:
        """The same with subtraction, where this run has it."""
        if expansion := self.expansion(sector):
            return expansion.known * self.channel_ratio(sector.vacuum) + expansion.remainder
        return self.plain(sector)

    def ratio(self, sector: Sector) -> NDArray[np.float64]:
        """The better of the two, as this folder alone judges it."""
        verdict = judge([self], sector)
        return self.subtracted(sector) if verdict and not verdict.objection else self.plain(sector)


def ratio_samples(folder: RunFolder, job: str) -> RatioSamples | None:
    """None until a configuration is complete. Those beyond the total that was asked for are left out."""
    if not (stored := stored_tuning(folder, job)):
        return None
    tuning = RatioTuning.from_json(stored)
    groups = [group for group in by_group(stored_units(folder, job).values()) if not is_mismatched(group)]
    complete = np.array([_complete(tuning, group) for group in groups], bool)
    used = [group for group, marks in zip(groups, complete, strict=True) if marks.any()]
    if not used:
        return None
    configs = np.add.outer([g[0].info["first_config"] for g in used], range(tuning.configs_per_group)).ravel()
    kept = complete[complete.any(axis=1)].ravel() & (configs < (stored_limit(folder, job) or np.inf))
    if not kept.any():
        return None

    measured = _measured(used, kept)
    sums = _means(tuning, used, "sum ", kept)
    squares = _means(tuning, used, "squares ", kept)
    slabs, products, expansions = {}, {}, {}
    walks = {channel: family.plan.walks for family in tuning.families for channel in family.channels}
    for name in walks:
        slabs[name] = ascend(sums[name])
        if name in squares:
            products[name] = mirrored_ratio(sums[name], squares[name], walks[name])
        else:
            products[name] = sector_ratio(chain(slabs[name].everywhere.swapaxes(0, 1)))
    plan = tuning.subtraction
    for source in plan.sources if plan else ():
        name, rest = str(source.channel), rest_name(source.channel)
        if rest in squares:
            remainder = mirrored_ratio(sums[rest], squares[rest], walks[name])
        else:
            remainder = remainder_of(sums[name] - sums[rest], sums[rest])
        remainder *= _product_weights(measured, source.channel.vacuum)
        moments = {d: measured[moments_name(source.channel, d)].astype(float) for d in tuning.levels.annealed}
        assert plan
        expansions[source.channel] = expand(source, plan, tuning.levels.innermost, moments, remainder)
    records = [record for group in groups for record in group]
    log_weights = [np.concatenate(_arrays(records, n, "log_weights")) for n in range(len(tuning.families))]
    return RatioSamples(tuning, configs[kept], measured, slabs, products, log_weights, expansions)


def _complete(tuning: RatioTuning, group: list[Record]) -> NDArray[np.bool_]:
    """Which configurations of a group, even an unfinished one, have all that their sample needs."""
    parts = {record.unit % tuning.units_per_group for record in group}
    shared = {0, *range(len(tuning.parts), tuning.units_per_group)}
    complete = np.full(tuning.configs_per_group, shared <= parts)
    for part in set(range(len(tuning.parts))) - parts:
        number, rows = tuning.parts[part]
        family = tuning.families[number]
        walks = family.plan.walks * len(tuning.levels.places(family.thickness))
        complete[rows.start // walks : math.ceil(rows.stop / walks)] = False
    return complete


def _arrays(records: Iterable[Record], family: int, name: str) -> list[np.ndarray]:
    return [record.arrays[name] for record in records if record.info.get("family") == family]


def _means(
    tuning: RatioTuning, groups: list[list[Record]], prefix: str, kept: NDArray[np.bool_]
) -> dict[str, np.ndarray]:
    """Over each slab's walks, indexed [configuration, *levels.shape, ...], by the name after the prefix."""
    levels, size = tuning.levels, tuning.configs_per_group
    means: dict[str, np.ndarray] = {}
    for number, family in enumerate(tuning.families):
        places, per_group = levels.places(family.thickness), tuning.slabs_per_group(family)
        units = [
            (n, unit) for n, group in enumerate(groups) for unit in group if unit.info.get("family") == number
        ]
        for name, example in units[0][1].arrays.items():
            if not name.startswith(prefix):
                continue
            totals = np.zeros((len(groups), per_group, *example.shape[1:]), np.result_type(example, float))
            for n, unit in units:
                first, part = unit.info["first_slab"] % per_group, unit.arrays[name]
                totals[n, first : first + len(part)] += part
            empty = np.zeros((len(groups) * size, math.prod(levels.shape), *example.shape[1:]), totals.dtype)
            by_slab = totals.reshape(len(empty), len(places), *example.shape[1:]) / family.plan.walks
            means.setdefault(name.removeprefix(prefix), empty)[:, places] = by_slab
    return {
        name: mean[kept].reshape(kept.sum(), *levels.shape, *mean.shape[2:]) for name, mean in means.items()
    }


def _measured(groups: list[list[Record]], kept: NDArray[np.bool_]) -> dict[str, np.ndarray]:
    """What has one row for each configuration, averaged over the units of a group that hold it."""
    found: dict[str, dict[int, list[np.ndarray]]] = {}
    for number, group in enumerate(groups):
        for name, values in (item for record in group for item in record.arrays.items()):
            if name not in ("walks", "log_weights") and not name.startswith(("sum ", "squares ")):
                found.setdefault(name, {}).setdefault(number, []).append(values)
    measured = {}
    for name, by_number in found.items():
        # A continued folder of format 1 has corrections for its older groups alone.
        absent = [np.zeros_like(next(iter(by_number.values()))[0])]
        measured[name] = np.concatenate(
            [np.mean(by_number.get(n, absent), axis=0) for n in range(len(groups))]
        )[kept]
    return measured


@remembered
def stored_ratios(run: StoredRun) -> dict[int, RatioSamples]:
    """By time extent, for those that have a complete configuration."""
    found = {T: ratio_samples(run.folder, job_name("ratios", T)) for T in run.parameters.lattice.T}
    return {T: samples for T, samples in found.items() if samples}


@remembered
def ratio_sectors(run: StoredRun) -> list[Sector]:
    """Those of the run file, then the vacuum sectors that it leaves out."""
    sectors = run.parameters.sectors(run.parameters.section(Ratios))
    vacua = dict.fromkeys(Sector.of(sector.vacuum, run.parameters.theory.group) for sector in sectors)
    return sectors + [vacuum for vacuum in vacua if all(vacuum.terms != other.terms for other in sectors)]
