import time

import pytest

from glueball._interface.job import Task, perform
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.sampling import walk
from glueball._runs.parsing import load_run_file
from glueball._theories.gauge.theory import YangMills

SECTIONS = {
    "lattice": {"beta": 4.7, "L": 2, "T": 2, "thermalisation": 5},
    "ratios": {"sectors": "p=0,0,0 C=-", "walks": 1, "steps": 80, "differences": False},
}


class Killed(Exception):
    pass


def test_a_resumed_unit_costs_what_an_undisturbed_one_does(tmp_path, monkeypatch):
    """The clock counts annealing steps."""
    job = RatioJob(load_run_file(SECTIONS)[0], 2, 1, tmp_path)
    task, anneal = Task(job, job.pilot()), YangMills.anneal
    clock, deadline = 0, 0

    def counted(theory, slabs, targets, leg, rng, **options):
        nonlocal clock
        if clock >= deadline:
            raise Killed
        clock += leg.steps
        return anneal(theory, slabs, targets, leg, rng, **options)

    monkeypatch.setattr(walk, "NOMINAL_SECONDS_PER_STRETCH", 1e-5)
    monkeypatch.setattr(YangMills, "anneal", counted)
    monkeypatch.setattr(time, "process_time", lambda: clock)
    for deadline in (20, 50):
        with pytest.raises(Killed):
            perform(task)
        assert deadline <= clock < 80
    deadline = 1000
    assert perform(task).seconds == clock == 80
