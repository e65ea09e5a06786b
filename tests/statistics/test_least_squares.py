import numpy as np
import pyerrors as pe
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._statistics.least_squares import fit_constant, fit_polynomial, fit_positive_curve
from glueball._statistics.linear import analysed
from glueball._statistics.samples import Independent

X = np.array([2, 3, 4, 6])
CORRELATION = 0.8 ** np.abs(np.subtract.outer(X, X))


@given(st.lists(st.tuples(st.floats(-5, 5), st.floats(0.01, 1)), min_size=4, max_size=4))
def test_a_line_through_independent_points_agrees_with_numpy(points):
    values, errors = np.array(points).T
    fit = fit_polynomial(X, [pe.cov_Obs(v, e**2, f"p{i}") for i, (v, e) in enumerate(points)], 1)
    best, covariance = np.polyfit(X, values, 1, w=1 / errors, cov="unscaled")
    assert [one.value for one in fit.parameters[::-1]] == pytest.approx(best, abs=1e-8)
    assert pe.covariance(fit.parameters[::-1]) == pytest.approx(covariance, rel=1e-6)
    assert fit.chi2 == pytest.approx(np.sum(((np.polyval(best, X) - values) / errors) ** 2), abs=1e-8)


def test_correlated_points_give_the_generalised_least_squares():
    values, design = np.array([1.0, 1.3, 1.1, 1.8]), np.vander(X, 2, increasing=True)
    weights = np.linalg.inv(0.01 * CORRELATION)
    covariance = np.linalg.inv(design.T @ weights @ design)
    best = covariance @ design.T @ weights @ values
    fit = fit_polynomial(X, pe.cov_Obs(values.tolist(), 0.01 * CORRELATION, "points"), 1)
    assert [one.value for one in fit.parameters] == pytest.approx(best)
    assert pe.covariance(fit.parameters) == pytest.approx(covariance)
    assert fit.chi2 == pytest.approx((values - design @ best) @ weights @ (values - design @ best))


def test_a_curve_takes_the_same_correlations():
    data = pe.cov_Obs([1.0, 1.3, 1.1, 1.8], 0.01 * CORRELATION, "points")
    curve, line = (
        fit_positive_curve(lambda a: (a.repeat(4), np.ones((4, 1))), [[0]], data),
        fit_constant(data),
    )
    level, constant = analysed(np.exp(curve.parameters[0])), line.parameters[0]
    assert (level.value, level.dvalue, curve.chi2) == pytest.approx(
        (constant.value, constant.dvalue, line.chi2)
    )


def test_a_point_given_twice_gains_no_precision():
    shared = pe.cov_Obs(1.0, 0.1**2, "shared")
    assert fit_constant([shared, shared]).parameters[0].dvalue == pytest.approx(0.1)


@pytest.mark.slow
def test_pulls_and_chi2_of_points_from_the_same_samples():
    rng, pulls, chi2_dofs = np.random.default_rng(1), [], []
    for _ in range(120):
        samples = rng.multivariate_normal(np.zeros(3), CORRELATION[:3, :3], 100)
        fit = fit_constant([pe.Obs([column], [Independent("chains")]) for column in samples.T])
        pulls.append(fit.parameters[0].value / fit.parameters[0].dvalue)
        chi2_dofs.append(fit.chi2_dof)
    # Without the correlations, the mean of χ²/dof would be 0.25.
    assert (np.std(pulls), np.mean(chi2_dofs)) == pytest.approx((1, 1), abs=0.25)


def test_points_that_share_one_replica_of_two_are_only_partly_correlated():
    first, second = np.random.default_rng(2).normal(size=(2, 2000))
    names = [Independent("chains|r1"), Independent("chains|r2")]
    both = analysed(pe.Obs([first, second], names))
    (mean,) = fit_constant([both, pe.Obs([first], names[:1])]).parameters
    assert abs(mean.value - both.value) < 0.1 * both.dvalue
    assert mean.dvalue == pytest.approx(both.dvalue, rel=0.01)
