"""The algebra of the expansion, against sums over all its terms and against transfer matrices."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._action import FreeScalar
from glueball._methods.ratios.subtraction.expansion import by_order, expand, remainder_of
from glueball._methods.ratios.subtraction.known import known_parts
from glueball._methods.ratios.subtraction.plan import LongLattice, Source, SubtractionPlan
from glueball._methods.ratios.subtraction.verdict import Subtracted, weigh
from glueball._sampling.light_states import LightState
from glueball._symmetry.spelling import parse_sector
from glueball._theories.scalar.theory import ScalarField

CHANNEL = parse_sector("A1+-", ScalarField(FreeScalar(1.0, 1.0), 2).group).lone_channel
ENERGY, SCALAR_ENERGY = 1.2, 1.0


@given(slabs=st.integers(2, 5), n=st.integers(1, 3), seed=st.integers(0, 2**32 - 1))
def test_the_remainder_holds_the_terms_with_two_rests_or_more(slabs, n, seed):
    a, r = np.random.default_rng(seed).normal(size=(2, 1, slabs, 1, n, n, 2)) @ [1, 1j]
    expected = sum(
        n * np.trace(reduce(np.matmul, [(a, r)[is_rest][0, k, 0] for k, is_rest in enumerate(choice)])).real
        for choice in product((0, 1), repeat=slabs)
        if sum(choice) >= 2
    )
    assert remainder_of(by_order(a, r)) == pytest.approx([expected])


def test_nested_slabs_are_expanded_in_the_thinnest():
    a, r = np.random.default_rng(1).normal(size=(2, 3, 4, 1, 2, 2))
    nested = (part.reshape(3, 2, 1, 2, 1, 2, 2) for part in (a, r))
    assert remainder_of(by_order(*nested)) == pytest.approx(remainder_of(by_order(a, r)))


def oscillators(slabs, overlap, guess, scalar):
    """For independent oscillators, whose correlators are known: φ has `overlap` with the state."""

    def moments(d):
        vacuum = np.array([[1, scalar, 0], [1, scalar * np.exp(-SCALAR_ENERGY * d), 0]])
        correlator = np.array([[1], [overlap * np.exp(-ENERGY * d)]])
        return (np.stack([vacuum, vacuum * correlator])[..., None] * np.eye(3))[None].repeat(3, axis=0)

    return Source(LightState(CHANNEL, guess, (1.0,), 0.0), None), {d: moments(d) for d in slabs}


@given(
    slabs=st.lists(st.integers(2, 4), min_size=2, max_size=4),
    overlap=st.floats(0.2, 1),
    guess=st.floats(0.8, 1.6),
    scalar=st.booleans(),
)
def test_the_known_part_of_independent_oscillators(slabs, overlap, guess, scalar):
    """The scalar's share cancels between the sector and its vacuum sector, and leaves no interaction."""
    strengths, correlators = np.exp(-guess * np.array(slabs)), overlap * np.exp(-ENERGY * np.array(slabs))
    source, moments = oscillators(slabs, overlap, guess, scalar)
    found = expand(source, SubtractionPlan((source,), (LongLattice(2, 20, 1),)), slabs, moments, np.zeros(3))
    assert found.known == pytest.approx(
        strengths.prod() * (1 + np.sum(correlators / strengths - 1)), abs=1e-12
    )
    assert found.interaction == pytest.approx(0, abs=1e-12)
    assert found.vacuum_weight == pytest.approx(1 + scalar * np.exp(-SCALAR_ENERGY * sum(slabs)))
    assert found.least_share == pytest.approx(correlators.prod())


@given(slabs=st.lists(st.integers(2, 4), min_size=3, max_size=5), guess=st.floats(0.8, 1.6), data=st.data())
def test_the_known_part_of_a_row_with_an_insertion(slabs, guess, data):
    """J is 5 in the vacuum sector, and 7 on φ, but 8 on the part of φ that reaches the next boundary."""
    source, moments = oscillators(slabs, 0.9, guess, scalar=True)
    factors = np.array([[5, 5], [7, 8]])[..., None, None]
    part, _ = known_parts(source, {d: np.concatenate([m, m * factors], axis=1) for d, m in moments.items()})
    row, at = np.array(slabs[:-1]), data.draw(st.integers(1, len(slabs) - 2))
    strengths, correlators = np.exp(-guess * row), 0.9 * np.exp(-ENERGY * row)
    beside = np.isin(np.arange(len(row)), (at - 1, at))
    expected = strengths.prod() * (7 + np.sum((7 + beside) * correlators / strengths - 7))
    assert part.row(slabs[:-1], slabs[-1:], 1, at) == pytest.approx(expected, abs=1e-12)
    assert part.background(slabs, 1) == pytest.approx(5)


def test_a_short_run_that_has_met_no_large_product_does_not_overrule_the_subtraction():
    """For five boundaries and three orientations of a complex Gaussian φ, whose |φ|² has the variance 1."""
    source, moments = oscillators([2], 0.9, ENERGY, scalar=True)
    moments[2][:, 0, 0, 2, 2] = 1
    scatter = known_parts(source, moments)[0].scatter(5, 3)
    runs = np.random.default_rng(1).exponential(size=(400, 50, 3, 5)).prod(axis=-1).mean(axis=-1)
    assert scatter == pytest.approx(runs.std(), rel=0.25)

    def objects(run, scatter, known=1.0):
        ones = np.full(len(run), known)
        return bool(weigh(Subtracted(ones, run, ones, 0 * ones), 0, scatter, 1).objection)

    assert any(objects(run, 1) for run in runs) and not any(objects(run, scatter) for run in runs)
    assert objects(runs.ravel(), scatter, known=1.2)
