import gzip
import json

import numpy as np
import pytest
from pyerrors import Obs

import glueball
from glueball._methods.correlators.analysis import largest_share, two_points
from glueball._methods.correlators.two_level.method import METHOD
from glueball._report.as_json import report_json
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from glueball._statistics.notation import show

LATTICE = {"theory": "scalar", "L": 2, "T": 24, "mass": 0.9, "stiffness": 0.05, "thermalisation": 20}
SCALAR = {"lattice": LATTICE, "matrix_elements": {"sectors": "p=1,0,0 C=-", "slab": 2, "measurements": 10}}
ENERGY = np.arccosh(1 + (0.9**2 + 4 * 0.05) / 2)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    folders = [tmp_path_factory.mktemp("run") for _ in range(2)]
    for seed, folder in enumerate(folders):
        glueball.run(SCALAR, folder, configs=1600, workers=1, seed=seed)
    return folders


@pytest.mark.slow
def test_replicas_give_the_oscillators_amplitude_and_matrix_elements(folders):
    report = glueball.report(*folders)
    (result,) = report.matrix_elements
    elements = {row.insertion: row for row in result.three_point}
    # A factor on the whole action changes no energy, so its two parts cancel.
    spatial = np.tanh(ENERGY / 2) / 2**1.5
    for measured, exact, precision in (
        (result.two_point[1].energy, ENERGY, 0.02),
        (result.two_point[1].amplitude, (2 * np.sinh(ENERGY)) ** -0.5, 0.01),
        (elements["spatial"].matrix_element, spatial, 0.02),
        (elements["temporal"].matrix_element, -spatial, 0.02),
        (elements["action"].matrix_element, 0, 0.025),
    ):
        assert measured.dvalue < precision
        assert measured.value == pytest.approx(exact, abs=4 * measured.dvalue)
    assert (result.chains, result.configs, report.warnings) == (320, 3200, ())
    assert 1 / 320 < result.two_point[1].largest_share <= result.two_point[1].amplitude_share < 0.02


@pytest.mark.slow
def test_tables_json_and_the_export_hold_the_results(folders, tmp_path):
    report = glueball.report(folders[0])
    amplitude = report.matrix_elements[0].two_point[1].amplitude.value
    (entry,) = json.loads(json.dumps(report_json(report), allow_nan=False))["matrix_elements"]
    assert entry["two_point"][1]["amplitude"]["value"] == amplitude
    assert "Three-point functions, p=1,0,0 C=-" in str(report.details)
    glueball.export(folders[0], to=tmp_path / "run.json.gz")
    exported = json.loads(gzip.decompress((tmp_path / "run.json.gz").read_bytes()))["obsdata"]
    amplitudes = [entry["value"] for entry in exported if entry["tag"][0]["quantity"] == "amplitude"]
    assert amplitudes[1] == [pytest.approx(amplitude)]


@pytest.mark.slow
def test_the_forecast_has_the_error_of_a_run(folders):
    error = glueball.report(folders[0]).matrix_elements[0].two_point[1].energy.dvalue
    (forecast,) = METHOD.forecast(*jobs_of(run_file_from(SCALAR), 1), error)
    assert 1600 / 3 < forecast.configs < 1600 * 3


def test_a_short_lattice_and_few_chains_are_warned_of(tmp_path):
    short = SCALAR | {"lattice": LATTICE | {"T": 6, "mass": 0.5}}
    glueball.run(short, tmp_path, configs=1, workers=1, seed=1)
    report = glueball.report(tmp_path)
    few, backward = report.warnings
    assert "too few chains" in few and "round the back" in backward
    (entry,) = report_json(report)["matrix_elements"]
    assert entry["doubts"] == [few] and all(few in row["doubts"] for row in entry["two_point"])
    # Only what uses the last C(t).
    assert [backward in row["doubts"] for row in entry["two_point"]] == [False, True, True]
    assert all(backward in row["doubts"] for row in entry["three_point"])
    assert f"{show(report.matrix_elements[0].two_point[0].amplitude)}?" in str(report.details)
    assert all(few in tag["doubts"] for _, tag in METHOD.reporter().observables(report))


def test_a_gauge_run_continues_and_gives_the_slope_of_the_energy(tmp_path):
    keys = {"sectors": "p=0,0,0 e=1,0,0", "slab": 2, "smearing": 0, "measurements": 4, "sub_averages": 4}
    file = {
        "lattice": {"colours": 2, "beta": 1.2, "L": 2, "T": 12, "thermalisation": 10},
        "matrix_elements": keys,
    }
    for configs in (64, 1600):
        glueball.run(file, tmp_path, configs=configs, workers=1, seed=1)
    slope = glueball.report(tmp_path).matrix_elements[0].three_point[0].slope
    # At strong coupling E = -L ln u, with u = I₂(β)/I₁(β). Crossing the loop costs further powers of u⁴.
    assert slope.dvalue < 0.4
    assert slope.value == pytest.approx(-1.49, abs=3 * slope.dvalue)


def test_a_sample_that_carries_both_sides_of_a_quotient_shows_in_the_share():
    carried = Obs([np.array([96.0, 1, 1, 1, 1]), np.zeros(5)], ["a|r1", "a|r2"])
    assert largest_share(Obs([np.ones(10)], ["b"])) == pytest.approx(0.1)
    assert largest_share(carried, 2 * carried) == pytest.approx(0.96)
    assert largest_share(0 * carried) is None
    even = Obs([1 + np.arange(10) / 100], ["b"])
    assert [len(row.doubts) for row in two_points([even, None, carried])] == [0, 0, 1]


def test_a_correlator_that_rises_gives_no_energy():
    rows = two_points([Obs([size + np.arange(10) / 100], ["a"]) for size in (4, 2, 3)])
    assert rows[0].energy.value == pytest.approx(np.log(4.045 / 2.045))
    assert (rows[1].energy, rows[1].amplitude) == (None, None)


@pytest.mark.parametrize(
    ("T", "keys", "message"),
    [
        (8, {}, "3 or more whole slabs of 4, but T = 8"),
        (14, {}, "but T = 14"),
        (12, {"sectors": "E++ | T2++"}, "no unions"),
        (12, {"sectors": "T2++", "loops": "+x+y-x-y"}, "none of the loops"),
        (12, {"smearing": []}, "smearing cannot be"),
        (12, {"slab": 1}, "slab cannot be"),
    ],
)
def test_what_cannot_be_measured_is_refused(T, keys, message):
    with pytest.raises(glueball.GlueballError, match=rf"^\[matrix_elements\] .*{message}"):
        run_file_from(
            {"lattice": {"beta": 5.5, "L": 4, "T": T}, "matrix_elements": {"sectors": "A1++"} | keys}
        )


def test_gauge_files_are_refused():
    file = {"lattice": {"beta": 5.5, "L": 4, "T": 12}, "matrix_elements": {"sectors": "A1++"}}
    with pytest.raises(glueball.GlueballError, match=r"takes no \[ensemble\] files"):
        run_file_from(file | {"ensemble": {"files": "lat.*"}})
