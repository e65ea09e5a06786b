from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._action import Wilson
from glueball._device.links import gauge_transform, random_matrices
from glueball._kernel import kernel
from glueball._operators.basis import OperatorBasis
from glueball._operators.flux_pairs import FLUX_LOOP, PAIR
from glueball._symmetry.cubic import IRREPS
from glueball._symmetry.group import ROTATION, SymmetryGroup
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.grades import chosen_grade
from glueball._theories.gauge.theory import YangMills


def operators_for(theory, names, grade):
    channels = tuple(parse_sector(name, theory.group).channels[0] for name in names)
    return theory.operators(channels, OperatorBasis(blocking=grade), all_orientations=True)


def irreps(colours):
    return [irrep + P + C for irrep in IRREPS for P in "+-" for C in ([""] if colours == 2 else "+-")]


def random_slice(theory, seed=0):
    return random_matrices((1, 1, *[theory.L] * 3, 4), theory.colours, np.random.default_rng(seed))


@pytest.mark.parametrize(("colours", "L", "grade"), [(2, 7, 1), (3, 8, 2), (4, 6, 1), (3, 6, 5)])
def test_every_irrep_has_blocked_operators_and_all_are_gauge_invariant(colours, L, grade):
    theory = YangMills(Wilson(1.0, colours), L, "double")
    operators = operators_for(theory, [*irreps(colours), "p=1,0,0", "p=0,0,0 e=1,0,0"], grade)
    links = random_slice(theory)
    omega = random_matrices(links.shape[:5], colours, np.random.default_rng(1))
    before, after = (
        operators.measure(field, np.random.default_rng(2)) for field in (links, gauge_transform(links, omega))
    )
    for channel, labels in operators.labels.items():
        assert any(label.span > 1 for label in labels) or (channel == FLUX_LOOP and L % 2), channel
        assert np.abs(before[channel]).max(axis=(0, 1, 3)).min() > 1e-8, channel
        np.testing.assert_allclose(after[channel], before[channel], atol=1e-8)


def test_blocked_operators_and_pairs_transform_as_their_irreps():
    theory, rng = YangMills(Wilson(1.0), 8, "double"), np.random.default_rng(3)
    operators = operators_for(theory, ["A1++", "E++", "T2++", "A1-+", "T1+-"], 2)
    links = random_slice(theory)
    g = np.column_stack([rng.integers(order, size=12) for order in theory.group.orders])
    assert g[:, :ROTATION].any()
    before, after = (
        operators.measure(links),
        operators.measure(theory.act(g, np.repeat(links, len(g), axis=0))),
    )
    for channel, values in before.items():
        expected = np.einsum("gjl,tol->gtoj", channel.matrices(theory.group, g).conj(), values[0])
        np.testing.assert_allclose(after[channel], expected, atol=1e-8, err_msg=str(channel))
    pairs = [sum(label.shape == PAIR for label in labels) for labels in operators.labels.values()]
    assert pairs == [2, 2, 0, 0, 0]


class Corner:
    """Draws one sublattice."""

    def __init__(self, origin):
        self.origin = origin

    def integers(self, _, size):
        return np.broadcast_to(self.origin, size)


def test_the_eight_sublattices_average_to_the_whole_slice():
    theory = YangMills(Wilson(1.0), 8, "double")
    operators = operators_for(theory, ["T2++", "p=1,0,0 C=+", "p=0,1,0 e=1,0,0", "p=0,0,0 e=1,0,0"], 2)
    links = random_slice(theory)
    draws = [operators.measure(links, Corner(origin)) for origin in product((0, 1), repeat=3)]
    assert not np.allclose(draws[0][FLUX_LOOP], draws[1][FLUX_LOOP])
    for channel, whole in operators.measure(links).items():
        np.testing.assert_allclose(np.mean([draw[channel] for draw in draws], axis=0), whole, atol=1e-8)


@pytest.mark.parametrize(("colours", "L", "grade"), [(4, 6, 1), (3, 7, 1), (2, 10, 2)])
def test_the_mean_over_sublattices_has_its_quantum_numbers_on_any_lattice(colours, L, grade):
    theory, rng = YangMills(Wilson(1.0, colours), L, "double"), np.random.default_rng(4)
    at_rest = [name + "+" * (colours > 2) for name in ("A1+", "E+", "T2-")]
    operators = operators_for(theory, [*at_rest, "p=1,0,0 e=0,1,0", "p=1,1,0 e=1,1,0"], grade)
    links = random_slice(theory)
    g = np.column_stack([rng.integers(order, size=4) for order in theory.group.orders])
    g[:2, ROTATION:] = 0
    fields = np.concatenate([links, theory.act(g, np.repeat(links, len(g), axis=0))])
    draws = [operators.measure(fields, Corner(origin)) for origin in product((0, 1), repeat=3)]
    for channel in operators.labels:
        before, *after = np.mean([draw[channel] for draw in draws], axis=0)
        # A moving sector keeps translations and centre transformations, and its first component is its own.
        count = len(g) if channel.irrep else 2
        matrices, own = channel.matrices(theory.group, g[:count]), slice(channel.dimension)
        expected = np.einsum("gjl,tol->gtoj", matrices.conj(), before[..., own])
        np.testing.assert_allclose(
            np.array(after)[:count, ..., own], expected, atol=1e-7, err_msg=str(channel)
        )


def test_a_blocked_link_is_two_links_in_a_row():
    links = random_slice(YangMills(Wilson(1.0), 4, "double"))
    blocked = np.empty_like(links)
    kernel().block_slices(links, 1, np.array([1e-12]), blocked)
    for axis in (1, 2, 3):
        along = links[..., axis, :, :]
        np.testing.assert_allclose(blocked[..., axis, :, :], along @ np.roll(along, -1, 1 + axis), atol=1e-9)


@given(st.sampled_from([2, 3, 4]), st.floats(0.1, 30), st.integers(2, 64))
def test_no_grade_has_links_longer_than_half_the_box(colours, beta, L):
    grade = chosen_grade(Wilson(beta, colours), SymmetryGroup(L, colours), True, own_smearing=False)
    longest = {1: 1, 2: 4, 3: 4, 4: 8}[grade]
    assert 2 * longest <= L
