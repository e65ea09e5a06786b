"""How a scan's time is shared. The jobs are fakes whose units take no real time."""

import heapq
import math
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import glueball
from glueball._interface.job import Job, perform
from glueball._interface.stored import StoredRun
from glueball._methods.variational.sharing import ContinuumSharing, continuum_sharing, units_short
from glueball._methods.variational.tuning import VariationalTuning
from glueball._runs.parsing import load_request
from glueball._runs.scan import shares as shares_module
from glueball._runs.scan.schedule import Part, ScanSchedule
from glueball._runs.scan.shares import Analysis, Shares
from glueball._runs.schedule import Schedule
from glueball._statistics.allocation import intercept_shares
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._store.scan import ScanFolder

SECTORS = ["A1++", "p=0,0,0 e=1,0,0"]
# For each beta: a²σ, the seconds of a unit, and the variance of M/√σ from one unit.
LATTICES = {5.7: (0.15, 10, 0.1), 5.8: (0.1, 20, 0.3), 5.9: (0.068, 40, 0.4), 6.05: (0.04, 90, 1.0)}
X, SECONDS, VARIANCES = np.array(list(LATTICES.values())).T
ANALYSIS_SECONDS = 8.0


def runs_of(beta, sectors=SECTORS, **keys):
    variational = {"sectors": sectors, **keys}
    return load_request({"lattice": {"beta": beta, "L": 2, "T": 4}, "variational": variational}).runs


@dataclass(frozen=True)
class FakeJob(Job[VariationalTuning]):
    method = "variational"

    def pilot(self):
        return VariationalTuning(blocking=0, sweeps=1, measurements=1, chains=1)

    def unit(self, tuning, index):
        return {"plaquette": np.zeros(1)}

    def units_for(self, tuning, configs):
        return configs

    def unit_seconds(self, tuning):
        return 1.0  # far off, so that only measured seconds give the right shares

    def memory(self):
        return 0


class FakeSharing(ContinuumSharing):
    """It knows each variance only as well as that many chains would."""

    def __init__(self):
        self.rng = np.random.default_rng(1)

    def noise(self, run):
        x, seconds, variance = LATTICES[run.action.beta]
        chains = len(run.folder.records["variational-T4"])
        measured = {
            "energy": 3.0,
            "variance_seconds": variance * seconds * self.rng.chisquare(chains) / chains,
        }
        return {"beta": run.action.beta, "L": 2, "T": 4, "a2_sigma": x, "sectors": {"A1++": measured}}


def fake_runs():
    return [StoredRun(RunFolder(Path(str(run.lattice.beta)), {}), run) for run in runs_of(list(LATTICES))]


def simulated(core_hours, sharing, workers=4, scan=None, runs=None):
    """The chains of each lattice, and the seconds of all analyses."""
    runs = {run.action.beta: run for run in runs or fake_runs()}
    parts = {
        beta: Part(Schedule([FakeJob(run.parameters, 4, 1)], run.folder, None), lambda r=run: units_short(r))
        for beta, run in runs.items()
    }
    shares = Shares(list(runs.values()), sharing, scan)
    schedule = ScanSchedule(list(parts.values()), shares, 3600 * core_hours, workers)
    now, analysing, in_flight, order = 0.0, 0.0, [], count()
    while True:
        while len(in_flight) < workers and (task := schedule.next_task()):
            is_analysis = isinstance(task, Analysis)
            seconds = ANALYSIS_SECONDS if is_analysis else LATTICES[task.job.parameters.lattice.beta][1]
            heapq.heappush(in_flight, (now + seconds, next(order), task, seconds))
        if not in_flight:
            break
        now, _, task, seconds = heapq.heappop(in_flight)
        if isinstance(task, Analysis):
            shares.note(task, task()[0], seconds)
            analysing += seconds
        else:
            beta, made = task.job.parameters.lattice.beta, perform(task)
            runs[beta].folder.add(record := Record(made.job, made.unit, made.arrays, seconds, made.info))
            parts[beta].receive(record)
    return np.array([len(run.folder.records["variational-T4"]) for run in runs.values()]), analysing


def intercept_variance(x, variances):
    return np.polyfit(x, 0 * x, 1, w=variances**-0.5, cov="unscaled")[1][1, 1]


def both_fits(chains):
    return intercept_variance(X, VARIANCES / chains) + intercept_variance(X[1:], (VARIANCES / chains)[1:])


def least(objective, points, floor):
    bounds, whole = [(floor, 1)] * points, {"type": "eq", "fun": lambda shares: shares.sum() - 1}
    start = np.full(points, 1 / points)
    return objective(minimize(lambda s: math.log(objective(s)), start, bounds=bounds, constraints=whole).x)


def test_measured_shares_beat_equal_ones_and_come_near_the_best(tmp_path):
    scan = ScanFolder(tmp_path, 1, [], [])
    (equal, _), (shared, analysing) = simulated(12, None), simulated(12, FakeSharing(), scan=scan)
    assert equal * SECONDS == pytest.approx(np.full(4, 3 * 3600), rel=0.02)
    assert both_fits(shared) < 0.85 * both_fits(equal)
    assert both_fits(shared) < 1.04 * least(lambda s: both_fits(s * 12 * 3600 / SECONDS), 4, 0.1)
    assert (shared * SECONDS).min() > 0.09 * 12 * 3600
    assert 0 < analysing < 0.02 * 12 * 3600
    resumed = Shares(fake_runs(), FakeSharing(), scan)
    assert resumed.values == pytest.approx(shared * SECONDS / (shared @ SECONDS), abs=0.05)


def test_every_lattice_gets_twenty_chains_before_any_gets_more():
    chains, analysing = simulated(0.8, FakeSharing())
    assert chains.max() <= 20 and np.ptp(chains) <= 3 and analysing == 0
    assert simulated(1.0, FakeSharing())[0].min() >= 20


def test_the_core_hours_are_a_total_over_all_calls(tmp_path):
    runs, scan, analysing = fake_runs(), ScanFolder(tmp_path, 1, [], []), 0
    for core_hours in (1.5, 1.5, 3):
        analysing += simulated(core_hours, FakeSharing(), scan=scan, runs=runs)[1]
        spent = analysing + sum(run.folder.core_seconds for run in runs)
        assert 0 <= spent - 3600 * core_hours < SECONDS.max()  # these units do not pause
    assert analysing > 0


@given(st.lists(st.floats(-3, 3), min_size=3, max_size=6))
def test_the_shares_minimise_the_variance_of_the_intercept(logs):
    noises, floor = np.exp(logs), 0.2 / len(logs)
    x = 0.15 * 0.7 ** np.arange(len(logs))
    shares = intercept_shares(x, noises[None], floor)
    assert shares.sum() == pytest.approx(1) and shares.min() >= floor
    best = least(lambda s: intercept_variance(x, noises / s), len(x), floor)
    assert intercept_variance(x, noises / shares) < 1.01 * best


def test_shares_are_measured_only_where_there_is_a_continuum_limit():
    assert continuum_sharing(runs_of([5.7, 5.8, 5.9]))
    assert not continuum_sharing(runs_of([5.7, 5.8]))
    assert continuum_sharing(runs_of([5.7, 5.8, 5.9], ["A1++"]))
    assert not continuum_sharing(runs_of([5.7, 5.8, 5.9], ["A1++"], blocking=False))


@pytest.mark.slow
def test_a_real_scan_measures_its_shares(tmp_path, monkeypatch):
    monkeypatch.setattr(shares_module, "_BUDGET", math.inf)
    lattice = {"beta": [5.7, 5.8, 5.9], "L": 2, "T": 4, "thermalisation": 10}
    standard = {"sectors": SECTORS, "smearing": 0, "measurements": 8, "sweeps": 2}
    sections = {"lattice": lattice, "variational": standard}
    glueball.run(sections, tmp_path, configs=512, seed=1, workers=1, mpi=False)
    shares = ScanFolder(tmp_path, 1, [], []).read_shares()["shares"]
    assert sum(shares.values()) == pytest.approx(1) and len(set(shares.values())) > 1
