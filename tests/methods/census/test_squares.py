from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyerrors import cov_Obs

from glueball._methods.census.analysis.calibration import calibrate, same_states
from glueball._methods.census.model import state_weight, weight_slope
from glueball._methods.census.sampling.squares import centred_products
from glueball._statistics.linear import analysed
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector


@given(st.integers(4, 6), st.integers(0, 2**32))
def test_centred_products_join_four_different_images(n, seed):
    rng = np.random.default_rng(seed)
    (F, G), (x, y) = rng.standard_normal((2, n, 3)) + 5, rng.standard_normal((2, n))
    terms = [x[i] * y[j] * (F[i] - F[q]) @ (G[j] - G[r]) for i, j, q, r in permutations(range(n), 4)]
    assert x @ centred_products(F @ G.T) @ y == pytest.approx(np.mean(terms), abs=1e-10)


@given(st.floats(0.05, 4), st.integers(2, 8))
def test_the_slope_of_the_weight(energy, slab):
    ratio = state_weight(energy - 1e-6, slab) / state_weight(energy + 1e-6, slab)
    assert weight_slope(energy, slab) == pytest.approx(np.log(ratio) / 2e-6, rel=1e-5)


def constants(*pairs):
    return [analysed(cov_Obs(value, error**2, f"c{n}")) for n, (value, error) in enumerate(pairs)]


def test_the_scatter_is_what_the_errors_do_not_explain():
    assert calibrate(constants((0.6, 1e-4), (1.4, 1e-4)), 0.15).scatter == pytest.approx(0.4 * 2**0.5, 1e-3)
    assert calibrate(constants((0.8, 0.3), (1.2, 0.3)), 0.15).scatter == 0.15
    assert calibrate(constants((0.9, 0.05)), 0.15).scatter == 0.15
    assert calibrate(constants((1.0, 0.1), (2.0, 0.2)), 0).c.value == pytest.approx(1.2)


def test_a_constant_without_a_signal_calibrates_nothing():
    assert calibrate(constants((0.9, 0.5)), 0.15) is None
    assert calibrate([], 0.15) is None


@pytest.mark.parametrize(
    "name, same",
    [("p=0,-1,0 e=-1,0,0", True), ("p=0,0,1 e=0,-1,0", True), ("p=1,0,0 e=1,0,0", False), ("p=0,1,0", False)],
)
def test_turned_and_conjugate_sectors_hold_the_same_states(name, same):
    group = SymmetryGroup(8, 3)
    first, second = (parse_sector(text, group).channels[0] for text in (name, "p=0,1,0 e=1,0,0"))
    assert same_states(first, second, group) == same
