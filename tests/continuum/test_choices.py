"""The user's terms, lattices and scale."""

import math
from dataclasses import replace

import numpy as np
import pytest

import glueball
from glueball._action import Foreign
from glueball._continuum.analysis import analyse_continuum
from glueball._continuum.output.as_json import (
    lattice_observables,
    lattices_json,
    limit_observables,
    limits_json,
)
from glueball._continuum.output.plots import continuum_plots
from glueball._continuum.output.tables import named_tables
from glueball._display.canvas import panels
from glueball._fits.scale import Scale
from glueball._interface.analysis import Analysis
from glueball._methods.flow.analysis import FlowResult

SQRT_T0_SIGMA = 0.39


@pytest.fixture(scope="module")
def spacings(synthetic):
    """M/√σ = 4 − 3a²σ + 8a⁴σ², with a t0 whose error is 1%."""
    found = []
    for beta, L, a in synthetic.LATTICES[3]:
        spacing = synthetic.spacing((beta, L, a), {"A1++": 4 - 3 * a**2 + 8 * a**4})
        t0 = (SQRT_T0_SIGMA / a) ** 2 * synthetic.number(1, 0.01, f"t0 at {beta}")
        found.append(replace(spacing, flows=[FlowResult(spacing.action, L, 16, 0.3, 5, True, 100, (), t0)]))
    return found


def test_a_quartic_term_is_recovered(spacings):
    choice = Analysis(terms=["a^2", "a^4"])
    whole = analyse_continuum(spacings, choice)
    (limit,), (entry,) = whole.limits, limits_json(whole)["continuum"]
    assert (limit.value, limit.slope.value, limit.dof) == pytest.approx((4, -3, 1))
    assert (entry["terms"][1]["term"], entry["terms"][1]["value"]) == ("a^4", pytest.approx(8))
    assert limit.curvature < 0.2 * analyse_continuum(spacings).limits[0].curvature
    assert "a^2 and a^4" in named_tables(whole)["continuum"].title
    two = analyse_continuum(spacings[2:], choice)
    assert not two.limits and "at least four lattice spacings, and this report has 2" in two.notes[0]


def test_choices_that_leave_no_point_to_spare_give_a_limit_in_doubt(spacings):
    whole = analyse_continuum(spacings, Analysis(terms=["a^2", "a^4"], without=[5.7]))
    (limit,), (entry,) = whole.limits, limits_json(whole)["continuum"]
    assert limit.value == pytest.approx(4) and "nothing tests it" in whole.glueballs[0].doubts[0]
    assert entry["chi2_dof"] is entry["p_value"] is entry["without_coarsest"] is None
    assert named_tables(whole)["continuum"].rows[0][-2:] == ["-", "3"]
    assert "nothing tests it" in " ".join(
        panels(list(continuum_plots(whole))).axes[1].texts[0].get_text().split()
    )


def test_a_constant_has_the_slope_that_it_ignores_as_an_error(synthetic):
    line = synthetic.continuum({"A1++": 4}, slope=-1).spacings
    (limit,) = analyse_continuum(line[2:], Analysis(terms=[])).limits
    assert (limit.slope, limit.dof) == (None, 1)
    assert 4 - limit.value == pytest.approx(limit.curvature) == pytest.approx((0.26**2 + 0.2**2) / 2, 1e-3)


def test_a_lattice_is_left_out_of_the_fits_alone(spacings):
    whole = analyse_continuum(spacings, Analysis(without=[5.7]))
    assert whole.limits[0].value == pytest.approx(analyse_continuum(spacings[1:]).limits[0].value)
    assert whole.notes == ("The continuum fit leaves out beta = 5.7, L = 8, T = 16, as asked.",)
    assert len(whole.masses) == 4 and len(whole.in_t0.limits[0].points) == 3


def test_r0_comes_from_the_formula_and_only_for_wilsons_su3(synthetic, spacings):
    choice = Analysis(scale="r0", r0_fm=0.472)
    whole = analyse_continuum(spacings, choice)
    a = np.array([spacing.scale.a_over_r0 for spacing in spacings])
    masses = [spacing.measured[1].row.mass for spacing in spacings]
    line = np.polyfit(a**2, [m.value for m in masses] / a, 1, w=a / [m.dvalue for m in masses])
    (limit,), (entry,) = whole.limits, limits_json(whole)["spins"]
    assert limit.value == pytest.approx(line[1])
    assert limit.gev == pytest.approx(np.array([limit.value, limit.error]) * 0.197327 / 0.472)
    assert entry["published"]["value"] == pytest.approx(3.405 * 1.160)
    assert entry["scale"] == "GeV take r0 = 0.472 fm."
    for others in (
        [replace(one, scale=Scale(Foreign(one.action.beta))) for one in spacings],
        synthetic.continuum({}, colours=2).spacings,
    ):
        assert "Wilson's action in SU(3)" in analyse_continuum(others, choice).notes[0]


def test_t0_reaches_every_form_and_no_key_of_sigma_changes_its_meaning(spacings):
    whole = analyse_continuum(spacings, Analysis(scale="t0", terms=["a^2", "a^4"], sqrt_t0_fm=0.17))
    (limit,), mass, document = whole.limits, whole.masses[0], lattices_json(whole) | limits_json(whole)
    assert limit.value == pytest.approx(4 * SQRT_T0_SIGMA)
    assert limit.gev[0] == pytest.approx(limit.value * 0.197327 / 0.17)
    assert mass.scaled.dvalue == pytest.approx(math.hypot(0.01 * SQRT_T0_SIGMA, 0.005 * mass.scaled.value))
    assert limit.over_sqrt_sigma is mass.over_sqrt_sigma is mass.tension is None
    for name in ("scaled_masses", "continuum", "spins"):
        assert "times_sqrt_t0" in document[name][0] and not any("sigma" in key for key in document[name][0])
        assert "M sqrt(t0)" in named_tables(whole)[name].headings
    assert document["continuum_t0"] == document["continuum"] and "continuum_t0" not in named_tables(whole)
    tags = {
        (tag["quantity"], tag.get("scale"))
        for _, tag in (*lattice_observables(whole), *limit_observables(whole))
    }
    assert tags == {("sqrt_sigma", None), ("times_sqrt_t0", None), ("continuum", "t0"), ("spin", "t0")}
    spectrum, fit = panels(list(continuum_plots(whole))).axes
    assert spectrum.get_ylabel() == fit.get_ylabel() == r"$M\sqrt{t_0}$" and fit.get_xlabel() == "$a^2/t_0$"
    assert "0.17 fm" in spectrum.child_axes[0].get_ylabel()


@pytest.mark.parametrize("loop", [True, False])
def test_the_flow_gives_masses_in_t0_under_the_default_scale_too(spacings, loop):
    whole = analyse_continuum([replace(one, measured=one.measured[1 - loop :]) for one in spacings])
    in_t0 = analyse_continuum(spacings, Analysis(scale="t0"))
    assert lattices_json(whole)["scaled_masses_t0"] == lattices_json(in_t0)["scaled_masses"]
    chosen, document = limits_json(in_t0), limits_json(whole)
    assert document["continuum_t0"] == chosen["continuum"] != []
    assert ["over_sqrt_sigma" in entry for entry in document["continuum"]] == [True] * loop
    assert "M sqrt(t0)" in named_tables(whole)["continuum_t0"].headings
    assert "continuum_t0" in {tag["quantity"] for _, tag in limit_observables(whole)}


def test_a_doubt_on_t0_reaches_its_limit_alone(spacings):
    frozen = replace(spacings[-1], flows=[replace(spacings[-1].flows[0], doubts=("the charge is frozen",))])
    whole = analyse_continuum([*spacings[:-1], frozen])
    assert not whole.limits[0].doubts and "frozen" in whole.in_t0.limits[0].doubts[0]
    assert "A1++ in units of t0 may be off" in whole.warnings[0]


@pytest.mark.slow
def test_one_scan_may_hold_both_the_masses_and_the_flow(tmp_path):
    sections = {
        "lattice": {"beta": [5.3, 5.4], "L": 4, "T": 4, "thermalisation": 10},
        "variational": {
            "sectors": "A1++",
            "blocking": False,
            "smearing": 1,
            "measurements": 10,
            "sweeps": 1,
        },
        "flow": {"time": 1.5, "measurements": 1, "sweeps": 1, "share": 0.5},
    }
    glueball.run(sections, tmp_path, configs=200, workers=1, seed=1)
    report = glueball.report(tmp_path)
    assert report.scaled_masses_t0 and not report.scaled_masses
    for mass in report.scaled_masses_t0:
        (part,) = (part for part in report.parts if part.beta == mass.beta)
        assert mass.scaled.value == pytest.approx(
            part.levels[mass.state].mass.value * part.flow[0].t0.value ** 0.5
        )
