"""The conclusions that the manual draws from the paper's lattices are those of the stored runs."""

import math
import re
from pathlib import Path

import pytest

import glueball
from glueball._fits.scale import in_gev, systematic_in_gev
from glueball._fits.table.fit import SeriesKey, fit_table
from glueball._fits.table.numbers import parse_number
from glueball._statistics.linear import analysed
from glueball._statistics.notation import rounded_down, show, with_systematic

ROOT = Path(__file__).parents[2]
PAPER, README = ROOT / "studies" / "paper", (ROOT / "README.md").read_text()
MANUAL = (ROOT / "docs" / "reproduction.md").read_text()
MOVING = "p=1,0,0 C=+"


def section(title):
    return MANUAL.partition(f"## {title}\n")[2].partition("\n## ")[0]


def report_of(title, **options):
    (names,) = re.findall(r"glueball report studies/paper/\{(\S+)\}", section(title))
    return glueball.report([PAPER / name for name in names.split(",")], **options)


def ours(quantity):
    """The third cell of the row of conclusions that starts with these words."""
    (cell,) = re.findall(rf"^\| {re.escape(quantity)}[^|]*\|[^|]*\| ([^|]*) \|", MANUAL, re.M)
    return cell.replace("−", "-")


@pytest.fixture(scope="module")
def report():
    return report_of("The paper's conclusions")


@pytest.fixture(scope="module")
def series(report):
    (fit,) = (fit for fit in report.fits if (fit.L, fit.sector) == (8, MOVING))
    return fit.series


def test_the_energy_and_the_mass(report, series):
    best = series.best
    energy = with_systematic(best.energy, best.systematic)
    assert ours(f"E at T = {best.T}") == energy
    assert energy in README
    gev = in_gev(best.mass, report.scale), systematic_in_gev(best.mass_systematic, report.scale)
    mass = with_systematic(best.mass, best.mass_systematic)
    assert ours("the mass M") == f"{mass}, or {with_systematic(*gev)} GeV"


def test_the_fits_in_time(series):
    fit = series.decay
    weight = with_systematic(fit.log_multiplicity, fit.log_multiplicity_systematic)
    assert ours("ln w and E") == f"{weight} and {with_systematic(fit.energy, fit.systematic)}"
    assert ours("χ²/dof of that fit") == f"{fit.chi2 / fit.dof:.1f}"
    assert ours("its distance from") == listed(test.statistical_distance for test in fit.integers)
    assert ours("χ²/dof with w fixed") == listed(fixed.chi2 / fixed.dof for fixed in fit.fixed)
    assert ours("E from the fit with w = 1") == with_systematic(fit.fixed[0].energy, fit.fixed[0].systematic)
    multiplicity = with_systematic(fit.multiplicity, fit.multiplicity_systematic)
    assert f"w = {multiplicity}" in MANUAL
    assert multiplicity in README


def listed(numbers):
    return "{:.1f}, {:.1f} and {:.1f}".format(*numbers)


def test_the_multiplicity_with_the_standard_energy(report):
    rows = [
        [
            str(found.ratio.T),
            with_systematic(found.multiplicity, found.systematic),
            *(f"{test.statistical_distance:.1f} [{test.distance:.1f}]" for test in found.integers),
        ]
        for found in report.comparisons
        if not found.doubts
    ]
    quoted = re.findall(r"^\| (\d+ \|.*) \|$", section("The paper's conclusions"), re.M)
    assert [row.split(" | ") for row in quoted] == rows


def dispersion_column(fit, small_box, large_box):
    return [
        with_systematic(fit.fixed.mass, fit.fixed.mass_systematic),
        f"{fit.fixed.chi2 / fit.fixed.dof:.1f}",
        with_systematic(fit.free.slope, fit.free.slope_systematic),
        show(small_box),
        show(large_box),
    ]


def errors_from_zero(quantity):
    quantity = analysed(quantity)
    return f"{quantity.value / quantity.dvalue:.1f}"


def test_the_dispersion_relation_and_the_finite_volume(report):
    text = section("The dispersion relation and the finite volume")
    _, *rows = re.findall(r"^\| [^|]* \| ([^|]*) \| ([^|]*) \|$", text, re.M)
    theirs, our_column = map(list, zip(*rows, strict=True))

    table = fit_table(PAPER / "published.csv", beta=5.7)
    masses = [point.mass for L in (8, 10) for point in table.series[SeriesKey(L, 1)].points if point.T == 6]
    assert theirs == dispersion_column(table.dispersion, *masses)

    (dispersion,) = report.dispersions
    small, large = (ratio for ratio in report.ratios if (ratio.sector, ratio.T) == (MOVING, 6))
    assert our_column == dispersion_column(dispersion.fit, small.mass, large.mass)
    assert f"lies {errors_from_zero(dispersion.fit.free.slope - 1)} statistical errors above 1" in text
    assert f"lies {errors_from_zero(small.mass - large.mass)} errors below" in text
    assert f"lies {errors_from_zero(large.subtraction.remainder)} errors above zero" in text
    bounds = [f"E ≤ {show(ratio.subtraction.energy_below)}" for ratio in dispersion.ratios if ratio.L == 10]
    assert f"{' and '.join(bounds)} for the two momenta" in text


def test_the_mass_gap():
    text, report = section("The mass gap"), report_of("The mass gap")
    (gap,) = report.mass_gaps
    (share,) = (ratio.ratio for ratio in report.ratios if ratio.sector == "A1++")
    singlets = gap.orthogonal
    assert re.findall(r"\| (\d\S*) \|$", text, re.M) == [
        show(share),
        show(singlets.over_vacuum),
        with_systematic(gap.expected, gap.expected_systematic),
        show(gap.least_expected),
        rounded_down(singlets.energy_bound),
    ]
    assert ours("the singlets orthogonal") == show(singlets.ratio)
    assert f"verdict is `{gap.verdict}`" in text
    assert f"by {errors_from_zero(gap.least_expected - singlets.over_vacuum)} errors" in text
    assert f"M ≤ {show(gap.mass_below)}" in text


def test_the_papers_bound_on_the_singlets():
    value, error = parse_number(re.search(r"orthogonal to the vacuum[^|]*\| (\S+)", MANUAL)[1])
    assert f"whose figure gives {-math.log(value + 2 * error) / 6:.2f} in" in section("The mass gap")


def test_the_fit_from_a_longer_T():
    (fit,) = (
        fit for fit in report_of("The paper's conclusions", tmin=8).fits if (fit.L, fit.sector) == (8, MOVING)
    )
    assert f"as well gives ln w = {show(fit.series.decay.log_multiplicity)}" in MANUAL
