"""The dependence on the volume, where one beta has several L."""

import csv
import json
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest

from glueball._report.as_json import report_json
from glueball._report.building import build_report
from glueball._report.page import report_page
from glueball._report.pictures import all_plots
from glueball._runs.opening import open_runs

LOOP = "p=0,0,0 e=1,0,0"


@pytest.fixture(scope="module")
def report(simulate):
    """A box so small that its lowest scalar is a pair of flux loops, beside a stored one of L = 8."""
    sections = {
        "lattice": {"beta": 5.7, "L": 4, "T": 8, "thermalisation": 40},
        "variational": {"sectors": ["a1++", LOOP], "measurements": 40, "sweeps": 1, "blocking": True},
    }
    stored = open_runs([Path(__file__).parents[2] / "studies" / "paper" / "standard"])
    return build_report([simulate(sections, 640), *stored])


def test_a_free_particle_has_one_mass_in_every_box(simulate):
    def run(L, T=8):
        lattice = {"theory": "scalar", "mass": 0.8, "L": L, "T": T, "thermalisation": 20}
        return simulate({"lattice": lattice, "variational": {"sectors": "A1+-", "measurements": 16}}, 1024)

    runs = [run(4), run(2), run(3), run(3, T=6)]
    boxes = [one for one in build_report(runs).volumes if one.state == 0]
    assert [(one.L, one.T, one.shift and one.shift.from_L) for one in boxes] == [
        (2, 8, None),
        (3, 8, None),
        (4, 8, 3),
    ]
    assert all(abs(one.mass.value - math.acosh(1.32)) < 4 * one.mass.dvalue < 0.4 for one in boxes)
    assert boxes[-1].shift.statistical_distance < 4
    assert build_report(runs[2:]).volumes == ()


@pytest.mark.slow
def test_the_shift_is_in_errors_of_the_difference_and_has_the_doubts_of_both(report):
    small, large = (one for one in report.volumes if one.state == 0)
    change, error = large.mass.value - small.mass.value, math.hypot(small.mass.dvalue, large.mass.dvalue)
    shift = large.shift
    assert (small.L, large.L, small.sector) == (4, 8, large.sector)
    assert (shift.difference.value, shift.statistical_distance) == pytest.approx(
        (change, abs(change) / error)
    )
    assert shift.distance == pytest.approx(
        abs(change) / math.hypot(error, small.systematic, large.systematic)
    )
    assert not large.doubts and "too small for a glueball" in str(shift.doubts)
    assert f"by {shift.distance:.1f}? total errors" in " ".join(str(report).split())


@pytest.mark.slow
def test_every_box_takes_the_tension_of_the_largest(report):
    unit = report.string_tensions[-1].sqrt_sigma.value
    assert [one.length / one.L for one in report.volumes] == pytest.approx([unit] * len(report.volumes))
    states = [one for one in report.volumes if one.kind == "state"]
    assert [one.mass.value / one.scaled.scaled.value for one in states] == pytest.approx([unit] * len(states))


@pytest.mark.slow
def test_the_pair_in_a_small_box_is_near_twice_the_loop(report):
    pair, loops = (next(one for one in report.volumes if one.kind == kind) for kind in ("pair", "two loops"))
    assert loops.mass.value == pytest.approx(2 * report.string_tensions[0].energy.value)
    assert (pair.L, loops.L) == (4, 4) and pair.mass.value == pytest.approx(loops.mass.value, abs=0.3)


@pytest.mark.slow
def test_the_json_and_the_tables_hold_the_same_boxes(report):
    entries = json.loads(json.dumps(report_json(report), allow_nan=False))["volumes"]
    rows = list(csv.DictReader(report.table("volumes").splitlines()))
    for one, entry, row in zip(report.volumes, entries, rows, strict=True):
        assert (one.kind, one.L, one.mass.value) == (entry["kind"], entry["L"], entry["mass"]["value"])
        assert (float(row["mass"]), bool(row["shift_distance"])) == (one.mass.value, bool(one.shift))
        assert set(one.doubts) <= set(entry["doubts"])
    assert report.table("volumes", "latex").count(r"\begin{table}") == 2


@pytest.mark.slow
def test_the_figure_shows_the_states_beside_the_loops(report):
    (axes,) = report.plot("volume").axes
    labels = {text.get_text() for text in axes.get_legend().get_texts()}
    assert {"state 0", "flux pair", "twice the loop"} <= labels


@pytest.mark.slow
def test_each_box_has_its_figures_beside_its_tables(report):
    plots = [replace(plot, draw=lambda axes: None, doubts=()) for plot in all_plots(report)]
    folds = dict(re.findall("<summary>(.*?)</summary>(.*?)</details>", report_page(report, plots), re.DOTALL))
    assert all(text in folds["Dependence on the volume"] for text in ("Masses against L", '"Volume: '))
    for L in (4, 8):
        titles = re.findall(r"(<h3|aria-label=)[^\n]*?L = (\d+)", folds[f"beta = 5.7, L = {L}"])
        assert set(titles) == {("<h3", str(L)), ("aria-label=", str(L))}
