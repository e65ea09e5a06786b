"""Projected two- and three-point functions from the stored samples of the ratios."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Self

import numpy as np
from pyerrors import Obs

from glueball._fits.window import is_resolved
from glueball._interface.stored import StoredRun, Study
from glueball._methods.correlators.analysis import (
    Correlator,
    Row,
    ThreePoint,
    TwoPoint,
    three_point,
    two_points,
)
from glueball._methods.correlators.probes import gaps
from glueball._methods.correlators.projected.placements import Placement, placements
from glueball._methods.correlators.projected.plan import CorrelatorPlan, Insertion
from glueball._methods.correlators.projected.samples import CorrelatorSamples
from glueball._methods.correlators.projected.settings import Correlators
from glueball._methods.correlators.reporter import CorrelatorReporter
from glueball._methods.ratios.analysis.replicas import configuration_work
from glueball._methods.ratios.samples import stored_ratios
from glueball._methods.ratios.subtraction.verdict import Subtracted, weigh
from glueball._statistics.linear import analysed
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import FEWEST_SAMPLES

_BEST, _EXACT = range(2)  # the first fields of `Subtracted`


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
    gathered: dict[tuple, tuple[CorrelatorPlan, dict[str, CorrelatorSamples]]] = {}
    work = {}
    for run in study.runs:
        if not (settings := run.parameters.section(Correlators)):
            continue
        for T, samples in stored_ratios(run).items():
            if len(samples.configs) < FEWEST_SAMPLES:
                continue
            name, tiling = run.replica_name("ratios", T), samples.tuning.levels.outermost
            work[name] = configuration_work(run, samples)
            for plan in settings.plans(run.parameters, len(tiling)):
                operators = (
                    plan.channel,
                    plan.source.basis,
                    frozenset(j.probe.channel for j in plan.insertions),
                )
                replicas = gathered.setdefault((run.L, tiling, operators), (plan, {}))[1]
                replicas[name] = CorrelatorSamples(plan, samples)
    return tuple(
        correlator
        for (L, tiling, _), (plan, replicas) in gathered.items()
        for correlator in _Analysis(L, tiling, plan, replicas, work).correlators()
    )


class _Analysis:
    def __init__(
        self,
        L: int,
        tiling: tuple[int, ...],
        plan: CorrelatorPlan,
        replicas: Mapping[str, CorrelatorSamples],
        work: Mapping[str, float],
    ) -> None:
        self.L, self.T, self.tiling, self.plan = L, sum(tiling), tiling, plan
        self.replicas, self.work = replicas, work
        self.vacuum = self._observable(self._joined(lambda own: own.vacuum))

    def correlators(self) -> Iterator[Correlator]:
        plain = self._joined(lambda own: own.measured("plain"))
        projected = [self._function(places) if (places := self._places(t)) else None for t in range(self.T)]
        inserted = [row for insertion in self.plan.insertions for row in self._three_points(insertion)]
        unequal = self.tiling if len(set(self.tiling)) > 1 else None
        for a, label in enumerate(self.plan.source.labels):
            own = [None if values is None else values[..., a] for values in projected]
            first = next((values[:, _EXACT] for values in own if values is not None), plain[:, 0, a])
            pool = self._pool(first)
            place = "ratio", self.L, self.T, self.plan.name, str(label), min(self.tiling)
            rows = self._two_points(own, plain[..., a]), tuple(row[a] for row in inserted)
            agreement = pool.agreement(pool.evened(first))
            yield Correlator(*place, len(plain), len(plain), *rows, agreement, tiling=unequal)

    def _two_points(self, projected: list[np.ndarray | None], plain: np.ndarray) -> tuple[TwoPoint, ...]:
        best: list[Obs | None] = [None] * self.T
        exact, refused = best.copy(), set()
        for t, values in enumerate(projected):
            if values is not None and is_resolved(self.vacuum):
                best[t], subtracted = (self._over_vacuum(values[:, which]) for which in (_EXACT, _BEST))
                if self._may_subtract(self._places(t), values, subtracted):
                    best[t], exact[t] = subtracted, best[t]
                elif _has_subtraction(values):
                    refused.add(t)
        return tuple(
            _unsubtracted(row)
            if row.t in refused or (row.t + 1 in refused and row.energy is not None)
            else row
            for row in two_points(best, [self._observable(values) for values in plain.T], exact)
        )

    def _three_points(self, insertion: Insertion) -> Iterator[list[ThreePoint]]:
        """For each separation, with J half-way, one for each source operator."""
        if not is_resolved(self.vacuum):
            return
        backgrounds = [0 * self.vacuum] * 2
        if insertion.probe.channel.is_vacuum:
            backgrounds = [*map(self._over_vacuum, self._joined(lambda own: own.background(insertion)).T)]
        best, exact = (background.value for background in backgrounds)
        shifts = np.array([best, exact, best, best])[:, None]

        def row(
            t: int, places: Mapping[Placement, float], connected: np.ndarray, two: np.ndarray
        ) -> ThreePoint:
            def estimate(which: int) -> ThreePoint:
                over, under = self._over_vacuum(connected[:, which]), self._over_vacuum(two[:, which])
                over -= (backgrounds[which] - backgrounds[which].value) * under
                return three_point(insertion.name, str(insertion.probe.labels[0]), t, over, under)

            subtracted, unsubtracted = estimate(_BEST), estimate(_EXACT)
            checks = (connected, subtracted.correlator), (two, self._over_vacuum(two[:, _BEST]))
            if all(self._may_subtract(places, *check) for check in checks):
                return replace(subtracted, unsubtracted=unsubtracted.matrix_element)
            return _unsubtracted(unsubtracted) if _has_subtraction(two) else unsubtracted

        for t in range(self.T - min(self.tiling) + 1):
            # A reflection in time swaps the gaps and leaves the value alone.
            found = self._places(*gaps(t)) | self._places(*gaps(t)[::-1])
            if places := {place: weight / sum(found.values()) for place, weight in found.items()}:
                twos = self._function(places)
                threes = self._function(places, insertion) - shifts * twos
                yield [row(t, places, threes[..., a], twos[..., a]) for a in range(twos.shape[-1])]

    def _may_subtract(self, places: Mapping[Placement, float], values: np.ndarray, result: Obs) -> bool:
        """`result` is what the subtracted `values` give, over the vacuum sector."""
        samples = Subtracted(*self._pool(values[:, _BEST]).evened(values).T)
        wrapping = max(own.wrapping() for own in self.replicas.values())
        scatter = max(own.scatter(places) for own in self.replicas.values())
        error = float(result.dvalue * self.vacuum.value)
        return _has_subtraction(values) and not weigh(samples, wrapping, scatter, error).objection

    def _places(self, *distances: int) -> dict[Placement, float]:
        return placements(self.tiling, distances, self.plan.source.theory.xi)

    def _function(self, places: Mapping[Placement, float], insertion: Insertion | None = None) -> np.ndarray:
        return self._joined(lambda own: own.function(places, insertion))

    def _joined(self, quantity: Callable[[CorrelatorSamples], np.ndarray]) -> np.ndarray:
        return np.concatenate([quantity(own) for own in self.replicas.values()])

    def _pool(self, history: np.ndarray) -> Pool:
        ends = np.cumsum([len(own.vacuum) for own in self.replicas.values()])
        return Pool.by_work(dict(zip(self.replicas, np.split(history, ends[:-1]), strict=True)), self.work)

    def _observable(self, history: np.ndarray) -> Obs:
        pool = self._pool(history)
        return pool.observable(pool.evened(history))

    def _over_vacuum(self, history: np.ndarray) -> Obs:
        return analysed(self._observable(history) / self.vacuum)


def _has_subtraction(values: np.ndarray) -> bool:
    return bool(Subtracted(*values.T).known.any())


def _unsubtracted(row: Row) -> Row:
    text = (
        "subtraction is not used, since it neglects too much or disagrees with the exact estimate, and "
        "without it a short run tends to come out low, with too small an error"
    )
    return replace(row, doubts=(*row.doubts, text))
