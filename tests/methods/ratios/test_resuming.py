"""Pilots and units of every estimator give the same bits, however often they are stopped."""

import pytest

from glueball._interface.job import Task, perform
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.sampling import pilot, walk
from glueball._runs.parsing import run_file_from
from glueball._sampling import light_states

LATTICE = {"theory": "scalar", "mass": 1.2, "stiffness": 0.2, "L": 2, "T": 4, "thermalisation": 20}


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"estimator": "hopping", "tiling": [3, 1], "walks": 3, "subtract": False},
        {"slabs": [2], "walks": 2, "steps": 200, "move_steps": 400},
        {"slabs": [2, 4], "walks": 1, "inner_samples": [2], "subtract": False},
        {"estimator": "telescopic", "steps": 54},
    ],
)
def test_a_task_that_is_stopped_again_and_again(tmp_path, monkeypatch, cut_up, keys):
    monkeypatch.setattr(walk, "_FEWEST_SWEEPS_PER_STRETCH", 50)
    monkeypatch.setattr(walk, "_NOMINAL_SECONDS_PER_STRETCH", 0)
    monkeypatch.setattr(pilot, "_NOMINAL_SECONDS", 0)
    monkeypatch.setattr(light_states, "_MOST_SLICES", 300)
    parameters = run_file_from({"lattice": LATTICE, "ratios": {"sectors": "p=1,0,0 C=-", **keys}})
    whole, job = RatioJob(parameters, 4, 1), RatioJob(parameters, 4, 1, tmp_path)
    tuned, (resumed, stops) = perform(Task(whole)), cut_up(Task(job), period=3)
    assert resumed.info == tuned.info and stops > 5
    for index in {0, job.tuning_of(tuned).units_per_group - 1}:
        expected, (resumed, stops) = perform(Task(whole, tuned, index)), cut_up(Task(job, tuned, index), 2)
        assert stops > 0 and resumed.info == expected.info
        assert {name: a.tobytes() for name, a in resumed.arrays.items()} == {
            name: a.tobytes() for name, a in expected.arrays.items()
        }
