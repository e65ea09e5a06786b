"""Projected correlators from stored runs, and the matrix elements that they give (docs/correlators.md)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from pyerrors import Obs

from glueball._fits.window import is_resolved
from glueball._interface.stored import StoredRun
from glueball._methods.correlators.matrix_elements import ThreePoint, TwoPoint, three_point, two_points
from glueball._methods.correlators.plan import CorrelatorPlan, Insertion
from glueball._methods.correlators.products import Products, vacuum_insertion
from glueball._methods.correlators.settings import correlator_plans
from glueball._methods.ratios.analysis.replicas import configuration_work
from glueball._methods.ratios.samples import RatioSamples, stored_ratios
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality, analysed
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import FEWEST_SAMPLES


@dataclass(frozen=True)
class Correlator(Doubtful):
    """The correlators of one source operator, with projectors in slabs of thickness `slab`."""

    method: ClassVar[str] = "ratio"  # whose samples it uses, and whose doubts it shares
    L: int
    T: int
    sector: str
    operator: str
    slab: int
    configs: int
    two_point: tuple[TwoPoint, ...]  # indexed by the separation
    three_point: tuple[ThreePoint, ...]
    agreement: Quality | None = None  # the χ² between folders, of the first projected value

    def _sources(self) -> tuple[()]:
        """A doubt on one separation is not one on all."""
        return ()


def analyse_correlators(runs: Sequence[StoredRun]) -> list[Correlator]:
    """Folders are replicas of each other where they have the same operators and top-level slabs."""
    gathered: dict[tuple, tuple[CorrelatorPlan, dict[str, RatioSamples]]] = {}
    work = {}
    for run in runs:
        for T, samples in stored_ratios(run).items():
            work[run.replica_name("ratios", T)] = configuration_work(run, samples)
            for plan in correlator_plans(run.parameters, T) if len(samples.configs) >= FEWEST_SAMPLES else ():
                operators = (
                    plan.channel,
                    plan.source.basis,
                    frozenset(j.probe.channel for j in plan.insertions),
                )
                key = (run.L, T, samples.tuning.levels.thicknesses[-1], operators)
                gathered.setdefault(key, (plan, {}))[1][run.replica_name("ratios", T)] = samples
    return [
        correlator
        for (L, T, slab, _), (plan, replicas) in gathered.items()
        for correlator in _Analysis(L, T, slab, plan, replicas, work).correlators()
    ]


class _Analysis:
    def __init__(
        self,
        L: int,
        T: int,
        slab: int,
        plan: CorrelatorPlan,
        replicas: Mapping[str, RatioSamples],
        work: Mapping[str, float],
    ) -> None:
        self.L, self.T, self.slab, self.plan, self.replicas = L, T, slab, plan, replicas
        self.work = work
        self.vacuum_slabs = np.concatenate(
            [s.slabs[str(plan.channel.vacuum)].once for s in replicas.values()]
        )
        self.vacuum = self._observable(self.vacuum_slabs.real.mean(axis=(1, 2, 3, 4)))
        slabs = np.concatenate([s.slabs[str(plan.channel)].everywhere for s in replicas.values()])
        self.products = Products(self._measured("source"), slabs)

    def correlators(self) -> Iterator[Correlator]:
        plain = self._measured("plain")
        projected = [self.products.two_point(t) for t in range(self.T)]
        inserted = [row for insertion in self.plan.insertions for row in self._three_points(insertion)]
        for a, label in enumerate(self.plan.source.labels):
            two = two_points(
                [self._observable(values) for values in plain[..., a].T],
                [None if values is None else self._over_vacuum(values[:, a]) for values in projected],
            )
            three = tuple(row[a] for row in inserted)
            first = next((values[:, a] for values in projected if values is not None), plain[:, 0, a])
            pool = self._pool(first)
            place = self.L, self.T, self.plan.name, str(label), self.slab
            yield Correlator(*place, len(plain), two, three, pool.agreement(pool.evened(first)))

    def _three_points(self, insertion: Insertion) -> Iterator[list[ThreePoint]]:
        """For each separation, with J half-way, one for each source operator."""
        if not is_resolved(self.vacuum):
            return
        values = self._measured(insertion)
        background: Obs | float = 0.0
        if insertion.probe.channel.is_vacuum:
            background = self._observable(vacuum_insertion(values, self.vacuum_slabs)) / self.vacuum
        names = insertion.name, str(insertion.probe.labels[0])
        for t in range(2 * self.slab, self.T - self.slab + 1):
            gaps = t // 2, t - t // 2
            if samples := self.products.three_point(*gaps, values, insertion.coupling):
                yield [
                    three_point(*names, *gaps, self._over_vacuum(three), self._over_vacuum(two), background)
                    for three, two in zip(samples[0].T, samples[1].T, strict=True)
                ]

    def _measured(self, kind: str | Insertion) -> np.ndarray:
        return np.concatenate([s.measured[self.plan.array_name(kind)] for s in self.replicas.values()])

    def _pool(self, history: np.ndarray) -> Pool:
        ends = np.cumsum([len(samples.configs) for samples in self.replicas.values()])
        return Pool.by_work(dict(zip(self.replicas, np.split(history, ends[:-1]), strict=True)), self.work)

    def _observable(self, history: np.ndarray) -> Obs:
        pool = self._pool(history)
        return pool.observable(pool.evened(history))

    def _over_vacuum(self, history: np.ndarray) -> Obs | None:
        return analysed(self._observable(history) / self.vacuum) if is_resolved(self.vacuum) else None
