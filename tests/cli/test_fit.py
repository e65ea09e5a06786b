import json
import math

import pytest
from typer.testing import CliRunner

from glueball._cli.main import app
from glueball._errors import GlueballError

# Table 2 of Della Morte and Giusti, at β = 5.7.
L8 = "8 4 1 1.04(21)e-2\n8 5 1 2.0(5)e-3\n8 6 1 4.7(7)e-4\n8 8 1 6.6(12)e-5\n8 12 1 4.3(17)e-7\n"
L10 = "10 6 1 1.0(3)e-3\n10 6 2 0.92(25)e-4\n"


@pytest.fixture
def run(tmp_path):
    def run(rows, *options):
        path = tmp_path / "mes données.txt"
        path.write_text("L T n ratio\n" + rows)
        result = CliRunner().invoke(app, ["fit", str(path), *options], catch_exceptions=False)
        assert result.exit_code == 0
        return json.loads(result.stdout) if "--json" in options else result.output

    return run


def near(value, error, tolerance):
    return pytest.approx({"value": value, "error": error}, abs=tolerance)


def test_the_papers_fit(run):
    fit = run(L8, "--tmin", "5", "--beta", "5.7", "--json")
    assert fit["log_multiplicity"] == near(-0.610, 0.410, 5e-4)
    assert fit["energy"] == near(1.151, 0.058, 5e-4)
    assert fit["chi2_dof"] == pytest.approx(1.41, abs=5e-3)
    assert [f["chi2_dof"] for f in fit["fixed_multiplicity"]] == pytest.approx([1.67, 4.30, 6.72], abs=5e-3)
    assert fit["constant_fit"]["energy"] == near(1.2345, 0.0143, 5e-5)
    assert fit["mass"] == near(0.935, 0.042, 1.5e-3)
    assert fit["mass_gev"] == near(1.08, 0.05, 5e-3)
    assert (fit["mass_T"], fit["fitted_T"], fit["warnings"]) == (12, [5, 6, 8, 12], [])


def test_the_tables_show_the_same(run):
    text = run(L8 + L10, "--tmin", "5", "--beta", "5.7")
    for expected in [
        "-0.61(41)",
        "1.15(6)",
        "1.277(25)",
        "6.72",
        "1.08(5) GeV",
        "1 (fixed)",
        "L = 10, n = 2",
    ]:
        assert expected in text


def test_several_series_are_fitted_apart(run):
    fit = run(L10 + L8, "--json")
    assert fit["energy"] == run(L8, "--json")["energy"]
    assert [(s["L"], s["n"], s["dof"]) for s in fit["series"]] == [(8, 1, 3), (10, 1, None), (10, 2, None)]
    slope = fit["dispersion"]["free_slope"]["slope"]
    assert abs(slope["value"] - 1) < slope["error"] < 0.2


def test_one_time_extent_still_gives_the_dispersion(run):
    fit = run(L10, "--json")
    assert fit["energy"] is None
    assert fit["dispersion"]["fixed_slope"]["dof"] == 1


@pytest.mark.parametrize(("ratio", "state"), [("1(2)", "compatible with zero"), ("-9(2)", "negative")])
def test_a_ratio_without_signal_is_named(run, ratio, state):
    fit = run(L8 + f"8 16 1 {ratio}e-8", "--json")
    assert (fit["fitted_T"][-1], fit["direct"], fit["mass_T"]) == (16, True, 12)
    assert fit["energy"]["value"] == pytest.approx(run(L8, "--json")["energy"]["value"], abs=0.04)
    assert f"T = 16 is {state}" in fit["warnings"][0]
    assert fit["effective_energies"][-1]["energy"] is None


def test_a_triplet_warns_until_its_multiplicity_is_given(run):
    rows = "".join(f"4 {T} 0 {3 * math.exp(-T)}+-{0.03 * math.exp(-T)}\n" for T in (3, 4, 5))
    assert "the data prefer 3" in run(rows)
    fit = run(rows, "--multiplicities", "3,6", "--json")
    assert (fit["mass"]["value"], fit["warnings"]) == (pytest.approx(1), [])


@pytest.mark.parametrize(
    ("rows", "options", "warning"),
    [
        (L8, ["--beta", "5.5"], "No values in GeV"),
        (L8 + "8 2 1 0.900(1)", [], "fits poorly"),
        ("8 4 1 0.10(1)\n8 6 1 0.20(1)", [], "do not fall"),
        (L8.replace(" 1 ", " 2 "), [], "gives no mass"),
    ],
)
def test_warnings(run, rows, options, warning):
    assert warning in run(rows, *options)


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--tmin", "12", "two or more T"),
        ("--tmin", "13", "largest T is 12"),
        ("--beta", "nan", "positive"),
        ("--multiplicities", "0,1", "not 0"),
        ("--multiplicities", "1.5", "whole numbers"),
    ],
)
def test_bad_options(run, option, value, cause):
    with pytest.raises(GlueballError, match=cause):
        run(L8, option, value)


def test_beta_leaves_the_deconfined_row_out_and_says_so(run):
    fit, by_hand = run(L8, "--beta", "5.7", "--json"), run(L8, "--tmin", "5", "--json")
    assert (fit["fitted_T"], fit["doubts"]) == ([5, 6, 8, 12], [])
    assert fit["multiplicity"] == by_hand["multiplicity"]
    assert "leave out T = 4, which is deconfined" in fit["warnings"][0]
    hot, *others = fit["effective_energies"]
    assert "deconfined" in hot["doubts"][0] and hot["mass_gev"] is None
    assert all(row["mass_gev"] and not row["doubts"] for row in others)
    assert run(L8, "--beta", "5.7", "--tmin", "4", "--json")["doubts"] == hot["doubts"]


def test_a_table_that_is_deconfined_throughout_has_no_fit_and_no_gev(run):
    fit = run(L8, "--beta", "6.5", "--json")
    assert (fit["fitted_T"], fit["mass"], fit["constant_fit"]) == ([], None, None)
    assert all(row["energy"] and row["doubts"] and not row["mass_gev"] for row in fit["effective_energies"])


def test_a_box_that_is_deconfined_in_space_joins_no_other_and_gives_no_gev(run):
    fit = run(L8 + L10 + "4 6 1 2.0(2)e-5\n", "--beta", "5.7", "--json")
    assert fit["dispersion"] == run(L8 + L10, "--beta", "5.7", "--json")["dispersion"]
    assert any("joins L = 4 to another" in warning for warning in fit["warnings"])
    assert [series["mass_gev"] is None for series in fit["series"]] == [True, False, False, False]


def test_colours_without_beta_is_refused(run):
    with pytest.raises(GlueballError, match="give --beta too"):
        run(L8, "--colours", "2")
