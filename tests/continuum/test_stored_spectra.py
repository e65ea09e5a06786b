"""The stored samples of the examples, against Athenodorou and Teper (arXiv:2007.06422 and 2106.00364)."""

import math
from pathlib import Path

import pytest

import glueball
from glueball._continuum.published import SPECTRA
from glueball._continuum.units import Unit
from glueball._interface.analysis import Analysis

pytestmark = pytest.mark.slow

STUDIES = Path(__file__).parents[2] / "studies"


def agrees(value, error, published, published_error, within):
    return error <= within and abs(value - published) < 3 * math.hypot(error, published_error)


def test_su2_at_one_spacing():
    report = glueball.report(STUDIES / "groups" / "su2-spectrum")
    plaquette, tension, scalar = (
        report.mean_plaquettes[0].plaquette,
        report.string_tensions[0],
        report.levels[0],
    )
    assert agrees(plaquette.value, plaquette.dvalue, 0.6018259, 0.0000046, within=3e-5)
    assert agrees(tension.sqrt_sigma.value, tension.sqrt_sigma.dvalue, 0.36778, 0.00069, within=0.004)
    assert agrees(
        scalar.energy.value, math.hypot(scalar.energy.dvalue, scalar.systematic), 1.224, 0.016, 0.04
    )
    assert report.warnings == ()


@pytest.fixture(scope="module")
def scan():
    return glueball.report(STUDIES / "continuum", STUDIES / "continuum-flow")


def test_su3_in_the_continuum(scan):
    limits = {limit.label: limit for limit in scan.continuum}
    published = {"A1++": (3.405, 0.021, 0.18), "E++": (4.904, 0.020, 0.16), "T2++": (4.884, 0.019, 0.19)}
    for sector, expected in published.items():
        assert agrees(limits[sector].value, limits[sector].error, *expected), sector
    firm = {(one.jpc, one.state): one for one in scan.spins if not one.tentative}
    assert {("0++", 0), ("2++", 0), ("0-+", 0)} <= firm.keys() and firm["2++", 0].error < 0.16
    for state in firm.keys() & SPECTRA[3].keys():
        value, error = SPECTRA[3][state]
        assert abs(firm[state].value - value) < 2.5 * math.hypot(firm[state].error, error), state
    assert scan.warnings == ()


def test_chi2_of_the_stored_scan_is_near_its_degrees_of_freedom(scan):
    dof = sum(limit.dof for limit in scan.continuum)
    chi2 = sum(limit.chi2_dof * limit.dof for limit in scan.continuum)
    assert dof > 20 and abs(chi2 - dof) < 2 * math.sqrt(2 * dof)


def test_the_excited_scalars_mix_with_the_flux_pair_and_have_no_limit(scan):
    assert [limit.state for limit in scan.continuum if limit.sector == "A1++"] == [0]
    assert any("from state 1 up in A1++" in note and "pair of flux loops" in note for note in scan.notes)


def test_the_stored_flow_gives_the_spectrum_in_t0(scan):
    """The published M/√σ are converted with the published ratios of the scales."""
    assert len(scan.scaled_masses_t0) == len(scan.scaled_masses)
    limits, published = (
        {one.label: one for one in scan.continuum_t0},
        Unit(Analysis(scale="t0")).spectra[0].masses,
    )
    for sector, jpc in {"A1++": "0++", "E++": "2++"}.items():
        assert agrees(limits[sector].value, limits[sector].error, *published[jpc, 0], within=0.07)
    assert "times_sqrt_t0_error" in scan.table("continuum_t0")


def test_the_pairs_of_the_stored_scan_weigh_as_much_as_two_flux_loops(scan):
    part = scan.parts[-1]
    (pair,) = (level for level in part.flux_pairs if level.sector == "E++")
    assert abs(pair.energy.value - 2 * part.string_tensions[0].energy.value) < 0.05
