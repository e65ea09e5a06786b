"""The stored units of the paper's method, put together into one sample for each top-level configuration."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._interface.job import Arrays, job_name
from glueball._interface.stored import StoredRun, remembered
from glueball._methods.ratios.groups import Group, groups_of
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.names import (
    DRAW_WEIGHT,
    offset_name,
    opening_name,
    orbit_name,
    rest_name,
    squares_name,
    sum_name,
)
from glueball._methods.ratios.sampling.multilevel import (
    Matrices,
    SlabRatios,
    ascend,
    chain,
    mirrored_ratio,
    sector_ratio,
)
from glueball._methods.ratios.settings import Ratios
from glueball._methods.ratios.subtraction.expansion import Expansion, by_order, expand, remainder_of
from glueball._methods.ratios.subtraction.measure import moments_name
from glueball._methods.ratios.subtraction.verdict import judge
from glueball._methods.ratios.units import RatioTuning
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class _Limit:
    configs: int | None


def stored_limit(folder: RunFolder, T: int) -> int | None:
    """How many configurations count."""
    limit = folder.note(_limit_name(T), _Limit)
    return limit.configs if limit else None


def limit_records(folder: RunFolder, T: int, configs: int | None) -> list[Record]:
    """Units make whole groups, so the folder notes how many configurations count. That never falls."""
    samples = ratio_samples(folder, T)
    if configs is not None and samples and samples.configs[-1] >= configs:
        configs = int(samples.configs[-1]) + 1
    return [] if configs == stored_limit(folder, T) else [Record.noting(_limit_name(T), _Limit(configs))]


def _limit_name(T: int) -> str:
    return f"{job_name(RatioJob.method, T)}-limit"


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
    ordered: dict[Channel, Matrices]  # their top-level slabs, as `by_order` gives them

    def is_hopped(self, channel: Channel) -> bool:
        return self.tuning.is_hopped(channel)

    def projected_once(self, channel: Channel) -> NDArray[np.float64]:
        """Samples of Z^(channel)/Z, with the projector in one slab at a time.

        Hops have the vacuum's projector in every other slab, so they give only the full product.
        """
        if self.is_hopped(channel):
            return self.projected_everywhere(channel)
        samples = sector_ratio(self.slabs[str(channel)].once).mean(axis=1)
        if not self.tuning.reweighted:
            return samples
        offset = self.measured[offset_name(channel)] if channel.is_vacuum else 0
        return samples * self.measured[DRAW_WEIGHT] + offset

    def projected_everywhere(self, channel: Channel) -> NDArray[np.float64]:
        """The same with the projector in every slab."""
        samples = self.products[str(channel)] * _product_weights(self.tuning, self.measured, channel.vacuum)
        has_offset = self.tuning.reweighted and not channel.is_vacuum
        return samples + self.measured[offset_name(channel)] if has_offset else samples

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


def ratio_samples(folder: RunFolder, T: int) -> RatioSamples | None:
    """None until a configuration is complete. Those beyond the total that was asked for are left out."""
    if not (stored := RatioJob.stored(folder, T)):
        return None
    tuning = stored.tuning
    groups = [group for group in groups_of(tuning, stored.units) if not group.is_mismatched]
    if not (used := [group for group in groups if group.complete.any()]):
        return None
    configs = np.concatenate([group.configs for group in used])
    kept = np.concatenate([group.complete for group in used]) & (
        configs < (stored_limit(folder, T) or np.inf)
    )
    if not kept.any():
        return None

    measured, families = _measured(tuning, used, kept), list(enumerate(tuning.families))
    sums = _means(used, [n for n, _ in families], sum_name, kept)
    squares = _means(used, [n for n, family in families if family.plan.mirrored], squares_name, kept)
    slabs, products, expansions, ordered = {}, {}, {}, {}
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
        ordered[source.channel] = by_order(sums[name] - sums[rest], sums[rest])
        if rest in squares:
            remainder = mirrored_ratio(sums[rest], squares[rest], walks[name])
        else:
            remainder = remainder_of(ordered[source.channel])
        remainder *= _product_weights(tuning, measured, source.channel.vacuum)
        moments = {d: measured[moments_name(source.channel, d)].astype(float) for d in tuning.levels.annealed}
        assert plan
        copies = math.prod(tuning.levels.samples) * sums[name].shape[-3]  # with the orientations
        expansions[source.channel] = expand(source, plan, tuning.levels.innermost, moments, remainder, copies)
    log_weights = [
        np.concatenate([arrays["log_weights"] for group in groups for _, arrays in group.of_family(n)])
        for n, _ in families
    ]
    return RatioSamples(tuning, configs[kept], measured, slabs, products, log_weights, expansions, ordered)


def _product_weights(tuning: RatioTuning, measured: Arrays, vacuum: Channel) -> np.ndarray | int:
    if tuning.reweighted:
        return measured[DRAW_WEIGHT]
    if tuning.is_hopped(vacuum):
        return measured[opening_name(vacuum)]
    return measured[orbit_name(vacuum)] if tuning.orbit_states else 1


def _means(
    groups: list[Group], families: list[int], array_name: Callable[[str], str], kept: NDArray[np.bool_]
) -> Arrays:
    """Over each slab's walks, indexed [configuration, *levels.shape, ...], for each of their estimates."""
    tuning, means = groups[0].tuning, Arrays()
    levels = tuning.levels
    for number in families:
        family = tuning.families[number]
        places, units = levels.places(family.thickness), [group.of_family(number) for group in groups]
        for name in tuning.estimates(family):
            example = units[0][0][1][array_name(name)]
            shape, dtype = example.shape[1:], np.result_type(example, float)
            totals = np.zeros((len(groups), tuning.slabs_per_group(family), *shape), dtype)
            for total, own in zip(totals, units, strict=True):
                for first, arrays in own:
                    part = arrays[array_name(name)]
                    total[first : first + len(part)] += part
            mean = means.setdefault(name, np.zeros((len(kept), math.prod(levels.shape), *shape), dtype))
            mean[:, places] = totals.reshape(len(kept), len(places), *shape) / family.plan.walks
    return {
        name: mean[kept].reshape(kept.sum(), *levels.shape, *mean.shape[2:]) for name, mean in means.items()
    }


def _measured(tuning: RatioTuning, groups: list[Group], kept: NDArray[np.bool_]) -> Arrays:
    """What has one row for each configuration, averaged over the units of a group that hold it."""
    estimates = [name for family in tuning.families for name in tuning.estimates(family)]
    of_walks = {"walks", "log_weights", *map(sum_name, estimates), *map(squares_name, estimates)}
    found: dict[str, dict[int, list[np.ndarray]]] = {}
    for group in groups:
        for name, values in (item for record in group.units.values() for item in record.arrays.items()):
            if name not in of_walks:
                found.setdefault(name, {}).setdefault(group.number, []).append(values)
    return {
        name: np.concatenate([np.mean(by_group[group.number], axis=0) for group in groups])[kept]
        for name, by_group in found.items()
    }


@remembered
def stored_ratios(run: StoredRun) -> dict[int, RatioSamples]:
    """By time extent, for those that have a complete configuration."""
    found = {T: ratio_samples(run.folder, T) for T in run.parameters.lattice.T}
    return {T: samples for T, samples in found.items() if samples}


@remembered
def ratio_sectors(run: StoredRun) -> list[Sector]:
    """Those of the run file, then the vacuum sectors that it leaves out."""
    sectors = run.parameters.sectors(run.parameters.section(Ratios))
    vacua = dict.fromkeys(Sector.of(sector.vacuum, run.parameters.theory.group) for sector in sectors)
    return sectors + [vacuum for vacuum in vacua if all(vacuum.terms != other.terms for other in sectors)]
