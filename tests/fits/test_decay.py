import numpy as np
import pyerrors as pe
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._errors import GlueballError
from glueball._fits.decay import effective_energy, energy_bound, fit_decay

TIMES = [2, 3, 4, 6]


def independent(values, errors):
    return [pe.cov_Obs(float(v), e**2, f"p{i}") for i, (v, e) in enumerate(zip(values, errors, strict=True))]


@given(st.integers(1, 3), st.floats(0.1, 3))
def test_an_exact_decay_gives_its_multiplicity(multiplicity, energy):
    values = multiplicity * np.exp(-energy * np.array(TIMES))
    fit = fit_decay(TIMES, independent(values, 0.03 * values))
    assert (fit.multiplicity.value, fit.energy.value) == pytest.approx((multiplicity, energy))
    assert fit.preferred.multiplicity == multiplicity
    assert (fit.preferred.energy.value, fit.preferred.chi2) == pytest.approx((energy, 0))


def test_pulls_on_monte_carlo_chains():
    rng = np.random.default_rng(1)
    pulls, chi2_dofs = [], []
    for _ in range(150):
        ratios = [pe.Obs([2 * np.exp(-0.7 * T) * rng.normal(1, T / 10, 200)], [f"T{T}"]) for T in TIMES]
        fit = fit_decay(TIMES, ratios, ())
        pulls.append((fit.energy.value - 0.7) / fit.energy.dvalue)
        chi2_dofs.append(fit.chi2_dof)
    assert (np.mean(pulls), np.std(pulls), np.mean(chi2_dofs)) == pytest.approx((0, 1, 1), abs=0.25)


def test_unresolved_ratios_are_fitted_and_bounded():
    ratios = independent([0.1, 0.01, 0.001, -0.001], [0.001] * 4)
    fit = fit_decay(TIMES, ratios)
    assert (fit.times, fit.dof) == ((2, 3, 4, 6), 2)
    assert energy_bound(ratios[2], 4) == pytest.approx(-np.log(0.003) / 4)
    assert energy_bound(ratios[3], 6, multiplicity=2) == pytest.approx(-np.log(0.001) / 6)
    with pytest.raises(GlueballError, match="not positive"):
        effective_energy(ratios[3], 6)
    with pytest.raises(GlueballError, match="T = 4, 6"):
        fit_decay(TIMES[1:], ratios[1:])
