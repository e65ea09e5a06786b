import math
import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyerrors import Obs, cov_Obs
from scipy import stats

from glueball._action import Foreign, Wilson
from glueball._continuum.analysis import analyse_continuum
from glueball._continuum.extrapolation import extrapolate, welch_p_value
from glueball._continuum.spacing import Spacing
from glueball._fits.scale import Scale
from glueball._interface.analysis import Analysis
from glueball._methods.variational.sharing import ContinuumSharing
from glueball._statistics.samples import Independent

POOR = "a line in a^2 sigma fits poorly"


def scalar_limit(synthetic, ratios, lattices=None, **errors):
    points = zip(lattices or synthetic.LATTICES[3], ratios, strict=True)
    spacings = [synthetic.spacing(lattice, {"A1++": ratio}, **errors) for lattice, ratio in points]
    (limit,) = analyse_continuum(spacings).limits
    return limit


def intercept_weights(x):
    return np.linalg.pinv(np.vander(x, 2))[1]


@pytest.fixture
def x(synthetic):
    return np.array([spacing**2 for _, _, spacing in synthetic.LATTICES[3]])


def test_the_parts_of_the_error_for_a_straight_line(synthetic, x):
    limit, weights = scalar_limit(synthetic, 4 - 3 * x, error=0.01, window=0.02), intercept_weights(x)
    assert (limit.value, limit.slope.value, limit.chi2_dof) == pytest.approx((4, -3, 0), abs=1e-6)
    curvature = abs(np.polyfit(x, 4 * (3 / 4 * x) ** 2, 1)[1])
    parts = 0.01 * np.linalg.norm(weights), 0.02, 0, curvature
    assert (limit.statistical, limit.window, limit.dropping, limit.curvature) == pytest.approx(parts, 1e-4)
    assert limit.error == pytest.approx(math.hypot(*parts), 1e-4)
    assert limit.doubts == ()


@pytest.mark.slow
@given(st.lists(st.floats(0.001, 0.3), min_size=4, max_size=4))
@example([0.3, 0.16, 0.06, 0.001])  # these would cancel at a = 0
@settings(max_examples=10)
def test_window_errors_stay_whole_and_hide_no_poor_fit(synthetic, windows):
    ratios, lattices = [4.0, 4.1, 3.95, 4.0], synthetic.LATTICES[3]
    points = zip(lattices, ratios, windows, strict=True)
    (limit,) = analyse_continuum([synthetic.spacing(a, {"A1++": y}, window=w) for a, y, w in points]).limits
    plain = scalar_limit(synthetic, ratios)
    assert (limit.value, limit.chi2_dof, limit.doubts) == (plain.value, plain.chi2_dof, (POOR,))
    carried = np.polyfit([spacing**2 for *_, spacing in lattices], windows, 1)[1]
    assert limit.window > 0.999 * max(np.mean(windows), carried)


def test_the_biases_of_a_mass_and_of_its_scale_do_not_cancel(synthetic):
    energies = {synthetic.LOOP: synthetic.loop_energy(12, 0.26), "A1++": 0.8}
    rows = [synthetic.measured(k, 12, synthetic.number(v, 1e-3, k), 0.02 * v) for k, v in energies.items()]
    (mass,) = analyse_continuum([Spacing(Scale(Wilson(5.9)), rows)]).masses
    of_scale = mass.tension.systematic / 0.26
    assert (
        mass.systematic == pytest.approx(mass.scaled.value * math.hypot(0.02, of_scale)) and of_scale > 0.008
    )


def test_the_p_value_allows_for_errors_from_few_chains(synthetic, x):
    """With five chains on each lattice, plain χ² would call one good fit in twenty poor."""
    samples = 4 + 0.02 * np.random.default_rng(1).standard_normal((4000, 4, 5))
    y, errors = samples.mean(axis=-1), samples.std(axis=-1, ddof=1) / math.sqrt(5)
    rows = np.linalg.pinv(np.vander(x, 2) / errors[..., None]) / errors[:, None]
    residual = np.eye(4) - np.vander(x, 2) @ rows
    chi2 = np.sum((np.einsum("sab,sb->sa", residual, y) / errors) ** 2, axis=-1)
    blur = np.sum(np.einsum("saa->sa", residual) ** 2, axis=-1) / 5
    p_values = np.array([welch_p_value(one, 2, own) for one, own in zip(chi2, blur, strict=True)])
    assert np.mean(p_values < 0.01) < 0.02 and np.mean(stats.chi2.sf(chi2, 2) < 0.01) > 0.04
    assert np.mean(p_values < 0.5) == pytest.approx(0.5, abs=0.04)
    spacings = [synthetic.spacing(lattice, {}) for lattice in synthetic.LATTICES[3]]
    for spacing, (beta, L, a), own in zip(spacings, synthetic.LATTICES[3], samples[0], strict=True):
        mass = Obs([a * own], [Independent(f"five chains at {beta}")])
        spacing.measured.append(synthetic.measured("A1++", L, mass))
    assert analyse_continuum(spacings).limits[0].p_value == pytest.approx(p_values[0], 1e-3)


def test_a_coarsest_lattice_off_the_line_shows_in_the_error_and_warns(synthetic, x):
    limit = scalar_limit(synthetic, [3.5, 4, 4, 4], error=0.001)
    assert limit.dropping == pytest.approx(limit.value - 4, 1e-3)
    assert limit.doubts == (POOR,)


@pytest.mark.slow
def test_the_errors_hold_the_truth_as_often_as_they_should(synthetic):
    """σ is as noisy as the mass and correlated with it. Ignoring that would nearly double the errors."""
    rng, pulls, chi2 = np.random.default_rng(1), [], []
    for _ in range(60):
        spacings = []
        for beta, L, spacing in synthetic.LATTICES[3][1:]:
            exact = np.array([synthetic.loop_energy(L, spacing), spacing * (4.9 + 3 * spacing**2)])
            covariance = np.outer(exact, exact) * 0.01**2 * [[4, 1.4], [1.4, 1]]
            loop, mass = cov_Obs(rng.multivariate_normal(exact, covariance).tolist(), covariance, str(beta))
            loop.gamma_method()
            rows = [synthetic.measured(synthetic.LOOP, L, loop), synthetic.measured("E++", L, mass)]
            spacings.append(Spacing(Scale(Wilson(beta)), rows))
        (limit,) = analyse_continuum(spacings).limits
        pulls.append((limit.value - 4.9) / limit.statistical)
        chi2.append(limit.chi2_dof)
    assert abs(np.mean(pulls)) < 0.35
    assert 0.78 < np.std(pulls) < 1.25
    assert 0.55 < np.mean(chi2) < 1.6


def test_published_coarse_lattices_need_the_curvature_to_reach_the_published_limit(synthetic):
    """Athenodorou and Teper, arXiv:2007.06422, whose limit of 3.405(21) rests on finer lattices too."""
    lattices = [(5.6924, 10, 0.3999), (5.8941, 14, 0.26118), (5.99, 18, 0.21982), (6.0625, 20, 0.19472)]
    masses = [(0.987, 0.009), (0.7991, 0.0092), (0.7045, 0.0065), (0.6365, 0.0043)]
    spacings = [
        synthetic.spacing(lattice, {"A1++": mass / lattice[2]}, error / lattice[2])
        for lattice, (mass, error) in zip(lattices, masses, strict=True)
    ]
    (limit,) = analyse_continuum(spacings).limits
    assert (limit.value, limit.statistical, limit.error) == pytest.approx((3.517, 0.024, 0.090), abs=0.001)
    assert limit.dropping == 0
    assert 3 * math.hypot(limit.statistical, 0.021) < limit.value - 3.405 < 1.5 * limit.error


def test_states_that_coarse_lattices_lack(synthetic):
    lacking = {"A1++": 0, "E++": 1, "T1+-": 2}
    spacings = [
        synthetic.spacing(lattice, {name: 5 if n >= first else None for name, first in lacking.items()})
        for n, lattice in enumerate(synthetic.LATTICES[3])
    ]
    whole = analyse_continuum(spacings)
    assert [(limit.sector, len(limit.points)) for limit in whole.limits] == [("A1++", 4), ("E++", 3)]
    (note,) = whole.notes
    assert "T1+-" in note and "under three" in note
    two = analyse_continuum(spacings[2:])
    assert not two.limits and "at least three lattice spacings" in two.notes[0]
    bare = analyse_continuum([Spacing(Scale(Wilson(5.8)), []), *spacings[2:]])
    assert not bare.limits and "no string tension at beta = 5.8" in bare.notes[0]


def test_unfit_lattices_put_the_limit_in_doubt(synthetic):
    lattices = [(5.5, 8, 0.58), (5.8, 10, 0.32), (6.05, 12, 0.2)]
    coarse, short = scalar_limit(synthetic, [4, 4, 4], lattices).doubts
    assert "5.5 is not past the crossover" in coarse
    assert "too short for the string formula" in short


@pytest.mark.parametrize(
    ("L", "T", "why"),
    [(10, 16, "too small to hold a glueball"), (4, 16, "deconfined in space"), (16, 6, "deconfined in time")],
)
def test_a_lattice_that_holds_no_glueball_is_left_out(synthetic, L, T, why):
    good = [synthetic.spacing(lattice, {"A1++": 4}) for lattice in synthetic.LATTICES[3][:3]]
    energies = {synthetic.LOOP: 0.3, "A1++": 0.4}
    rows = [synthetic.measured(k, L, synthetic.number(v, 1e-3, k), T=T) for k, v in energies.items()]
    whole = analyse_continuum([*good, Spacing(Scale(Wilson(6.05)), rows)])
    (limit,) = whole.limits
    assert (limit.value, len(limit.points), limit.doubts) == (pytest.approx(4), 3, ())
    assert whole.notes == (f"The continuum fit leaves out beta = 6.05, L = {L}, T = {T}, which is {why}.",)
    # For another action, beta says nothing of the box.
    assert Spacing(Scale(Foreign(6.05)), rows).ladder(("A1", "++"), Analysis())


def test_a_hot_lattice_gives_way_to_a_smaller_cold_one(synthetic):
    energies = {synthetic.LOOP: 0.6, "A1++": 0.7}
    rows = [
        synthetic.measured(name, L, synthetic.number(energy, 1e-3, f"{name} {L}"), T=T)
        for L, T in ((16, 16), (20, 6))
        for name, energy in energies.items()
    ]
    (rung,) = Spacing(Scale(Wilson(6.05)), rows).ladder(("A1", "++"), Analysis()).rungs
    assert (rung.mass.L, rung.mass.tension.L) == (16, 16)


def test_a_limit_without_a_signal_is_a_bound_and_no_glueball(synthetic, x):
    lattices, ratios = synthetic.LATTICES[3], -1 + 100 * x
    spacings = [synthetic.spacing(a, {"A1++": y}, 1.0) for a, y in zip(lattices, ratios, strict=True)]
    whole = analyse_continuum(spacings)
    _, line = extrapolate(whole.masses, [2])
    assert line.full.value == pytest.approx(-1) and not whole.limits and not whole.glueballs
    bound = re.search(r"no signal.* M/sqrt\(sigma\) is below (\S+) for A1", whole.notes[0])[1]
    assert 2 * line.error <= float(bound) < 2.2 * line.error


def test_the_shares_of_a_scan_lower_this_error(synthetic, x):
    lattices, noises = synthetic.LATTICES[3], np.array([1, 6, 16, 90]) * 1e-4
    measured = [
        {"beta": beta, "L": L, "T": 16, "a2_sigma": spacing**2}
        | {"sectors": {"A1++": {"energy": 4, "variance_seconds": noise}}}
        for (beta, L, spacing), noise in zip(lattices, noises, strict=True)
    ]

    def error(shares):
        points = zip(lattices, np.sqrt(noises / shares), strict=True)
        spacings = [synthetic.spacing(lattice, {"A1++": 4}, own) for lattice, own in points]
        return analyse_continuum(spacings).limits[0].error

    assert error(ContinuumSharing().shares(measured)) < 0.97 * error([0.25] * 4)
