"""Effective amplitudes and matrix elements from stored runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from pyerrors import Obs

from glueball._interface.stored import StoredRun, Study, remembered
from glueball._methods.correlators.matrix_elements import three_point, two_points
from glueball._methods.correlators.plan import Probe
from glueball._methods.matrix_elements.job import MatrixElementJob, products_name
from glueball._methods.matrix_elements.samples import connected, stored_chains
from glueball._methods.matrix_elements.sampling import gaps, measurement_sweeps
from glueball._methods.matrix_elements.settings import MatrixElements
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality, analysed
from glueball._statistics.pooling import Pool

# The weights of the action's spatial and temporal terms.
INSERTIONS = {"action": (1, 1), "spatial": (1, 0), "temporal": (0, 1)}


@dataclass(frozen=True)
class Amplitude(Doubtful):
    """`energy` is ln C(t)/C(t+1), and `amplitude` is |⟨0|O|G⟩|. They need two resolved C that fall.

    One chain carries at most `largest_share` of C(t), and `amplitude_share` of either C.
    """

    t: int
    correlator: Obs
    energy: Obs | None
    amplitude: Obs | None
    largest_share: float | None
    amplitude_share: float | None


@dataclass(frozen=True)
class Element(Doubtful):
    """⟨G|J|G⟩, with J set t1 after the source and t2 before the sink. None unless C(t1 + t2) is resolved.

    `slope` is dE/dβ, for the whole action of a gauge theory. One chain carries at most `largest_share` of the
    three-point `correlator` or of C.
    """

    insertion: str
    t1: int
    t2: int
    correlator: Obs
    matrix_element: Obs | None
    slope: Obs | None
    largest_share: float | None


@dataclass(frozen=True)
class SourceResults(Doubtful):
    """All that one source operator gives on one lattice."""

    method: ClassVar[str] = MatrixElementJob.method
    L: int
    T: int
    sector: str
    operator: str
    slab: int
    chains: int
    configs: int
    two_point: tuple[Amplitude, ...]  # indexed by the separation
    three_point: tuple[Element, ...]
    backward: float | None  # about the part of the last C(t) that has run round the back of the lattice
    agreement: Quality | None  # the χ² between folders, of that C(t)

    def _sources(self) -> tuple[()]:
        """A doubt on one separation is not one on all."""
        return ()


@remembered
def analyse_sources(study: Study) -> tuple[SourceResults, ...]:
    """Folders are replicas of each other where they have the same operators and slabs."""
    gathered: dict[tuple, tuple[str, Probe, list[StoredRun]]] = {}
    for run in study.runs:
        for T in stored_chains(run):
            settings = run.parameters.required(MatrixElements)
            for name, probe in settings.probes(run.parameters).items():
                key = T, settings.slab, run.L, probe.channel, probe.basis
                gathered.setdefault(key, (name, probe, []))[2].append(run)
    return tuple(row for (T, slab, *_), own in gathered.items() for row in _results(T, slab, *own))


def _results(T: int, slab: int, sector: str, probe: Probe, runs: list[StoredRun]) -> Iterator[SourceResults]:
    L, beta = runs[0].L, runs[0].beta
    replicas = {run.replica_name(MatrixElementJob.method, T): stored_chains(run)[T] for run in runs}
    products = {name: own.arrays[products_name(probe.channel)] for name, own in replicas.items()}
    work = {
        name: own.measurements * measurement_sweeps(slab, own.sub_averages) for name, own in replicas.items()
    }
    pool = Pool.by_work({name: own[:, 0, -1, -2, -2] for name, own in products.items()}, work)
    samples = connected(
        pool.evened(np.concatenate(list(products.values()))), has_vacuum_value=probe.channel.is_vacuum
    )
    configs = sum(own.count * own.measurements for own in replicas.values())
    for a, label in enumerate(probe.labels):
        two = [pool.observable(history) for history in samples[:, 0, :, a].T]
        elements = []
        for name, weights in INSERTIONS.items():
            for t in range(2, len(two)):
                three = pool.observable(samples[:, 1:, t, a] @ weights / L**1.5)
                row = three_point(name, name, *gaps(t), three, two[t], 0.0)
                element, slope = row.matrix_element, None
                if beta and name == "action" and element is not None:
                    slope = analysed(element * L**1.5 / beta)
                numbers = row.projected, element, slope, row.largest_share
                elements.append(Element(name, *gaps(t), *numbers, doubts=row.doubts))
        amplitudes = tuple(
            Amplitude(
                *(row.t, two[row.t], row.energy, row.amplitude, row.largest_share, row.amplitude_share),
                doubts=row.doubts,
            )
            for row in two_points([], two)
        )
        energies = [row.energy.value for row in amplitudes if row.energy is not None]
        backward = float(np.exp(-energies[-1] * (T - 2 * amplitudes[-1].t))) if energies else None
        yield SourceResults(
            *(L, T, sector, str(label), slab, len(samples), configs, amplitudes, tuple(elements)),
            backward,
            pool.agreement(samples[:, 0, -1, a]),
        )
