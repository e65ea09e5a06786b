import math

import pyerrors as pe
import pytest

from glueball._fits.dispersion import fit_dispersion, mass_from_energy


def energies(mass_squared, slope, momenta_squared):
    return [pe.cov_Obs(math.sqrt(mass_squared + slope * p2), 1e-4, f"p{p2}") for p2 in momenta_squared]


def test_mass_and_its_error():
    energy = pe.cov_Obs(5.0, 0.04**2, "energy")
    mass = mass_from_energy(energy, 9.0)
    assert (mass.value, mass.dvalue) == pytest.approx((4, 0.05))
    assert mass_from_energy(energy, 25.0) is None
    assert mass_from_energy(-energy, 9.0) is None


def test_the_free_slope_finds_what_the_fixed_one_misses():
    fit = fit_dispersion([0, 0.4, 1.6], energies(0.81, 0.8, [0, 0.4, 1.6]))
    assert (fit.free.mass.value, fit.free.slope.value, fit.free.chi2) == pytest.approx((0.9, 0.8, 0))
    assert fit.fixed.p_value < 1e-6


def test_one_momentum_leaves_the_slope_fixed():
    fit = fit_dispersion([0.4], energies(0.81, 1, [0.4]))
    assert fit.fixed.mass.value == pytest.approx(0.9)
    assert fit.free is None


def test_a_negative_mass_squared_gives_no_mass():
    fit = fit_dispersion([1, 2], energies(-0.5, 1, [1, 2]))
    assert fit.fixed.mass_squared.value == pytest.approx(-0.5)
    assert fit.fixed.mass is None
