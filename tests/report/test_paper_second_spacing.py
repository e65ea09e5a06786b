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


def moving_weight(mass, count):
    return state_weight((mass**2 + momentum_squared((1, 0, 0), count.L)) ** 0.5, count.slab)


def tensor_share(count, scalar, e, t2):
    """What the five polarisations add to a moving count, from the masses of A1++, E++ and T2++."""
    added = 2 * moving_weight(e, count) + 3 * moving_weight(t2, count)
    return (added / moving_weight(scalar, count)).value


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


def test_the_counts_at_the_published_mass():
    counts = counts_of("census-fine")
    scalar, moving = counts[SCALAR], counts[MOVING]
    at_rest = scalar.force_squared / (scalar.c * state_weight(PUBLISHED_MASS, scalar.slab))
    in_motion = moving.force_squared / (moving.c * moving_weight(PUBLISHED_MASS, moving))
    assert f"{show(analysed(at_rest))} at rest and {show(analysed(in_motion))} in motion" in TEXT


def test_what_the_tensor_glueball_adds_at_the_fine_spacing():
    masses = {level.sector: level.mass for level in report_of("../continuum/beta5.8941-L12-T16").energies}
    added = tensor_share(counts_of("census-fine")[MOVING], PUBLISHED_MASS, masses["E++"], masses["T2++"])
    assert f"add about {added:.1f} to" in TEXT


def test_what_the_tensor_glueball_adds_at_the_papers_spacing():
    counts = counts_of("census")
    added = tensor_share(
        counts[MOVING], *(counts[irrep].standard_energy for irrep in (SCALAR, "E++", "T2++"))
    )
    assert f"only {added:.2f} at β = 5.7" in TEXT


def test_how_c_moved():
    coarse, fine = (counts_of(name)[SCALAR] for name in ("census", "census-fine"))
    labels = [f"`{loop.sector}`" for loop in coarse.calibrators] + ["their weighted mean"]
    for label, before, after in zip(
        labels, (*coarse.calibrators, coarse), (*fine.calibrators, fine), strict=True
    ):
        assert cells(label) == [show(before.c), show(after.c), show(analysed(after.c / before.c))]

    windows = [
        calibrate([loop.c for loop in loops], 0, [loop.window for loop in loops]).window
        for loops in (coarse.calibrators, fine.calibrators)
    ]
    assert "{:.0%} and {:.0%}".format(*windows) in TEXT
    ratio = analysed(fine.c / coarse.c)
    assert f"lies {(ratio.value - 1) / ratio.dvalue:.1f} errors above 1" in TEXT
