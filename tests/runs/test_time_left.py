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
from glueball._runs.scan import schedule as schedule_module
from glueball._runs.scan.schedule import Part, ScanSchedule
from glueball._runs.scan.shares import Shares
from glueball._runs.schedule import Schedule
from glueball._sampling.pace import measured_pace
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._theories.gauge.theory import YangMills

from .test_sharing import FakeJob, runs_of


def forecast_ends(run, units, workers, seconds):
    """When the run was expected to end, after each unit, and when it did."""
    part = Part(Schedule([FakeJob(run.parameters, 4, 1)], run.folder, units))
    schedule = ScanSchedule([part], Shares([run], None, None))
    now, in_flight, order, ends = 0.0, [], count(), []
    with patch.object(schedule_module, "time", SimpleNamespace(monotonic=lambda: now)):
        assert schedule.seconds_left() == math.inf
        while True:
            while len(in_flight) < workers and (task := schedule.next_task()):
                heapq.heappush(in_flight, (now + seconds, next(order), task))
            if not in_flight:
                return ends, now
            now, _, task = heapq.heappop(in_flight)
            made = perform(task)
            run.folder.add(record := Record(made.job, made.unit, {}, seconds, made.info))
            part.receive(record)
            if task.pilot:
                ends.append(now + schedule.seconds_left())


@given(st.integers(1, 16), st.integers(1, 4), st.integers(0, 5), st.floats(0.1, 2000))
def test_equal_units_give_the_right_end_from_the_first_that_returns(workers, rounds, stored, seconds):
    run = StoredRun(RunFolder(Path("run"), {}), runs_of(5.7)[0])
    if stored:
        forecast_ends(run, stored, 1, seconds)
    ends, end = forecast_ends(run, stored + workers * rounds, workers, seconds)
    assert len(ends) == workers * rounds
    assert max(abs(forecast / end - 1) for forecast in ends) < 1e-9


@pytest.mark.parametrize("L", [4, 5, 7, 9])
def test_the_pace_is_timed_on_full_vectors(L, monkeypatch):
    clock = [0.0]

    def update(theory, fields, sweeps, rng):
        width = replicas_per_vector(fields)
        clock[0] += sweeps * math.ceil(len(fields) / width) * width * theory.sweep_seconds(fields.shape[1])

    monkeypatch.setattr(YangMills, "update", update)
    monkeypatch.setattr("time.process_time", lambda: clock[0])
    assert measured_pace.__wrapped__(YangMills(Wilson(5.7, 3), L), CPU) == pytest.approx(1)
