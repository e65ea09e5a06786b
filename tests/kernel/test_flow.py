from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glueball._action import Wilson
from glueball._device import device
from glueball._device.links import dagger
from glueball._kernel import kernel
from glueball._sampling.flowing import flowable
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge.theory import YangMills

BETAS = {2: 2.3, 3: 5.7, 4: 10.6}
groups = pytest.mark.parametrize("colours", BETAS)


def rough(colours, L=4, T=3, replicas=1, seed=1):
    theory = YangMills(Wilson(BETAS[colours], colours), L)
    return thermalised(theory, T, replicas, 6, np.random.default_rng(seed))


def flowed(fields, intervals):
    fields = flowable(fields)
    clover = device().flow(fields, intervals)
    return fields, clover.energy, clover.charge


def loop(links, steps):
    """The product round a path of (axis, ±1), from every site."""
    product, offset = np.eye(links.shape[-1]), np.zeros(4, int)
    for axis, sign in steps:
        offset[axis] -= sign < 0
        link = np.roll(links[..., axis, :, :], -offset, axis=(1, 2, 3, 4))
        product = product @ (link if sign > 0 else dagger(link))
        offset[axis] += sign > 0
    return product


def leaf(links, first, second):
    return loop(links, [first, second, (first[0], -first[1]), (second[0], -second[1])])


def hermitian_part(m):
    h, colours = (m - dagger(m)) / 2j, m.shape[-1]
    return h - np.einsum("...ii,jk->...jk", h, np.eye(colours)) / colours


def reference_step(links, size):
    """As in Lüscher's appendix C, with every generator on the left."""

    def z(w):
        sums = [
            sum(leaf(w, (mu, 1), (nu, sign)) for nu in range(4) if nu != mu for sign in (1, -1))
            for mu in range(4)
        ]
        return -size * hermitian_part(np.stack(sums, axis=5))

    def rotated(h, w):
        values, vectors = np.linalg.eigh(h)
        return vectors * np.exp(1j * values)[..., None, :] @ dagger(vectors) @ w

    z0 = z(links)
    z1 = z(links := rotated(z0 / 4, links))
    z2 = z(links := rotated(8 / 9 * z1 - 17 / 36 * z0, links))
    return rotated(3 / 4 * z2 - 8 / 9 * z1 + 17 / 36 * z0, links)


def reference_clover(links):
    def strength(mu, nu):
        turn = [(mu, 1), (nu, 1), (mu, -1), (nu, -1)]
        return hermitian_part(sum(leaf(links, turn[k - 1], turn[k]) for k in range(4))) / 4

    f = {plane: strength(*plane) for plane in combinations(range(4), 2)}

    def trace(a, b):
        return np.einsum("rtxyzij,rtxyzji->r", f[a], f[b]).real

    charge = trace((0, 1), (2, 3)) - trace((0, 2), (1, 3)) + trace((0, 3), (1, 2))
    return sum(trace(plane, plane) for plane in f) / np.prod(links.shape[1:5]), charge / (4 * np.pi**2)


@groups
@pytest.mark.parametrize(("L", "T", "replicas"), [(4, 2, 1), (3, 3, 2)])
def test_a_step_and_the_clover_are_those_of_numpy(instruction_set, colours, L, T, replicas):
    start = rough(colours, L, T, replicas)
    fields, energy, charge = flowed(start, [[0.15]])
    expected = reference_step(start.astype(complex), 0.15)
    assert abs(fields - expected).max() < 3e-6
    assert np.stack([energy[:, 0], charge[:, 0]]) == pytest.approx(
        np.array(reference_clover(expected)), abs=1e-5
    )


@groups
def test_the_error_falls_as_the_cube_of_the_step(colours):
    start = flowed(rough(colours), [[0.05] * 4])[0]
    coarse, fine, exact = (flowed(start, [[0.32 / n] * n])[0] for n in (8, 16, 64))
    assert np.log2(np.linalg.norm(coarse - exact) / np.linalg.norm(fine - exact)) == pytest.approx(
        3, abs=0.25
    )


@settings(max_examples=12)
@given(st.sampled_from(list(BETAS)), st.integers(2, 6), st.integers(2, 5), st.integers(0, 2**30))
def test_the_flow_commutes_with_gauge_transformations_and_translations(colours, L, T, seed):
    start, rng = rough(colours, L, T, seed=seed), np.random.default_rng(seed)
    g = YangMills(Wilson(1, colours), L).start(np.ones(1, bool), T, rng)[..., :1, :, :]
    ahead = np.concatenate([np.roll(g, -1, axis=1 + axis) for axis in range(4)], axis=5)
    shift = rng.integers(6, size=4)

    def transformed(links):
        return np.roll(g @ links @ dagger(ahead), shift, axis=(1, 2, 3, 4))

    plain, other = (flowed(links, [[0.05] * 2, [0.1] * 2]) for links in (start, transformed(start)))
    assert abs(transformed(plain[0]) - other[0]).max() < 2e-5
    assert np.array(plain[1:]) == pytest.approx(np.array(other[1:]), abs=2e-5)


@groups
@pytest.mark.parametrize(("planes", "fluxes", "expected"), [((1, 2, 3), (1, 1), 2), ((2, 1, 3), (1, 2), -4)])
def test_constant_fluxes_keep_their_known_charge(instruction_set, colours, planes, fluxes, expected):
    """Fluxes m and n of diag(1, -1, 0, ...) through dual planes have the charge ±2mn."""
    L = 8
    x, phases = np.indices((L,) * 4), np.zeros((L, L, L, L, 4))
    angles = 2 * np.pi * np.array(fluxes) / L**2
    for (mu, nu), angle in zip([(0, planes[0]), planes[1:]], angles, strict=True):
        phases[..., nu] = angle * x[mu]
        phases[..., mu] = -angle * L * x[nu] * (x[mu] == L - 1)
    generator = np.pad([1, -1], (0, colours - 2))
    links = np.exp(1j * phases[None, ..., None] * generator)[..., None] * np.eye(colours)
    _, energy, charge = flowed(links, [[], [0.1] * 2])
    assert charge[0] == pytest.approx(expected * np.prod(np.sin(angles) / angles), rel=1e-4)
    assert energy[0] == pytest.approx(2 * np.sum(np.sin(angles) ** 2), rel=1e-4)


@groups
def test_a_long_flow_lowers_the_action_and_stays_in_the_group(colours):
    fields, theory = rough(colours), YangMills(Wilson(1, colours), 4)
    plaquettes = []
    for _ in range(6):
        device().flow(fields, [[0.125] * 8])
        plaquettes.append(theory.plaquette(fields)[0])
    assert np.all(np.diff(plaquettes) > 0)
    assert abs(fields @ dagger(fields) - np.eye(colours)).max() < 3e-5
    assert abs(np.linalg.det(fields) - 1).max() < 3e-5


@pytest.mark.parametrize("L", [3, 4])
def test_replicas_do_not_feel_each_other(instruction_set, L):
    start = rough(2, L, replicas=19)
    together, alone = flowed(start, [[0.1]]), flowed(start[17:18], [[0.1]])
    assert all(np.array_equal(a[17:18], b) for a, b in zip(together, alone, strict=True))


def test_the_kernel_refuses_lists_that_do_not_match():
    fields, one = rough(2), np.ones(1, np.uint32)
    with pytest.raises(ValueError, match="one size is needed for each step"):
        kernel().flow(fields, 1, np.zeros(2), one, (1, 1, 1), np.zeros((1, 1, 3)))
    with pytest.raises(ValueError, match="three sums"):
        kernel().flow(fields, 1, np.zeros(1), one, (1, 1, 1), np.zeros((1, 2, 3)))
