"""The manual's table of every irrep is that of the stored census and the stored orthogonal sector."""

import math
import re

import pytest

import glueball
from glueball._methods.census.output.tables import states_cell
from glueball._statistics.notation import rounded_down, show, with_systematic

from .test_paper_conclusions import MOVING, PAPER, README, section

TEXT = section("Every irrep").replace("−", "-")
SCALAR = "A1++"


@pytest.fixture(scope="module")
def counts():
    return {count.sector: count for count in glueball.report(PAPER / "census").census}


def cell(value, systematic):
    return "" if value is None else with_systematic(value, systematic)


def row_of(count, singlets_bound):
    is_orthogonal = count.sector.startswith("A") and count.sector != SCALAR
    return [
        count.sector,
        states_cell(count),
        cell(count.energy, count.energy_systematic),
        rounded_down(count.energy_bound),
        rounded_down(singlets_bound) if is_orthogonal else "",
        cell(count.standard_energy, count.standard_energy_systematic),
    ]


def test_the_table_of_counts_and_bounds(counts):
    (singlets,) = (ratio for ratio in glueball.report(PAPER / "orthogonal").ratios if ratio.sector != SCALAR)
    quoted = [
        [text.strip(" `") for text in row.split("|")] for row in re.findall(r"^\| (`.*)\|$", TEXT, re.M)
    ]
    assert len(quoted) == 21
    assert quoted == [row_of(count, singlets.energy_bound) for count in counts.values()]


def test_every_other_irrep_is_heavier_than_the_scalar(counts):
    report = glueball.report(PAPER / "standard")
    scalar = next(level for level in report.energies if level.sector == SCALAR)
    threshold = scalar.mass.value + 2 * math.hypot(scalar.mass.dvalue, scalar.mass_systematic)
    assert f"which makes {threshold:.2f}" in TEXT

    lowest = min(count.energy_bound for sector, count in counts.items() if sector not in (SCALAR, MOVING))
    assert lowest > threshold
    assert f"lie above {rounded_down(lowest)}" in TEXT
    assert f"above {rounded_down(lowest)}" in README


def test_what_the_operators_explain(counts):
    assert f"{show(counts[SCALAR].explained)} and {show(counts[MOVING].explained)}" in TEXT
