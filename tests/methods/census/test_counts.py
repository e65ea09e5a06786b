"""The census of the free scalar field, whose forces and multiplicities are known exactly."""

import csv
import gzip
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyerrors import cov_Obs

import glueball
from glueball._interface.analysis import Analysis
from glueball._methods.census.analysis.channels import Measured
from glueball._methods.census.model import state_weight, weight_slope
from glueball._methods.census.samples import gather_surveys
from glueball._report.as_json import report_json
from glueball._report.building import build_report
from glueball._report.export.observables import all_observables, write_observables
from glueball._report.export.samples import stored_arrays, write_csv
from glueball._report.page import report_page
from glueball._runs.opening import open_runs
from glueball._statistics.linear import analysed
from glueball._statistics.notation import rounded_down, with_systematic
from glueball._symmetry.spelling import parse_sector
from tests.oracles.scalar import particles_in

pytestmark = pytest.mark.slow

LATTICE = {"theory": "scalar", "mass": 0.6, "stiffness": 0.2, "L": 3, "T": 12, "thermalisation": 20}
MULTIPLETS = {"p=0,0,0": 1, "p=1,0,0 C=-": 1, "p=1,1,0 C=- | p=0,1,1 C=-": 2, "T2-- p=any": 3}
TWO_LEVELS, EMPTY, COMPLEMENT = "E+- p=any", "p=1,0,0 C=+", "p=0,0,0 except p=0,0,0 C=+"
CENSUS = {"slab": 2, "images": 256, "sweeps": 20, "settling": 6, "measurements": 160}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """In a worker, which has one thread: on busy cores, threaded BLAS takes ten times as long."""
    sectors, out = [*MULTIPLETS, TWO_LEVELS, EMPTY, COMPLEMENT], tmp_path_factory.mktemp("census")
    sections = {"lattice": LATTICE, "census": CENSUS | {"sectors": sectors}}
    glueball.run(sections, out, configs=20, seed=1, workers=1)
    return open_runs([out])[0]


@pytest.fixture(scope="module")
def report(run):
    return build_report([run])


@pytest.fixture(scope="module")
def counts(report):
    return {count.sector: count for count in report.census}


def agrees(measured, exact, precision):
    return abs(measured.value - exact) < 3.5 * measured.dvalue and measured.dvalue < precision


def levels(run, name):
    theory = run.parameters.theory
    energies, states = particles_in(theory, parse_sector(name, theory.group))
    return energies[states > 0], states[states > 0]


@pytest.mark.parametrize("name", MULTIPLETS)
def test_it_finds_the_multiplicities_1_2_and_3(run, counts, name):
    (energy,), (states,) = levels(run, name)
    count = counts[name]
    assert states == count.multiplicity == MULTIPLETS[name]
    assert agrees(count.states, states, 0.09 * states)
    assert agrees(count.force_squared, 2 * states * state_weight(energy, 2), 0.08 * count.force_squared.value)
    assert agrees(count.energy, energy, 0.03)
    assert agrees(count.explained, 1, 0.06)
    assert agrees(count.c, 2, 0.1)


def test_it_counts_the_states_that_the_operator_misses(run, counts):
    energies, states = levels(run, TWO_LEVELS)
    parts = states * state_weight(energies, 2) / state_weight(energies[0], 2)
    assert parts.sum() > 3
    assert agrees(counts[TWO_LEVELS].states, parts.sum(), 0.25)
    assert agrees(counts[TWO_LEVELS].explained, parts[0] / parts.sum(), 0.06)


def test_free_particles_in_pairs_pull_on_nothing(counts):
    assert agrees(counts[EMPTY].force_squared, 0, 0.02 * counts["p=1,0,0 C=-"].force_squared.value)


@pytest.mark.parametrize("name", MULTIPLETS)
def test_the_bound_lies_just_below_the_lowest_level(run, counts, name):
    assert 0 < levels(run, name)[0][0] - counts[name].energy_bound < 0.1


def test_a_sector_without_a_force_shows_its_bound(report, counts):
    assert counts[EMPTY].energy is None
    assert counts[EMPTY].energy_bound > counts["p=1,0,0 C=-"].energy.value + 1
    assert f"> {rounded_down(counts[EMPTY].energy_bound)}" in str(report.details)
    assert {row["energy_bound"] for row in report_json(report)["census"]} >= {counts[EMPTY].energy_bound}


def test_a_complement_has_the_force_of_what_is_left(run, counts):
    assert agrees(counts[COMPLEMENT].energy, levels(run, COMPLEMENT)[0][0], 0.02)


def test_a_sector_does_not_calibrate_itself(counts):
    at_rest, moving = counts["p=1,0,0 C=-"].calibrators
    assert counts["p=1,0,0 C=-"].c.value == pytest.approx(at_rest.c.value)
    assert (
        min(at_rest.c.value, moving.c.value)
        < counts["T2-- p=any"].c.value
        < max(at_rest.c.value, moving.c.value)
    )


def test_the_operator_takes_out_the_scatter_of_the_boundaries(run, counts):
    squares = dict(stored_arrays(run))["census/T12/p=0,0,0 C=- force squared"].mean(axis=(1, 2))
    assert counts[EMPTY].calibrators[0].force_squared.dvalue < 0.2 * squares.std() / np.sqrt(len(squares))


def test_the_plot_draws_each_count_with_both_errors(report):
    axes = report.plot("census").axes[0]
    counted = [count for count in report.census if count.states is not None]
    assert [label.get_text() for label in axes.get_xticklabels()] == [count.sector for count in counted]
    bars = np.array([bar.ravel() for lines in axes.collections for bar in lines.get_segments()])
    for x, count in enumerate(counted):
        value, statistical = count.states.value, count.states.dvalue
        for error in (statistical, np.hypot(statistical, count.states_systematic)):
            assert np.isclose(bars, [x, value - error, x, value + error]).all(axis=1).any()


def test_every_output_says_that_it_is_approximate(run, report, tmp_path):
    assert report.warnings == ()
    entry = json.loads(json.dumps(report_json(report), allow_nan=False))["census"][0]
    assert (entry["beta"], entry["L"], entry["slab"], entry["sector"]) == (None, 3, 2, "p=0,0,0")
    assert all(
        set(entry[key]) == {"value", "error"} for key in ("force_squared", "states", "explained", "energy")
    )
    assert entry["approximate"]
    window = entry["standard_energy_systematic"] * weight_slope(entry["standard_energy"]["value"], 2)
    assert (
        entry["states_systematic"] > 0.999 * np.hypot(entry["scatter"], window) * entry["states"]["value"] > 0
    )
    cell = with_systematic(report.census[0].states, entry["states_systematic"])
    for text in (str(report.details), report_page(report, [])):
        assert "Census (approximate)" in text and cell in text
    assert "approximate" in str(report.energies)
    assert "approximate" in report.plot("census").axes[0].get_title("left")

    with (tmp_path / "out").open("wb") as file:
        write_observables([run], Analysis(), file)
    tags = [obs["tag"][0] for obs in json.loads(gzip.decompress((tmp_path / "out").read_bytes()))["obsdata"]]
    assert {tag["quantity"] for tag in tags if tag.get("approximate")} == {"states", "energy"}
    with (tmp_path / "out").open("wb") as file:
        write_csv([run], Analysis(), file)
    rows = csv.DictReader((tmp_path / "out").read_text().splitlines())
    values = [float(row["value"]) for row in rows if row["sector"] == "T2-- p=any"]
    assert len(values) == 20
    assert np.mean(values) == pytest.approx(report.census[3].force_squared.value, rel=0.3)


def with_measurements(run, sector, calibrator):
    """The census of the run's sectors, had they all given `sector`, and its calibrators `calibrator`."""
    (survey,) = gather_surveys([run])
    calibrating = {one.channels[0]: n for n, one in enumerate(survey.calibrators)}

    def measured(_, channel, analysis):
        J, error, E, E_error = calibrator[calibrating[channel]] if channel in calibrating else sector
        energy = analysed(cov_Obs(E, E_error**2, f"E {channel}"))
        return Measured(cov_Obs(J, error**2, f"J {channel}"), None, energy, 0.0)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("glueball._methods.census.analysis.counts.measure_channel", measured)
        return build_report([replace(run, memory=dict(run.memory))])


@pytest.mark.parametrize(("force", "bound"), [(-3.0, "8.1"), (5.0, "14")])
def test_a_count_without_a_signal_is_a_bound(run, force, bound):
    one = 2 * state_weight(1.0, 2)
    report = with_measurements(run, (force * one, 4 * one, 1.0, 1e-6), [(one, 1e-8, 1.0, 1e-6)] * 2)
    entry = report_json(report)["census"][3]
    assert (entry["states"], entry["states_systematic"], entry["energy"]) == (None, None, None)
    assert entry["states_bound"] == pytest.approx(max(force, 0) + 8, 1e-4)
    assert f"no signal, < {bound}" in str(report.details)
    assert report.energies[3].lower_bound == entry["energy_bound"] > 0


def sizes(least, most):
    return st.floats(least, most).map(lambda power: 10.0**power)


NOISE = st.builds(
    lambda error, pull, E, share: (pull * error, error, E, share * E),
    *(sizes(-9, 0), st.floats(-4, 12), st.floats(0.02, 5), sizes(-3, 0)),
)


@settings(max_examples=15)
@given(NOISE, st.tuples(NOISE, NOISE))
# Calibrators so far apart that their scatter is ten times c.
@example((-2.9e-3, 1.8e-3, 0.565, 0.038), ((1.8e-3, 8e-4, 0.418, 0.017), (9e-4, 3.7e-4, 2.0, 0.16)))
def test_no_noise_makes_the_report_fail_or_a_result_negative(run, sector, calibrators):
    for entry in report_json(with_measurements(run, sector, calibrators))["census"]:
        json.dumps(entry, allow_nan=False)
        assert all(entry[key]["value"] > 0 for key in ("states", "energy") if entry[key])


def test_too_few_rings_mark_every_form_of_a_count(run, monkeypatch):
    monkeypatch.setattr("glueball._methods.census.analysis.checks.ENOUGH_SAMPLES", 21)
    report = build_report([run])
    (doubt,), count = report.warnings, report.census[0]
    assert count.doubts == count.calibrators[0].doubts == report.energies[0].doubts == (doubt,)
    assert report_json(report)["census"][0]["doubts"] == [doubt]
    assert f"{with_systematic(count.states, count.states_systematic)}?" in str(report.details)
    assert str(report.details).count("Census (approximate)") == 1
    assert "only 20 rings" in report.plot("census").axes[0].texts[0].get_text()
    assert all(tag["doubts"] == [doubt] for _, tag in all_observables(report))
