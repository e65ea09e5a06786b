"""Projected two- and three-point functions from the stored samples of the ratios."""

from collections.abc import Iterator, Mapping
from typing import Self

import numpy as np
from pyerrors import Obs

from glueball._fits.window import is_resolved
from glueball._interface.stored import StoredRun, Study
from glueball._methods.correlators.analysis import Correlator, ThreePoint, three_point, two_points
from glueball._methods.correlators.probes import gaps
from glueball._methods.correlators.projected.plan import CorrelatorPlan, Insertion
from glueball._methods.correlators.projected.products import Products, vacuum_insertion
from glueball._methods.correlators.projected.settings import correlator_plans
from glueball._methods.correlators.reporter import CorrelatorReporter
from glueball._methods.ratios.analysis.replicas import configuration_work
from glueball._methods.ratios.samples import RatioSamples, stored_ratios
from glueball._statistics.linear import analysed
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import FEWEST_SAMPLES


class ProjectedReporter(CorrelatorReporter):
    name, symbol = "correlators", "<G||J||G>"
    notes = (
        "C(t) is projected, and the plain correlator is close to C(t) + C(T - t). The finite T biases the "
        "energies and matrix elements where T - t is small."
    )

    @classmethod
    def analyse(cls, study: Study) -> Self:
        return cls(study, _correlators(study))

    @staticmethod
    def sample_numbers(run: StoredRun, T: int) -> list[int]:
        return stored_ratios(run)[T].configs.tolist()


def _correlators(study: Study) -> tuple[Correlator, ...]:
    """Folders are replicas of each other where they have the same operators and top-level slabs."""
    gathered: dict[tuple, tuple[CorrelatorPlan, dict[str, RatioSamples]]] = {}
    work = {}
    for run in study.runs:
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
    return tuple(
        correlator
        for (L, T, slab, _), (plan, replicas) in gathered.items()
        for correlator in _Analysis(L, T, slab, plan, replicas, work).correlators()
    )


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
                [None if values is None else self._over_vacuum(values[:, a]) for values in projected],
                [self._observable(values) for values in plain[..., a].T],
            )
            three = tuple(row[a] for row in inserted)
            first = next((values[:, a] for values in projected if values is not None), plain[:, 0, a])
            pool = self._pool(first)
            place = "ratio", self.L, self.T, self.plan.name, str(label), self.slab
            yield Correlator(*place, len(plain), len(plain), two, three, pool.agreement(pool.evened(first)))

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
            if samples := self.products.three_point(*gaps(t), values, insertion.coupling):
                threes, twos = ([self._observable(own) / self.vacuum for own in part.T] for part in samples)
                yield [
                    three_point(*names, t, three - background * two, analysed(two))
                    for three, two in zip(threes, twos, strict=True)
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
