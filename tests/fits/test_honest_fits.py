"""Ways in which a fit to a table could mislead."""

import numpy as np
import pytest

import glueball
from glueball._action import Wilson
from glueball._fits.scale import Scale

TIMES = np.array([4, 6, 8, 12])


@pytest.fixture
def fit(tmp_path):
    def fit(rows, **options):
        path = tmp_path / "table.csv"
        path.write_text("L,T,n,ratio,error\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
        return glueball.fit(path, **options)

    return fit


def decay(ratios, errors, L=8, times=TIMES):
    return [(L, T, 1, ratio, error) for T, ratio, error in zip(times, ratios, errors, strict=True)]


def test_a_weak_ratio_is_fitted_whichever_way_it_fluctuates(fit):
    exact = np.exp(-1.2 * TIMES)
    errors = exact * [0.2, 0.2, 0.3, 0.6]
    found = []
    for draw in np.linspace(-2, 2, 9):
        series = fit(decay(exact + errors * [0, 0, 0, draw], errors)).main
        assert series.decay.times == tuple(TIMES) and series.best.T == 8
        found.append(series.decay.fixed[0].energy)
    values = np.array([energy.value for energy in found])
    assert np.all(np.diff(values) < 0) and values[4] == pytest.approx(1.2)
    assert abs(values.mean() - 1.2) < 0.15 * found[4].dvalue


def test_fits_with_weak_ratios_have_honest_errors(fit):
    exact, rng = np.exp(-1.2 * TIMES), np.random.default_rng(1)
    errors = exact * [0.1, 0.2, 0.5, 0.6]
    fits = [fit(decay(rng.normal(exact, errors), errors), multiplicities=[1]).main for _ in range(60)]
    pulls = [(series.constant.constant.value - 1.2) / series.constant.constant.dvalue for series in fits]
    assert abs(np.mean(pulls)) < 0.3 and 0.75 < np.std(pulls) < 1.25


def test_a_weak_momentum_stays_in_the_dispersion_fit(fit):
    def mass(share):
        ratios = np.exp(-6 * np.hypot(0.9, 2 * np.pi / 10 * np.arange(1, 4)))
        rows = zip((1, 2, 3), ratios * [1, 1, share], ratios * [0.3, 0.3, 0.6], strict=True)
        return fit([(10, 6, *row) for row in rows]).dispersion.fixed.mass.value

    assert mass(1) == pytest.approx(0.9) and mass(0) > 0.902


def test_the_fitted_multiplicity_is_tested_in_its_logarithm(fit):
    times = np.array([4, 8])
    ratios = 1.08 * np.exp(-times)
    found = fit(decay(ratios, ratios * 0.28 / 1.08 / 5**0.5, times=times)).main.decay
    assert (found.multiplicity.value, found.multiplicity.dvalue) == pytest.approx((1.08, 0.28))
    assert found.integers[1].distance == pytest.approx(2.4, abs=0.05)


@pytest.mark.parametrize("gap", [0.3, 0.6])
def test_the_systematic_error_is_of_the_size_of_the_heavier_states(fit, gap):
    ratios = np.exp(-1.2 * TIMES) + 2 * np.exp(-(1.2 + gap) * TIMES)
    table = fit(decay(ratios, 1e-4 * ratios), beta=5.7)
    for point in table.main.points[:-1]:
        assert 1 < point.systematic / (1.2 - point.energy.value) < 12
    assert 0 < table.main.decay.energy.value - 1.2 < 5 * table.main.decay.systematic
    assert table.main.best.mass_systematic > table.main.best.systematic > 0
    assert "systematic error" in str(table)


def test_a_step_within_the_errors_is_no_proof_of_a_small_systematic_error(fit):
    times = np.array([4, 6])
    ratios = np.exp(-np.array([1.07, 1.10]) * times)
    points = fit(decay(ratios, 0.25 * ratios, times=times)).main.points
    assert [point.systematic for point in points] == pytest.approx([0.03, 0.03])


@pytest.mark.parametrize(
    ("beta", "L", "energy", "expected"),
    [
        (5.7, 8, 1.2, None),
        (5.7, 5, 1.5, "L = 5 is too small"),
        (6.2, 3, 2.4, "L = 3 is deconfined in space"),
        (6.2, 24, 0.6, "T = 6, 8 is deconfined in time"),
        (57, 8, 1.2, "check beta"),
        (5.7, 6, 2.2, "may be a pair of flux loops"),
    ],
)
def test_unphysical_boxes_are_named(fit, beta, L, energy, expected):
    ratios = np.exp(-energy * TIMES[1:])
    warnings = "\n".join(fit(decay(ratios, 0.1 * ratios, L, TIMES[1:]), beta=beta).warnings)
    assert expected in warnings if expected else not warnings


@pytest.mark.parametrize(("colours", "strong", "usual"), [(2, 2.1, 2.2986), (3, 5.4, 5.7), (4, 10.2, 10.7)])
def test_each_group_has_its_own_crossover(fit, colours, strong, usual):
    rows = decay(np.exp(-TIMES[1:]), np.exp(-TIMES[1:]) / 10, 12, TIMES[1:])
    assert "strong-coupling side" in "".join(fit(rows, beta=strong, colours=colours).warnings)
    found = fit(rows, beta=usual, colours=colours)
    assert [warning[:16] for warning in found.warnings] == ["No values in GeV"] * (colours != 3)
    assert (found.scale is None) == (colours != 3)


@pytest.mark.parametrize(("beta", "root_tension"), [(2.2986, 0.36778), (2.427, 0.24013)])
def test_the_guess_of_an_su2_flux_loop_follows_the_published_tension(beta, root_tension):
    assert Scale(Wilson(beta, 2)).flux_loop_energy(40) == pytest.approx(40 * root_tension**2, rel=0.05)


def test_the_scale_does_not_jump(fit):
    rows = decay(np.exp(-TIMES), np.exp(-TIMES) / 10)
    below, above = (fit(rows, beta=beta).scale.spacing_fm for beta in (6.57, 6.571))
    assert 0.998 < above / below < 1
