"""The forecast of the time left, on a clock that only the test moves."""

import heapq
import math
from itertools import count
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._action import Wilson
from glueball._device import CPU
from glueball._interface.job import perform
from glueball._interface.stored import StoredRun
from glueball._kernel.lanes import replicas_per_vector
from glueball._runs.journal import Journal
from glueball._runs.scan import schedule as schedule_module
from glueball._runs.scan.schedule import Part, ScanSchedule
from glueball._runs.scan.shares import Shares
from glueball._runs.schedule import Schedule
from glueball._sampling.pace import measured_pace
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._theories.gauge.theory import YangMills

from .test_sharing import runs_of
from .test_unequal_units import COSTS, UnequalJob


def forecast_ends(job, run, configs, workers, *, machine=1, crowding=1, paused=None):
    """When the run was expected to end, after each unit, and when it did.

    A unit takes `machine` core-seconds for each nominal one, and `crowding` times as long on the clock.
    """
    paused, costs = paused or {}, job.unit_cycle({"sweeps": 1})
    part = Part(Schedule([job], run.folder, configs, paused))
    schedule = ScanSchedule([part], Shares([run], None, None), workers=workers)
    now, in_flight, order, ends = 0.0, [], count(), []
    with patch.object(schedule_module, "time", SimpleNamespace(monotonic=lambda: now)):
        if paused:
            ends.append(schedule.seconds_left())
        while True:
            while len(in_flight) < workers and (task := schedule.next_task()):
                seconds = machine * costs[task.index % len(costs)]
                due = now + crowding * (seconds - paused.get((task.name, task.index), 0))
                heapq.heappush(in_flight, (due, next(order), task, seconds))
            if not in_flight:
                return ends, now
            now, _, task, seconds = heapq.heappop(in_flight)
            made = perform(task)
            run.folder.add(record := Record(made.job, made.unit, {}, seconds, made.info))
            part.receive(record)
            if task.pilot:
                ends.append(now + schedule.seconds_left())


def fresh(*costs):
    run = StoredRun(RunFolder(Path("run"), {}), runs_of(5.7)[0])
    return UnequalJob(run.parameters, 4, 1, costs=costs), run


@given(st.integers(1, 16), st.integers(1, 4), st.integers(0, 5), st.floats(0.1, 2000), st.floats(1, 4))
def test_equal_units_give_the_right_end_from_the_first_that_returns(
    workers, rounds, stored, machine, crowding
):
    job, run = fresh(1.0)
    if stored:
        forecast_ends(job, run, stored, 1)
    configs = stored + workers * rounds
    ends, end = forecast_ends(job, run, configs, workers, machine=machine, crowding=crowding)
    assert ends == pytest.approx([end] * workers * rounds)


@given(COSTS, st.integers(1, 3), st.floats(0.2, 5))
def test_unequal_units_give_one_worker_the_right_end(costs, configs, machine):
    ends, end = forecast_ends(*fresh(*costs), configs, 1, machine=machine)
    assert ends == pytest.approx([end] * configs * len(costs))


def test_the_last_long_unit_is_not_shared_among_the_idle_workers():
    ends, end = forecast_ends(*fresh(5000.0, 30.0, 30.0), 1, 2)
    assert ends[-2] == pytest.approx(end) == 10_000  # with the pilot


def test_a_resumed_long_unit_has_the_time_that_it_lacks():
    job, run = fresh(5000.0, 30.0, 30.0)
    forecast_ends(job, run, 2, 1)
    del run.folder.records[job.name][3]
    ends, end = forecast_ends(job, run, 2, 2, paused={(job.name, 3): 4500.0})
    assert ends == pytest.approx([end, end]) and end == 500


def test_a_scan_has_no_end_while_a_lattice_lacks_its_pilot():
    (job, done), (_, new) = fresh(1.0), fresh(1.0)
    forecast_ends(job, done, 2, 1)

    def left(*runs):
        parts = [Part(Schedule([job], run.folder, 2)) for run in runs]
        return ScanSchedule(parts, Shares(runs, None, None)).seconds_left()

    assert (left(done), left(done, new)) == (0, math.inf)


def test_a_call_that_outlasts_its_forecast_is_not_shown_as_done():
    journal = Journal()
    journal.started -= 100
    with patch("glueball._runs.journal._scan_lines", return_value=""):
        journal.update([], -50)
    assert journal.progress.startswith(" 99%")


@pytest.mark.parametrize("L", [4, 5, 7, 9])
def test_the_pace_is_timed_on_full_vectors(L, monkeypatch):
    clock = [0.0]

    def update(theory, fields, sweeps, rng):
        width = replicas_per_vector(fields)
        clock[0] += sweeps * math.ceil(len(fields) / width) * width * theory.sweep_seconds(fields.shape[1])

    monkeypatch.setattr(YangMills, "update", update)
    monkeypatch.setattr("time.process_time", lambda: clock[0])
    assert measured_pace.__wrapped__(YangMills(Wilson(5.7, 3), L), CPU) == pytest.approx(1)
