"""The stored runs of the paper's lattices are the planned ones, and the manual quotes what they give."""

import math
import re
from functools import cache
from pathlib import Path

import pytest

import glueball
from glueball._fits.decay import effective_energy, energy_bound
from glueball._fits.window import is_resolved
from glueball._runs.opening import open_runs
from glueball._runs.parsing import load_run_file
from glueball._statistics.linear import analysed
from glueball._statistics.notation import rounded_down, rounded_up, show

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "studies" / "paper"
PLAN, MANUAL = (PAPER / "README.md").read_text(), (ROOT / "docs" / "reproduction.md").read_text()
PLANNED = re.findall(r"^\| `(\S+)` \| `(run-files/\S+)` \| (\d+) \|", PLAN, re.M)
BUDGETS = dict(re.findall(r"^\| `(\S+)` \|.* \| (\d+) (?:configurations|rings) \|", PLAN, re.M))
STARTED = [row for row in PLANNED if (PAPER / row[0]).exists()]
TWICE = " at twice the momentum"
QUOTED = re.findall(rf"^\| \| `(\S+)`({TWICE})?[^|]*\|(.*)\|$", MANUAL, re.M)
SUBTRACTED = re.findall(rf"^\| \| `(\S+)`({TWICE})?, with subtraction \|.*\n(.*)", MANUAL, re.M)
MOVING, VACUUM = {"": "p=1,0,0 C=+", TWICE: "p=2,0,0 C=+"}, "p=0,0,0 C=+"


@cache
def report_of(name):
    return glueball.report(PAPER / name)


def ratios_of(name):
    return {ratio.sector: ratio for ratio in report_of(name).ratios}


def energy_of(ratio, T):
    return (
        show(effective_energy(ratio, T))
        if is_resolved(ratio)
        else f"> {rounded_down(energy_bound(ratio, T))}"
    )


def labels(rows):
    return [name + momentum for name, momentum, _ in rows]


def test_every_energy_of_the_paper_has_its_rows():
    assert labels(SUBTRACTED) == ["A1", "A2", "A3", "A4", "A5", "B3", "B3" + TWICE]
    assert {name for name, *_ in SUBTRACTED} <= {name for name, *_ in STARTED} & {name for name, *_ in QUOTED}


@pytest.mark.parametrize(("name", "run_file", "seed"), STARTED)
def test_a_stored_run_has_the_run_file_and_the_seed_of_the_plan(name, run_file, seed):
    (run,) = open_runs([PAPER / name])
    assert run.parameters == load_run_file(PAPER / run_file)[0]
    assert run.seed == int(seed)
    assert not run.folder.damage


@pytest.mark.parametrize(("name", "momentum", "cells"), QUOTED, ids=labels(QUOTED))
def test_a_row_of_the_manual_is_that_of_its_report(name, momentum, cells):
    report, ratios = report_of(name), ratios_of(name)
    measured = ["", "", ""]
    if moving := ratios.get(MOVING[momentum]):
        energy = f"> {rounded_down(moving.energy_bound)}" if moving.energy is None else show(moving.energy)
        measured = [show(moving.ratio), show(moving.over_vacuum), energy]
    share, hours = ("", "") if momentum else (show(ratios[VACUUM].ratio), f"{report.core_seconds / 3600:.1f}")
    assert [cell.strip() for cell in cells.split("|")] == [share, *measured, hours]


@pytest.mark.parametrize("name", [name for name in BUDGETS if f"`{name}`" in MANUAL])
def test_a_run_that_the_manual_names_has_spent_its_budget_and_no_more(name):
    report = report_of(name)
    spent = {ratio.configs for ratio in report.ratios} | {count.rings for count in report.census}
    assert spent == {int(BUDGETS[name])}


@pytest.mark.parametrize(("name", "momentum", "next_row"), SUBTRACTED, ids=labels(SUBTRACTED))
def test_a_subtracted_row_has_its_plain_estimate_and_what_it_neglects(name, momentum, next_row):
    moving, vacuum = ratios_of(name)[MOVING[momentum]], ratios_of(name)[VACUUM]
    assert moving.is_subtracted
    plain = analysed(moving.plain / vacuum.ratio)
    cells = [show(moving.plain), show(plain), energy_of(plain, moving.T)]
    assert next_row == f"| | the same, by the plain estimate | | {' | '.join(cells)} | |"

    row = rf"^\| `{name}`{momentum} \|[^|]*\| (\S+) \| (\S+), or (\S+) of"
    ((remainder, neglected, part),) = re.findall(row, MANUAL, re.M)
    assert remainder == show(moving.subtraction.remainder)
    assert float(neglected) == float(rounded_up(moving.subtraction.neglected))
    assert part == f"{math.ceil(1000 * moving.subtraction.neglected / moving.ratio.dvalue) / 10}%"
