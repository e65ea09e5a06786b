"""The progress and the budget of a job whose units differ in cost. They take no real time."""

from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._interface.job import Job, Task, perform
from glueball._runs.parsing import run_file_from
from glueball._runs.schedule import Schedule
from glueball._store.reader import RunFolder
from glueball._store.records import Record

PARAMETERS = run_file_from({"lattice": {"beta": 5.5, "L": 2, "T": 4}, "ratios": {"sectors": ["A1++"]}})
COSTS = st.lists(st.floats(0.1, 2000), min_size=1, max_size=5)


@dataclass(frozen=True)
class UnequalJob(Job[dict]):
    method = "unequal"
    costs: tuple = ()

    def pilot(self):
        return {"sweeps": 1}

    def unit(self, tuning, index):
        return {}

    def units_for(self, tuning, configs):
        return configs * len(self.costs)

    def unit_seconds(self, tuning):
        return sum(self.costs) / len(self.costs)

    def unit_cycle(self, tuning):
        return list(self.costs)

    def memory(self):
        return 0


def started(costs, configs):
    job, folder = UnequalJob(PARAMETERS, 4, 1, costs=tuple(costs)), RunFolder(Path(), {})
    folder.add(perform(Task(job)))
    schedule = Schedule([job], folder, configs)
    assert schedule.next_pilot() is None
    return schedule


def store(schedule, task, seconds):
    schedule.folder.add(Record(task.job.name, task.index, {}, seconds, perform(task).info))


@given(COSTS, st.randoms(use_true_random=False))
def test_the_work_done_is_that_of_the_stored_units_in_any_order(costs, random):
    schedule, done = started(costs, 3), 0
    tasks = list(iter(schedule.next_task, None))
    random.shuffle(tasks)
    for task in tasks:
        store(schedule, task, cost := costs[task.index % len(costs)])
        done += cost
        (standing,) = schedule.standings()
        assert standing.seconds_to(standing.limit) == pytest.approx(3 * sum(costs) - done, abs=1e-6)


@given(COSTS, st.floats(0.2, 5))
def test_a_long_unit_is_foreseen_after_a_short_one(costs, slowness):
    schedule = started(costs, 3)
    store(schedule, schedule.next_task(), slowness * costs[0])
    for cost in islice(cycle(costs), 1, 3 * len(costs)):
        assert schedule.next_unit_seconds() == pytest.approx(slowness * cost)
        store(schedule, schedule.next_task(), slowness * cost)
