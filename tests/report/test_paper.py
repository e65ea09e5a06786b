"""The stored runs of the paper's lattices are the planned ones, and the manual quotes what they give."""

import re
from pathlib import Path

import pytest

import glueball
from glueball._runs.opening import open_runs
from glueball._runs.parsing import load_run_file
from glueball._statistics.notation import rounded_down, show, with_systematic

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "studies" / "paper"
PLAN, MANUAL = (PAPER / "README.md").read_text(), (ROOT / "docs" / "reproduction.md").read_text()
PLANNED = re.findall(r"^\| `(\S+)` \| `(paper/\S+)` \| (\d+) \|", PLAN, re.M)
BUDGETS = dict(re.findall(r"^\| `(\S+)` \|.* \| (\d+) configurations \|", PLAN, re.M))
STARTED = [row for row in PLANNED if (PAPER / row[0]).exists()]
QUOTED = re.findall(r"^\| \| `(\S+)`[^|]*\|(.*)\|$", MANUAL, re.M)


def test_both_tables_are_found():
    assert "A5" in {name for name, *_ in STARTED} & {name for name, _ in QUOTED}


@pytest.mark.parametrize(("name", "run_file", "seed"), STARTED)
def test_a_stored_run_has_the_run_file_and_the_seed_of_the_plan(name, run_file, seed):
    (run,) = open_runs([PAPER / name])
    assert run.parameters == load_run_file(ROOT / "examples" / run_file)[0]
    assert run.seed == int(seed)
    assert not run.folder.damage


@pytest.mark.parametrize(("name", "cells"), QUOTED, ids=[name for name, _ in QUOTED])
def test_a_row_of_the_manual_is_that_of_its_report(name, cells):
    report = glueball.report(PAPER / name)
    ratios = {ratio.sector: ratio for ratio in report.ratios}
    measured = ["not run", "", ""]
    if moving := ratios.get("p=1,0,0 C=+"):
        measured = [show(moving.ratio), show(moving.over_vacuum), show(moving.energy)]
    expected = [show(ratios["p=0,0,0 C=+"].ratio), *measured, f"{report.core_seconds / 3600:.1f}"]
    assert [cell.strip() for cell in cells.split("|")] == expected


@pytest.mark.parametrize("name", [name for name in BUDGETS if f"`{name}`" in MANUAL])
def test_a_run_that_the_manual_names_has_spent_its_budget_and_no_more(name):
    assert {ratio.configs for ratio in glueball.report(PAPER / name).ratios} == {int(BUDGETS[name])}


def test_the_mass_gap_of_the_manual_is_that_of_the_report():
    section = MANUAL.partition("## The mass gap")[2].partition("\n## ")[0]
    (names,) = re.findall(r"glueball report studies/paper/\{(\S+)\}", section)
    report = glueball.report([PAPER / name for name in names.split(",")])
    (gap,) = report.mass_gaps
    (share,) = (ratio.ratio for ratio in report.ratios if ratio.sector == "A1++")
    singlets = gap.orthogonal
    assert re.findall(r"\| (\d\S*) \|$", section, re.M) == [
        show(share),
        show(singlets.over_vacuum),
        with_systematic(gap.expected, gap.expected_systematic),
        rounded_down(singlets.energy_bound),
    ]
    assert f"| 2.6(26)e-4 | {show(singlets.ratio)} |" in MANUAL
    assert f"leaves the question {gap.verdict}" in section
    assert with_systematic(gap.moving.energy, gap.moving.systematic) in (ROOT / "README.md").read_text()
