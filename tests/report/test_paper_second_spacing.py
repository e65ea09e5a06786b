"""The manual's census at a second lattice spacing is that of the stored runs."""

import re

import pytest
from pyerrors import cov_Obs

from glueball._fits.dispersion import momentum_squared
from glueball._methods.census.analysis.calibration import calibrate
from glueball._methods.census.model import state_weight
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show, with_systematic

from .test_paper import report_of
from .test_paper_conclusions import MOVING, README, section

TEXT = section("A second lattice spacing")
SCALAR = "A1++"
PUBLISHED_MASS = cov_Obs(0.7991, 0.0092**2, "published mass")


def counts_of(name):
    return {count.sector: count for count in report_of(name).census}


def cells(label):
    (row,) = re.findall(rf"^\| {re.escape(label)}[^|]*\| (.*) \|$", TEXT, re.M)
    return row.split(" | ")


def energy_at(mass, count):
    return (mass**2 + momentum_squared((int(count.sector == MOVING), 0, 0), count.L)) ** 0.5


@pytest.mark.parametrize("sector", [SCALAR, MOVING])
def test_a_row_of_counts(sector):
    count = counts_of("census-fine")[sector]
    assert cells(f"`{sector}`") == [
        with_systematic(count.states, count.states_systematic),
        show(count.explained),
        with_systematic(count.energy, count.energy_systematic),
        with_systematic(count.standard_energy, count.standard_energy_systematic),
    ]
    assert with_systematic(count.states, count.states_systematic) in README


def test_the_cost_and_the_warnings():
    report = report_of("census-fine")
    assert f"took {report.core_seconds / 3600:.1f} core-hours" in TEXT
    assert not report.warnings


@pytest.mark.parametrize("sector", [SCALAR, MOVING])
def test_the_count_at_the_published_mass(sector):
    count = counts_of("census-fine")[sector]
    weight = state_weight(energy_at(PUBLISHED_MASS, count), count.slab)
    assert show(analysed(count.force_squared / (count.c * weight))) in TEXT


@pytest.mark.parametrize(
    ("name", "masses_from", "pattern"),
    [
        ("census-fine", "../continuum/beta5.8941-L12-T16", "add about {:.1f} to"),
        ("census", "census", "only {:.2f} at β = 5.7"),
    ],
)
def test_what_the_tensor_glueball_adds_to_the_moving_count(name, masses_from, pattern):
    report, moving = report_of(masses_from), counts_of(name)[MOVING]
    masses = {level.sector: level.mass for level in report.energies if level.method == "variational"}
    masses |= {count.sector: count.standard_energy for count in report.census}
    scalar = PUBLISHED_MASS if name == "census-fine" else masses[SCALAR]

    def weight(mass):
        return state_weight(energy_at(mass.value, moving), moving.slab)

    added = (2 * weight(masses["E++"]) + 3 * weight(masses["T2++"])) / weight(scalar)
    assert pattern.format(added) in TEXT


def test_how_c_moved():
    coarse, fine = (counts_of(name)[SCALAR] for name in ("census", "census-fine"))
    assert cells("their weighted mean") == [show(coarse.c), show(fine.c), show(analysed(fine.c / coarse.c))]
    for before, after in zip(coarse.calibrators, fine.calibrators, strict=True):
        assert cells(f"`{before.sector}`") == [
            show(before.c),
            show(after.c),
            show(analysed(after.c / before.c)),
        ]

    windows = [
        calibrate([loop.c for loop in loops], 0, [loop.window for loop in loops]).window
        for loops in (coarse.calibrators, fine.calibrators)
    ]
    assert "{:.0%} and {:.0%}".format(*windows) in TEXT
    ratio = analysed(fine.c / coarse.c)
    assert f"{abs(ratio.value - 1) / ratio.dvalue:.1f} errors" in TEXT
