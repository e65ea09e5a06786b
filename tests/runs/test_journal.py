"""What a run says before it has a result."""

import logging
import re
import threading

import pytest

import glueball
from glueball import GlueballError
from glueball._interface.forecast import Forecast
from glueball._interface.job import perform
from glueball._methods.variational.job import VariationalJob
from glueball._methods.variational.method import VariationalMethod
from glueball._runs import call, journal
from glueball._runs.driver import Limits, drive
from glueball._runs.parsing import load_request
from glueball._runs.schedule import Schedule
from glueball._runs.workers import Machine
from glueball._statistics.samples import FEWEST_SAMPLES
from glueball._store.reader import read_folder
from glueball._store.rounds import seconds_in_flight

SCALAR = {"theory": "scalar", "mass": 0.5, "L": 2, "T": 8}
ROW = Forecast("variational", 8, (), "A1+-", 10, 0.1, 1.0, 1, sampled=True, estimator="hopping")
STANDARD = {"sectors": "A1+-", "measurements": 4, "sweeps": 5}


def said(sections, out, **limits):
    lines = []
    listener = journal.Journal(lambda _, text: lines.append(text))
    drive(load_request(sections), out, Limits(**limits), Machine(workers=1), seed=1, journal=listener)
    return lines


def test_lines_come_at_the_start_and_during_a_pilot_and_are_logged(tmp_path, monkeypatch):
    lines, enough, pilot = [], threading.Event(), VariationalJob.pilot

    def echo(_, text):
        lines.append(text)
        if len(lines) == 3:
            enough.set()

    def waiting_pilot(job):
        assert lines and enough.wait(60)
        return pilot(job)

    monkeypatch.setattr(VariationalJob, "pilot", waiting_pilot)
    monkeypatch.setattr(journal, "_SECONDS_TO_OPEN", 0)
    monkeypatch.setattr(journal, "_SECONDS_BETWEEN_LINES", 0.05)
    monkeypatch.setattr(
        journal.Journal, "_keep_time", _after_the_first_line(lines, journal.Journal._keep_time)
    )
    request = load_request({"lattice": SCALAR, "variational": STANDARD})
    drive(
        request, tmp_path, Limits(minutes=600, configs=1), Machine(workers=1), journal=journal.Journal(echo)
    )
    assert all(
        re.fullmatch(r"  0%  (10:00|9:5\d):\d\d left  thermalising and tuning", text) for text in lines[:3]
    )
    logged = [line.partition("  ")[2] for line in (tmp_path / "run.log").read_text().splitlines()]
    assert set(lines) < set(logged)


def _after_the_first_line(lines, keep_time):
    def delayed(self):
        while not lines and not self._ended.wait(0.01):
            pass
        keep_time(self)

    return delayed


def test_a_run_from_python_appends_to_the_log_and_shows_only_warnings(tmp_path, caplog):
    sections = {"lattice": SCALAR | {"T": 2}, "variational": STANDARD | {"sectors": ["A1+-", "A2--"]}}
    with caplog.at_level(logging.WARNING):
        glueball.run(sections, tmp_path, configs=1, workers=1)
    short, missing = caplog.messages
    assert "only upper bounds at T = 2" in short and "write T = 4" in short
    assert "no operator for A2--" in missing and 'sectors = ["A2--"]' in missing
    first = (tmp_path / "run.log").read_text()
    assert first.index(missing) < first.index("thermalising and tuning")
    glueball.run(sections, tmp_path, configs=1, workers=1)
    assert (tmp_path / "run.log").read_text().startswith(first)
    assert (tmp_path / "run.log").read_text().count("This call has ended: 16 samples") == 2


def test_the_error_that_is_foretold_is_the_one_that_comes(tmp_path):
    sections = {"lattice": SCALAR, "variational": STANDARD}
    (line,) = [text for text in said(sections, tmp_path, configs=600) if "should end" in text]
    configs, error = re.search(
        r"about (\d+) configurations, for ±(\S+) on the effective energy", line
    ).groups()
    level = glueball.report(tmp_path).levels[0]
    assert int(configs) == 4 * level.samples == 640
    assert 1 / 2 < float(error) / level.effective[1].dvalue < 2
    assert line in said(sections, tmp_path, configs=1)


def test_a_call_that_gives_no_error_bar_names_what_would(tmp_path):
    def samples(out):
        return [len(record.arrays["flowed"]) for record in read_folder(out).records["flow-T4"].values()]

    lattice = {"colours": 2, "beta": 3.0, "L": 4, "T": 4}
    sections = {"lattice": lattice, "flow": {"measurements": 2}}
    text = "\n".join(said(sections, tmp_path, configs=1))
    assert "warning: [flow] T = 4: No result is expected for t0/a^2. The lattice is too small" in text
    configs = int(re.search(r"too few samples for an error bar. That needs (\d+) configurations", text)[1])
    assert sum(samples(tmp_path)) < FEWEST_SAMPLES
    assert "too few" not in "\n".join(said(sections, tmp_path, configs=configs))
    assert 2 * sum(samples(tmp_path)) == configs >= 2 * FEWEST_SAMPLES


@pytest.fixture
def _three_sweeps_are_refused(monkeypatch):
    pilot = VariationalJob.pilot

    def choosy(job):
        if job.settings.sweeps == 3:
            raise GlueballError("not with 3")
        return pilot(job)

    monkeypatch.setattr(VariationalJob, "pilot", choosy)


@pytest.mark.usefixtures("_three_sweeps_are_refused")
@pytest.mark.parametrize(("L", "sweeps"), [(2, 3), ([2, 3], [2, 3])])
def test_a_run_file_that_its_pilot_refuses_can_be_corrected_in_place(tmp_path, L, sweeps):
    lattice = SCALAR | {"L": L, "T": 4}
    with pytest.raises(GlueballError, match=r"not with 3$"):
        glueball.run({"lattice": lattice, "variational": STANDARD | {"sweeps": sweeps}}, tmp_path, workers=1)
    glueball.run({"lattice": lattice, "variational": STANDARD}, tmp_path, configs=1, seed=7, workers=1)
    assert glueball.report(tmp_path).levels[0].samples == 16


@pytest.mark.usefixtures("_three_sweeps_are_refused")
def test_a_refusal_deletes_no_sample(tmp_path, stored_bits):
    sections = {"lattice": SCALAR | {"T": 2}, "ratios": {"sectors": "A1+-"}}
    glueball.run(sections, tmp_path, configs=4, workers=1)
    before = stored_bits(tmp_path)
    with pytest.raises(GlueballError, match="keeps its samples"):
        glueball.run(sections | {"variational": STANDARD | {"sweeps": 3}}, tmp_path, configs=4, workers=1)
    assert stored_bits(tmp_path) == before


@pytest.mark.usefixtures("_three_sweeps_are_refused")
def test_a_refusal_deletes_no_paused_unit(tmp_path, monkeypatch):
    sections = {"lattice": SCALAR | {"T": 2}, "ratios": {"sectors": "A1+-"}}

    def pausing_units(task, _):
        return perform(task, lambda: task.pilot is not None)

    with monkeypatch.context() as patch:
        patch.setattr(call, "perform", pausing_units)
        patch.setattr(Schedule, "put_back", lambda *_: None)
        glueball.run(sections, tmp_path, configs=4, workers=1)
    before = seconds_in_flight(tmp_path)
    with pytest.raises(GlueballError, match="keeps its samples"):
        glueball.run(sections | {"variational": STANDARD | {"sweeps": 3}}, tmp_path, configs=4, workers=1)
    assert before and seconds_in_flight(tmp_path) == before


@pytest.mark.usefixtures("_three_sweeps_are_refused")
def test_plan_leaves_out_an_alternative_that_its_pilot_refuses(monkeypatch):
    def alternatives(_, job):
        (other,) = load_request({"lattice": SCALAR, "variational": STANDARD | {"sweeps": 3}}).runs
        return [VariationalJob(other, job.T, job.seed)]

    monkeypatch.setattr(VariationalMethod, "alternatives", alternatives)
    monkeypatch.setattr(VariationalMethod, "forecast", lambda _, job, error: job.pilot() and [ROW])
    plan = glueball.plan({"lattice": SCALAR, "variational": STANDARD}, workers=1)
    assert (len(plan.own), plan.alternatives) == (1, ())
    assert re.search(r"estimator.*hopping", str(plan), re.DOTALL)
