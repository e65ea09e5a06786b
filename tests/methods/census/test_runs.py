"""The census as a part of run files, runs and plans."""

import pytest

from glueball._errors import GlueballError
from glueball._methods.census.method import METHOD
from glueball._report.building import build_report
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of

SCALAR = {"theory": "scalar", "mass": 0.8, "L": 2, "T": 8, "thermalisation": 20}
QUICK = {"sectors": "A1+-", "slab": 2, "images": 32, "sweeps": 10, "settling": 5, "measurements": 20}


@pytest.mark.parametrize(
    "census, message",
    [
        ({"slab": 5}, "slab of thickness 5 does not fit T = 8: it needs T >= 10"),
        ({"slab": 3, "T": 4}, "slab of thickness 3 does not fit T = 4"),
        ({"T": 3}, "slab of thickness 2 does not fit T = 3"),
        ({"slab": 1}, "slab of thickness 1 has no interior"),
        ({"slab": 0}, "slab of thickness 0 has no interior"),
        ({"slab": 2.5}, "slab cannot be 2.5"),
        ({"images": 3}, "images cannot be 3"),
        ({"sectors": "B1"}, "cannot read 'B1'"),
        ({"calibration": "A1++ | E++"}, "calibration takes no unions"),
    ],
)
def test_bad_keys_get_one_clear_message(census, message):
    with pytest.raises(GlueballError, match=message):
        run_file_from({"lattice": {"beta": 5.7, "L": 4, "T": [4, 8]}, "census": {"sectors": "A1++"} | census})


def test_it_takes_no_files():
    sections = {"lattice": {"beta": 5.7, "L": 4, "T": 8}, "census": {"sectors": "A1++"}}
    with pytest.raises(GlueballError, match="makes its own configurations"):
        run_file_from(sections | {"ensemble": {"files": "configs"}})


@pytest.mark.parametrize("mass, T, slab", [(2.0, 12, 2), (0.85, 12, 4), (0.5, 8, 4)])
def test_the_pilot_takes_the_thinnest_slab_that_is_thick_enough_and_fits(mass, T, slab):
    sections = {"lattice": SCALAR | {"mass": mass, "T": T}, "census": {"sectors": "A1+-"}}
    (job,) = jobs_of(run_file_from(sections), seed=1)
    assert job.pilot().slab == slab


def test_replicas_are_pooled_and_other_slabs_are_not(simulate):
    cases = [(QUICK, 1), (QUICK, 2), (QUICK | {"slab": 3}, 3)]
    report = build_report([simulate({"lattice": SCALAR, "census": keys}, 10, seed) for keys, seed in cases])
    assert [(count.slab, count.rings) for count in report.census] == [(2, 20), (3, 10)]
    assert sum("has only 10 rings" in warning for warning in report.warnings) == 1


def test_it_warns_of_a_short_lattice_and_of_no_calibration(simulate):
    census = QUICK | {"T": 4, "calibration": "p=1,1,1 C=+"}
    report = build_report([simulate({"lattice": SCALAR, "census": census}, 20)])
    assert report.census[0].states is None and report.census[0].energy is None
    assert all(
        any(words in warning for warning in report.warnings)
        for words in ("too short a lattice", "cannot count")
    )


@pytest.mark.slow
def test_a_thin_slab_in_the_gauge_theory_warns_and_keeps_its_systematic_error(simulate):
    lattice = {"beta": 4.7, "L": 2, "T": 8, "thermalisation": 30}
    flux = "p=0,0,0 e=0,1,0"
    keys = {"sectors": [flux, "A1++"], "calibration": flux, "sweeps": 100, "settling": 30, "measurements": 40}
    report = build_report([simulate({"lattice": lattice, "census": QUICK | keys}, 20)])
    loop, glueball = report.census
    assert any("too thin a slab" in warning and "slab = 3" in warning for warning in report.warnings)
    # A lone flux loop, whose operator is nearly perfect. A wrong phase of the twists would lose both.
    assert loop.force_squared.value > 10 * loop.force_squared.dvalue
    assert loop.explained.value == pytest.approx(1, abs=0.2)
    assert (loop.c, glueball.scatter) == (None, 0.15)


def test_a_tighter_error_needs_more_rings():
    (job,) = jobs_of(run_file_from({"lattice": SCALAR | {"stiffness": 0.3}, "census": QUICK}), seed=1)
    loose, tight = (METHOD.forecast(job, error)[0] for error in (0.004, 0.002))
    assert (loose.method, loose.slabs) == ("census", (2,))
    assert tight.configs == pytest.approx(4 * loose.configs, rel=0.01)
