"""Ways in which a report could mislead."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from pyerrors import cov_Obs
from pyerrors.input.json import load_json
from typer.testing import CliRunner

import glueball
from glueball._cli.main import app
from glueball._interface.reporter import Energy
from glueball._methods.ratios.analysis.verdicts import orthogonal_bound
from glueball._report.boxes import lattice_doubts
from glueball._report.building import build_report

SAMPLES = Path(__file__).parents[2] / "studies" / "samples"
QUICK_STARTS = [SAMPLES / f"quickstart-{seed}" for seed in (1, 2, 3)]
SCALAR = {"theory": "scalar", "mass": 1.0, "stiffness": 0.1, "L": 2, "T": 4, "thermalisation": 20}
REST = "p=0,0,0 C=-"
CENSUS = {"sectors": REST, "slab": 2, "T": 8, "images": 24, "sweeps": 10, "settling": 6, "measurements": 16}
METHODS = {
    "ratios": ({"ratios": {"sectors": REST, "slabs": 4, "walks": 8}}, 64),
    "variational": ({"variational": {"sectors": REST, "T": 8, "measurements": 8}}, 64),
    "census": ({"census": CENSUS}, 20),
}


def printed(*words):
    return CliRunner().invoke(app, ["report", *map(str, words)], catch_exceptions=False).stdout


def measured(report):
    if report.ratios:
        return report.ratios[0].ratio
    return report.levels[0].effective[0] if report.levels else report.census[0].force_squared


def test_one_configuration_that_is_half_of_the_mean():
    (warning,) = glueball.report(SAMPLES / "flux-loop").warnings
    assert "T = 8: one configuration carries 50%" in warning


def test_an_integer_is_tested_with_the_error_that_it_would_have():
    (pair,) = glueball.report(*QUICK_STARTS).comparisons
    value, error = pair.multiplicity.value, pair.multiplicity.dvalue
    _, two, _ = pair.integers
    assert two.statistical_distance == pytest.approx(math.log(2 / value) * value / error)
    assert two.distance < two.statistical_distance < 0.8 * (2 - value) / error


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_folders_that_disagree_are_named_and_widen_the_error(simulate, method):
    sections, configs = METHODS[method]
    first, second, other = (
        simulate({"lattice": SCALAR | {"mass": mass}} | sections, configs, seed)
        for seed, mass in enumerate((1.0, 1.0, 0.5))
    )
    assert "disagree" not in str(build_report([first, second]).warnings)
    report = build_report([first, replace(other, parameters=first.parameters)])
    assert "the folders disagree" in str(report.warnings)
    gap = abs(measured(build_report([first])).value - measured(build_report([other])).value)
    assert measured(report).dvalue > 0.15 * gap


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "key", "little", "much"),
    [("ratios", "walks", 1, 32), ("variational", "measurements", 1, 64), ("census", "sweeps", 2, 40)],
)
def test_a_cheap_folder_does_not_spoil_a_precise_one(simulate, method, key, little, much):
    sections, configs = METHODS[method]
    cheap, precise = (
        simulate({"lattice": SCALAR, method: sections[method] | {key: work}}, configs, work)
        for work in (little, much)
    )
    together, alone = (measured(build_report(runs)) for runs in ([cheap, precise], [precise]))
    assert together.dvalue < 1.1 * alone.dvalue


def test_short_folders_of_the_standard_method_are_enough_together(simulate):
    runs = [simulate({"lattice": SCALAR} | METHODS["variational"][0], 64, seed) for seed in range(4)]
    assert "too few samples (16)" in str(build_report(runs[:1]).warnings)
    assert build_report(runs).warnings == ()


@pytest.mark.slow
def test_a_large_error_is_no_plateau():
    report = glueball.report(SAMPLES / "standard-beta5.7")
    levels = {level.sector: level for level in report.levels if level.state == 0}
    assert levels["A1++"].plateau and not levels["T1+-"].plateau
    assert levels["A1++"].systematic < 0.02 and levels["T1+-"].systematic > 0.1
    assert re.search(r"T1\+- .* 2\.61\(16\)\[0\.18\] +3\.01\(19\)\[0\.21\]", str(report.energies))


def test_the_systematic_error_goes_wherever_the_energy_goes(tmp_path):
    document = json.loads(printed(*QUICK_STARTS, "--json"))
    level, (pair,) = document["levels"][0], document["comparisons"]
    systematic = level["systematic"]
    assert systematic == pytest.approx(0.020, abs=0.001)
    for key in ("energies", "summary"):
        row = next(row for row in document[key] if row["method"] == "variational")
        assert row["systematic"] == systematic
        assert row["mass_systematic"] == pytest.approx(
            systematic * level["energy"]["value"] / row["mass"]["value"], rel=0.01
        )
    assert pair["multiplicity_systematic"] == pytest.approx(4 * systematic * pair["multiplicity"]["value"])
    glueball.export(*QUICK_STARTS, to=tmp_path / "out.json.gz")
    exported = load_json(str(tmp_path / "out.json.gz"), verbose=False)
    source = next(obs for obs in exported if obs.tag["quantity"] == "energy_systematic")
    source.gamma_method()
    assert (source.value, source.dvalue) == pytest.approx((0, systematic))


@pytest.mark.parametrize(
    ("beta", "L", "T", "expected"),
    [
        (6.2, 3, 8, ["L = 3 is deconfined in space", "T = 8 is deconfined in time"]),
        (57, 2, 4, ["check beta"]),
    ],
)
def test_an_unphysical_box(simulate, beta, L, T, expected):
    lattice = {"beta": beta, "L": L, "T": T, "thermalisation": 10}
    sections = {"lattice": lattice, "variational": {"sectors": "E++", "measurements": 2, "T": T}}
    warnings = str(build_report([simulate(sections, 16)]).warnings)
    assert [phrase for phrase in expected if phrase not in warnings] == []


def test_a_state_above_two_flux_loops():
    (warning,) = glueball.report(SAMPLES / "standard-beta5.5").warnings
    assert warning.startswith("E++ at L = 4 may be a pair of flux loops") and "2.13 (as measured)" in warning


@pytest.mark.parametrize(("sector", "warned"), [("E++", True), ("A1-+", False), ("p=0,0,0", True)])
def test_only_some_irreps_hold_two_flux_loops_at_rest(sector, warned):
    study = glueball.report(SAMPLES / "standard-beta5.5")._study
    energies = {"p=0,0,0 e=1,0,0": 1.0, sector: 2.5}
    rows = [
        Energy(name, "variational", 4, 16, cov_Obs(value, 1e-4, name), action=study.action)
        for name, value in energies.items()
    ]
    assert any("pair of flux loops" in text for text in map(str, lattice_doubts(study, rows))) == warned


@pytest.mark.slow
def test_a_bound_reads_the_same_everywhere_and_no_title_is_repeated(simulate):
    sectors = ["p=1,0,0 C=+", "p=0,0,0 except A1++", "A1 | A2 except A1++", "p=1,1,0 C=+"]
    sections = {"ratios": {"sectors": sectors, "slabs": 2, "walks": 4, "subtract": False}}
    report = build_report([simulate({"lattice": SCALAR | {"mass": 2.0, "T": [2, 4]}} | sections, 32)])
    text = " ".join(str(report.details).split())
    bounds = [ratio.energy_bound for ratio in report.ratios if ratio.energy_bound is not None]
    bounds += map(orthogonal_bound, report.mass_gaps)
    assert any(round(bound, 3) > bound for bound in bounds)
    shown = set(re.findall(r"(?:> |above )(\d\.\d{3})", text))
    assert shown == {f"{math.floor(1000 * bound) / 1000:.3f}" for bound in bounds}
    titles = re.findall(r"^(?:Mass gap|Fit of|Effective|Ratios of).*", str(report.details), re.MULTILINE)
    assert sum(title.startswith("Mass gap") for title in titles) == 2
    assert len(set(titles)) == len(titles)


def test_the_standard_method_says_how_many_samples_it_has():
    assert "Standard method, L = 4, T = 16, 192 samples" in printed(*QUICK_STARTS, "--details")
