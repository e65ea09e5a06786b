import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._action import FreeScalar, Wilson
from glueball._device.links import dagger, gauge_transform, random_matrices
from glueball._symmetry import cubic
from glueball._symmetry.group import TWIST, element
from glueball._theories.gauge.theory import YangMills
from glueball._theories.scalar.theory import ScalarField

sizes, groups, seeds = st.integers(2, 4), st.integers(2, 4), st.integers(0, 2**32)


def random_links(L, replicas, rng, T=2, colours=3):
    return random_matrices((replicas, T, L, L, L, 4), colours, rng)


def gauge_invariants(links):
    """The trace of every plaquette, and of every spatial Polyakov line."""
    U, L = np.moveaxis(links, -3, 0), links.shape[2]
    loops = [
        U[a] @ np.roll(U[b], -1, 1 + a) @ dagger(U[b] @ np.roll(U[a], -1, 1 + b))
        for a in range(4)
        for b in range(a)
    ]
    for axis in (1, 2, 3):
        loops.append(U[axis])
        for step in range(1, L):
            loops[-1] = loops[-1] @ np.roll(U[axis], -step, 1 + axis)
    return np.einsum("...ii->...", np.array(loops))


@pytest.mark.parametrize("L", [2, 3])
def test_the_action_is_invariant_under_every_generator_and_point_element(L):
    theory = YangMills(Wilson(5.7), L, "double")
    g = np.concatenate([theory.group.subgroup(part) for part in ((0, 1, 2), (3, 4, 5), (6, 7, 8))])
    links = random_links(L, 1, np.random.default_rng(1)).repeat(len(g), axis=0)
    moved = theory.act(g, links)
    assert np.allclose(theory.plaquette(moved), theory.plaquette(links), rtol=0, atol=1e-14)
    assert ((moved != links).reshape(len(g), -1).any(axis=1) == g.any(axis=1)).all()


@given(sizes, groups, seeds)
def test_the_action_is_invariant_under_any_element_and_gauge_transformation(L, colours, seed):
    rng = np.random.default_rng(seed)
    theory, links = YangMills(Wilson(5.7, colours), L, "double"), random_links(L, 2, rng, 3, colours)
    moved = theory.act(rng.integers(theory.group.orders, size=(2, 9)), links)
    moved = gauge_transform(moved, random_matrices(links.shape[:5], colours, rng))
    assert np.allclose(theory.plaquette(moved), theory.plaquette(links), rtol=0, atol=1e-14)


@given(sizes, groups, seeds)
def test_links_follow_the_group_law(L, colours, seed):
    rng = np.random.default_rng(seed)
    theory, links = YangMills(Wilson(5.7, colours), L, "double"), random_links(L, 3, rng, colours=colours)
    g, h = rng.integers(theory.group.orders, size=(2, 3, 9))
    g[0, TWIST] = h[0, TWIST] = 0
    in_turn, at_once = theory.act(g, theory.act(h, links)), theory.act(theory.group.compose(g, h), links)
    assert np.allclose(in_turn[0], at_once[0])
    assert np.allclose(gauge_invariants(in_turn), gauge_invariants(at_once))


@given(sizes, seeds)
def test_the_scalar_field_follows_the_group_law(L, seed):
    rng = np.random.default_rng(seed)
    theory, fields = ScalarField(FreeScalar(1.0), L), rng.normal(size=(3, 2, L, L, L))
    g, h = rng.integers(theory.group.orders, size=(2, 3, 9))
    assert (theory.act(g, theory.act(h, fields)) == theory.act(theory.group.compose(g, h), fields)).all()


def test_each_symmetry_acts_as_the_paper_defines_it():
    theory, links = YangMills(Wilson(5.7), 4, "double"), random_links(4, 1, np.random.default_rng(2))
    x = np.array([1, 2, 3])

    def link(field, site, k):
        return field[0, 1, *(site % 4), 1 + k]

    def image(k, **indices):
        return link(theory.act(element(**indices)[None], links), x, k)

    def twist(site):
        return np.diag(np.exp(2j * np.pi / 12 * np.dot((1, 0, 2), site) * np.array([1, 1, -2])))

    for k, step in enumerate(np.eye(3, dtype=int)):
        assert np.allclose(image(k, P=1), dagger(link(links, -x - step, k)))
        assert np.allclose(image(k, C=1), link(links, x, k).conj())
        assert np.allclose(image(k, mx=1, mz=2), link(links, x - (1, 0, 2), k))
        assert np.allclose(image(k, nux=1, nuz=2), twist(x) @ link(links, x, k) @ dagger(twist(x + step)))
        for number, R in enumerate(cubic.ROTATIONS):
            h = np.abs(R[:, k]).argmax()
            expected = link(links, R.T @ x, k) if R[h, k] > 0 else dagger(link(links, R.T @ x - step, k))
            assert np.allclose(image(h, R=number), expected)
