import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import glueball
from glueball._methods.flow.samples import stored_histories
from glueball._report.as_json import report_json
from glueball._report.building import build_report
from glueball._runs.opening import open_runs
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of

SU2 = {"colours": 2, "beta": 1.9, "L": 4, "T": 4}
RUN = {"lattice": SU2, "flow": {"measurements": 8}}


@pytest.fixture(scope="module")
def run(simulate):
    return simulate(RUN, 160)


def test_a_run_reports_t0_and_the_charge(run):
    report = build_report([run])
    (entry,) = json.loads(json.dumps(report_json(report), allow_nan=False))["flow"]
    assert [entry[key] for key in ("beta", "L", "T", "configurations")] == [1.9, 4, 4, 160]
    curves = stored_histories(run).curves
    assert curves.energy(entry["t0"]["value"]).mean() == pytest.approx(0.16875)
    assert entry["q_squared"]["value"] == pytest.approx(np.mean(curves.charge(entry["t0"]["value"]) ** 2))
    assert "t0/a^2" in str(report)
    assert len(report.plot("charge").axes[0].lines) == 20
    assert report.plot("flow").axes


def test_the_step_error_is_the_distance_to_much_finer_steps(run):
    (job,) = jobs_of(run.parameters, run.seed)
    tuning, result = stored_histories(run).tuning, build_report([run]).flow[0]
    (finer,) = jobs_of(run_file_from(RUN | {"flow": {"measurements": 8, "step": 0.02}}), run.seed)
    curves = replace(stored_histories(run).curves, times=finer.unit(tuning, 0)["times"])
    curves = replace(curves, measured=np.concatenate([finer.unit(tuning, n)["flowed"] for n in range(10)]))
    t0 = result.t0.value
    distance = abs(curves.energy(t0).mean() - result.reference) / result.mean_energy(t0, 1)
    assert job.settings.step == 0.125
    assert result.t0_step_error == pytest.approx(distance, rel=0.3)


def test_the_stored_example_agrees_with_the_published_values():
    report = glueball.report(Path(__file__).parents[3] / "studies" / "flow")
    (result,) = report.flow
    for ours, published, within in ((result.t0, 2.7984, 0.02), (result.q_squared, 1.617, 0.15)):
        assert abs(ours.value - published) < 3 * ours.dvalue < within * published
    assert report.warnings == ()


def test_a_lattice_too_small_for_t0_says_so(simulate):
    report = build_report([simulate({"lattice": SU2 | {"beta": 3}, "flow": {"measurements": 2}}, 12)])
    assert any("too small to reach t0" in warning for warning in report.warnings)
    (entry,) = report_json(report)["flow"]
    assert (entry["t0"], entry["q_squared"], entry["reached"]) == (None, None, False)
    assert report.plot("charge").axes


def test_a_scan_resumes_and_has_a_plan(tmp_path):
    scan = {"lattice": SU2 | {"beta": [1.7, 1.9]}, "flow": {"measurements": 2, "sweeps": [5, 10]}}
    glueball.run(scan, tmp_path / "scan", configs=4, seed=1, workers=1)
    glueball.run(scan, tmp_path / "scan", configs=40, workers=1)
    coarse, fine = glueball.report(tmp_path / "scan").flow
    assert (coarse.beta, fine.beta, fine.configurations) == (1.7, 1.9, 40)
    assert fine.t0.value - coarse.t0.value > 3 * fine.t0.dvalue
    rows = glueball.plan(scan, error=1e-3, workers=1).own
    assert [(row.beta, row.sector) for row in rows] == [(1.7, "t0/a^2"), (1.9, "t0/a^2")]
    assert 0.2 < rows[1].configs / (40 * (fine.t0.dvalue / 1e-3) ** 2) < 5


def test_saved_configurations_flow_again_to_the_same_numbers(tmp_path):
    sections = {"lattice": {"beta": 5.2, "L": 4, "T": 4}, "flow": {"measurements": 9, "time": 0.7}}
    glueball.run(sections | {"ensemble": {"save": "nersc"}}, tmp_path / "own", configs=18, seed=1, workers=1)
    files = {"ensemble": {"files": str(tmp_path / "own" / "configs" / "flow-T4")}}
    glueball.run(sections | files, tmp_path / "files", seed=2, workers=1)
    (result,) = glueball.report(tmp_path / "files").flow
    own, again = (stored_histories(*open_runs([tmp_path / name])) for name in ("own", "files"))
    assert again.curves.measured.ravel() == pytest.approx(own.curves.measured.ravel(), abs=1e-5)
    assert result.samples == 18
    time = own.curves.times[-2]
    field = glueball.GaugeField.read(tmp_path / "own" / "configs" / "flow-T4" / "000011.nersc").flowed(time)
    clover = field.energy_density(), field.topological_charge()
    assert clover == pytest.approx(own.curves.measured[1, 2, :, -2], abs=1e-4)
    assert result.t0.dvalue > 0


def test_beside_the_standard_method_the_flow_takes_its_share(simulate):
    run = simulate(RUN | {"variational": {"sectors": "A1+", "measurements": 1}}, 16)
    assert [len(run.folder.records[job]) for job in ("variational-T4", "flow-T4")] == [1, 3]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        (RUN | {"flow": {"step": 0.2}}, "make the integrator unstable"),
        (RUN | {"flow": {"time": 0}}, "time cannot be 0"),
        ({"lattice": {"theory": "scalar", "mass": 1, "L": 4, "T": 4}, "flow": {}}, "scalar theory"),
    ],
)
def test_bad_settings_get_a_message(sections, message):
    with pytest.raises(glueball.GlueballError, match=message):
        run_file_from(sections)
