"""Two- and three-point functions from the stored products of neighbouring slabs."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from glueball._interface.checks import ensemble_warnings
from glueball._interface.job import StoredJob
from glueball._interface.stored import StoredRun, Study, remembered
from glueball._methods.correlators.analysis import Correlator, three_point, two_points
from glueball._methods.correlators.probes import Probe, gaps
from glueball._methods.correlators.reporter import CorrelatorReporter, place_of
from glueball._methods.correlators.two_level.job import MatrixElementJob, TwoLevelTuning, products_name
from glueball._methods.correlators.two_level.sampling import Real, measurement_sweeps
from glueball._methods.correlators.two_level.settings import MatrixElements
from glueball._statistics.doubts import Doubt, doubts_on
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import ENOUGH_SAMPLES

_METHOD = MatrixElementJob.method
# The weights of the action's spatial and temporal terms.
INSERTIONS = {"action": (1, 1), "spatial": (1, 0), "temporal": (0, 1)}
_LARGEST_BACKWARD_OVER_ERROR = 0.5


class TwoLevelReporter(CorrelatorReporter):
    name, symbol, headline = _METHOD, "<G|J|G>", "action"
    notes = (
        "The correlators are exact, and use no annealing. J is the action density less its vacuum value, or "
        "its spatial or temporal terms alone, each with its weight and its rectangles. dE/dbeta holds xi and "
        "u_s fixed."
    )

    @classmethod
    def analyse(cls, study: Study) -> Self:
        return cls(study, _correlators(study))

    @staticmethod
    def sample_numbers(run: StoredRun, T: int) -> list[int]:
        return list(range(_chains(_stored(run)[T])))

    def warnings(self) -> Iterator[str | Doubt]:
        for run in self.study.runs:
            for T in run.parameters.lattice.T if run.parameters.section(MatrixElements) else ():
                if chains := _stored(run).get(T):
                    numbers = np.arange(_chains(chains))
                    texts = ensemble_warnings(run, T, chains.tuning.thermalisation, numbers, chains.arrays)
                    yield from doubts_on(texts, method=_METHOD, L=run.L, T=T)
                else:
                    yield f"{run.folder.path} has no samples of matrix elements at T = {T}: run for longer"
        yield from super().warnings()
        for result in self.correlators:
            yield from _doubts(result)

    @staticmethod
    def arrays(run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        for T, chains in _stored(run).items():
            yield from ((f"{_METHOD}/T{T}/{name}", values) for name, values in chains.arrays.items())


@remembered
def _stored(run: StoredRun) -> dict[int, StoredJob[TwoLevelTuning]]:
    """By time extent, for those that have samples."""
    jobs = {T: MatrixElementJob.stored(run.folder, T) for T in run.parameters.lattice.T}
    return {T: job for T, job in jobs.items() if job and job.units}


def _chains(job: StoredJob[TwoLevelTuning]) -> int:
    return len(job.units) * job.tuning.chains


def _correlators(study: Study) -> tuple[Correlator, ...]:
    """Folders are replicas of each other where they have the same operators and slabs."""
    gathered: dict[tuple, tuple[str, Probe, list[StoredRun]]] = {}
    for run in study.runs:
        for T in _stored(run):
            settings = run.parameters.required(MatrixElements)
            for name, probe in settings.probes(run.parameters).items():
                key = T, settings.thickness(run.parameters), run.L, probe.channel, probe.basis
                gathered.setdefault(key, (name, probe, []))[2].append(run)
    return tuple(row for (T, slab, *_), own in gathered.items() for row in _results(T, slab, *own))


def _results(T: int, slab: int, sector: str, probe: Probe, runs: list[StoredRun]) -> Iterator[Correlator]:
    L, beta = runs[0].L, runs[0].action.beta
    replicas = {run.replica_name(_METHOD, T): _stored(run)[T] for run in runs}
    products = {name: own.arrays[products_name(probe.channel)] for name, own in replicas.items()}
    work = {
        name: own.tuning.measurements * measurement_sweeps(slab, own.tuning.sub_averages, probe.theory.xi)
        for name, own in replicas.items()
    }
    pool = Pool.by_work({name: own[:, 0, -1, -2, -2] for name, own in products.items()}, work)
    samples = connected(
        pool.evened(np.concatenate(list(products.values()))), has_vacuum_value=probe.channel.is_vacuum
    )
    configs = sum(_chains(own) * own.tuning.measurements for own in replicas.values())
    for a, label in enumerate(probe.labels):
        two = [pool.observable(history) for history in samples[:, 0, :, a].T]
        three = tuple(
            three_point(
                *(name, name, t, pool.observable(samples[:, 1:, t, a] @ weights / L**1.5), two[t]),
                to_slope=L**1.5 / beta if beta and name == "action" else None,
            )
            for name, weights in INSERTIONS.items()
            for t in range(2, len(two))
        )
        rows = two_points(two)
        energies = [row.energy.value for row in rows if row.energy is not None]
        yield Correlator(
            *(_METHOD, L, T, sector, str(label), slab, len(samples), configs, rows, three),
            agreement=pool.agreement(samples[:, 0, -1, a]),
            backward=float(np.exp(-energies[-1] * (T - 2 * rows[-1].t))) if energies else None,
        )


def connected(products: Real, *, has_vacuum_value: bool) -> Real:
    """From `sample_products`, samples [chain, insertion, t, operator] with the vacuum values taken out.

    They are linearised about the means, so that their scatter holds the errors of those values too.
    """
    own, mixed, constant = (
        np.einsum("...aa->...a", products)[..., :-1],
        products[..., :-1, -1],
        products[..., -1:, -1],
    )
    value = mixed[:, 0].mean(axis=0) * has_vacuum_value
    own, mixed = own - 2 * value * mixed + value**2 * constant, mixed - value * constant
    background = constant[:, 1:].mean(axis=0)
    three = own[:, 1:] - background * own[:, :1] - (constant[:, 1:] - background) * own[:, :1].mean(axis=0)
    if has_vacuum_value:
        three -= 2 * mixed[:, :1] * mixed[:, 1:].mean(axis=0)
    return np.concatenate([own[:, :1], three], axis=1)


def _doubts(result: Correlator) -> Iterator[Doubt]:
    where, place = f"at L = {result.L}, T = {result.T}", place_of(result)
    if result.chains < ENOUGH_SAMPLES:
        text = (
            f"too few chains {where} ({result.chains}) for the errors of the matrix elements to be "
            f"reliable: run until there are {ENOUGH_SAMPLES} or more"
        )
        yield Doubt(text, **place)
    t, last = result.two_point[-1].t, result.two_point[-1].correlator
    if last is not None and (result.backward or 0) * last.value > _LARGEST_BACKWARD_OVER_ERROR * last.dvalue:
        text = (
            f"in {result.sector} {where}, the state that runs round the back of the lattice biases the "
            f"matrix elements that use C({t}) by over half its error: use a larger T"
        )
        t1, t2 = gaps(t)
        for rows in ({"t": t - 1}, {"t": t}, {"t1": t1, "t2": t2}):
            yield Doubt(text, **place, **rows)
