"""The warning that a few stuck chains of hops make the error."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._methods.ratios.analysis.stuck import is_stuck
from glueball._methods.ratios.estimators import hopping
from glueball._report.building import build_report
from glueball._theories.scalar.theory import ScalarField

LATTICE = {"theory": "scalar", "mass": 3.0, "stiffness": 0.2, "L": 2, "T": 4, "thermalisation": 20}
RATIOS = {"sectors": ["p=1,0,0 C=-"], "estimator": "hopping", "slabs": [2], "walks": 60, "subtract": False}


@given(st.integers(1, 5000), st.floats(0.15, 0.95), st.integers(0, 2**32))
def test_chains_that_differ_by_chance_are_not_stuck(hops, chance, seed):
    accepted = np.random.default_rng(seed).binomial(hops, chance, size=(20, 3))
    assert not is_stuck(accepted / hops, hops).any()


@given(st.integers(1000, 5000), st.floats(0.3, 0.95), st.integers(0, 59), st.integers(0, 2**32))
def test_a_chain_that_stayed_put_for_half_its_hops_is_stuck(hops, chance, place, seed):
    free = np.where(np.arange(60) == place, hops // 2, hops)
    accepted = np.random.default_rng(seed).binomial(free, chance)
    assert np.flatnonzero(is_stuck(accepted / hops, hops)).tolist() == [place]


@pytest.mark.slow
@pytest.mark.parametrize(("jammed", "warns"), [(0, False), (2, True), (12, False)])
def test_stuck_chains_are_reported_if_they_are_few_and_make_the_error(simulate, monkeypatch, jammed, warns):
    hop, hop_slabs, numbers = ScalarField.hop, hopping.hop_slabs, itertools.count()

    def jamming(theory, family, slabs, *others):
        refused = np.repeat([next(numbers) < jammed for _ in slabs[::2]], 2)
        monkeypatch.setattr(ScalarField, "hop", lambda *given: np.where(refused, -np.inf, hop(*given)))
        return hop_slabs(theory, family, slabs, *others)

    monkeypatch.setattr(hopping, "hop_slabs", jamming)
    report = build_report([simulate({"lattice": LATTICE, "ratios": RATIOS}, 256)])
    found = [line for line in report.warnings if "got stuck" in line]
    assert len(found) == warns
    assert all("in 2 of 256 configurations" in line for line in found)
