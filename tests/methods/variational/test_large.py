"""Lattices so large that a worker holds one at a time. Small ones are declared large here."""

import numpy as np
import pytest

from glueball._device.cpu import Cpu
from glueball._interface.job import Task, perform
from glueball._methods.variational import tuning
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from glueball._theories.gauge import operators
from glueball._theories.gauge.theory import YangMills

SECTIONS = {
    "lattice": {"colours": 2, "beta": 2.2, "L": 4, "T": 4},
    "variational": {"sectors": "p=0,0,0 e=1,0,0", "sweeps": 2},
}


def test_the_pilot_holds_a_units_chains_at_a_time_and_finds_the_same(monkeypatch, cut_up, tmp_path):
    (job,) = jobs_of(run_file_from(SECTIONS), 1, tmp_path)
    together, held, start = job.pilot(), [], YangMills.start
    monkeypatch.setattr(tuning, "_LARGE_FIELD_BYTES", 0)
    monkeypatch.setattr(
        YangMills, "start", lambda self, hot, *rest: held.append(len(hot)) or start(self, hot, *rest)
    )
    pilot = perform(Task(job))
    in_turns = job.tuning_of(pilot)
    assert set(held) == {Cpu().fewest_chains(job.theory.action, 4)} != {tuning.PILOT_CHAINS}
    means, errors, _ = np.transpose(
        [one.thermalisation.monitors["plaquette"] for one in (together, in_turns)]
    )
    assert in_turns.thermalisation.settled and abs(means[0] - means[1]) < 4 * np.hypot(*errors) < 0.02
    assert in_turns.errors == pytest.approx(together.errors, rel=0.6)
    resumed, stops = cut_up(Task(job), 9)
    assert stops and resumed.info == pilot.info


def test_blocking_a_few_slices_at_a_time_changes_nothing(monkeypatch):
    (job,) = jobs_of(
        run_file_from(
            {"lattice": {"colours": 2, "beta": 2.4, "L": 6, "T": 40}, "variational": {"sectors": "A1+"}}
        ),
        1,
    )
    meter, fields = (
        job.settings.operators(job.parameters, 2),
        job.theory.start(np.ones(1, bool), 40, np.random.default_rng(1)),
    )
    whole = meter.measure(fields, np.random.default_rng(2))
    monkeypatch.setattr(operators, "_SHIFTED_BYTES", 0)
    np.testing.assert_equal(meter.measure(fields, np.random.default_rng(2)), whole)
