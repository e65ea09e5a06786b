"""Smearing, and the loops of smeared links, against NumPy."""

import numpy as np
import pytest

from glueball._action import Wilson
from glueball._device.links import dagger, gauge_transform, random_matrices
from glueball._kernel import kernel
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge.theory import YangMills

L = 3
# Two paths to the far corner of a rectangle, as pairs of a parent and a direction: +x+x-y and -y+x+x.
PATHS = [[-1, 2], [0, 2], [1, 5], [-1, 5], [3, 2], [4, 2]]


def random_slices(colours, rng):
    return random_matrices((19, 1, L, L, L, 4), colours, rng).astype(complex)


def step(slices, mu, sites=0, nu=1):
    """The links along mu, from the site that lies so far along nu."""
    return np.roll(slices[..., mu, :, :], -sites, axis=1 + nu)


def ape_sums(slices, alpha):
    sums = (1 - alpha) * slices
    for mu in (1, 2, 3):
        for nu in {1, 2, 3} - {mu}:
            up = step(slices, nu) @ step(slices, mu, 1, nu) @ dagger(step(slices, nu, 1, mu))
            down = dagger(step(slices, nu)) @ step(slices, mu) @ step(slices, nu, 1, mu)
            sums[..., mu, :, :] += alpha / 4 * (up + np.roll(down, 1, axis=1 + nu))
    return sums[..., 1:, :, :]


def rectangles(slices, steps, waves):
    program = [np.array(part, np.int32) for part in ([steps], PATHS, [[2, 5]], [[0, 0]])]
    sums = np.empty((len(slices), 1, 1), complex)
    kernel().loop_sums(slices, 1, 0.5, *program, waves, sums)
    return sums.ravel()


@pytest.mark.parametrize("alpha", [0.5, 0.8])
def test_a_smeared_link_is_the_unitary_part_of_its_sum_even_on_a_random_field(
    instruction_set, colours, alpha
):
    slices = random_slices(colours, np.random.default_rng(1))
    left, _, right = np.linalg.svd(ape_sums(slices, alpha))
    kernel().smear_slices(slices, alpha, 1)
    smeared = slices[..., 1:, :, :]
    phases = smeared @ dagger(left @ right)
    assert np.allclose(phases, phases[..., :1, :1] * np.eye(colours), rtol=0, atol=1e-9)
    assert np.allclose(np.linalg.det(smeared), 1, rtol=0, atol=1e-12)


def test_a_loop_is_the_trace_of_its_links_times_a_wave(instruction_set, precision, colours, beta):
    rng = np.random.default_rng(2)
    slices = thermalised(YangMills(Wilson(beta, colours), L, precision), 2, 11, 10, rng)[:, :1].copy()
    waves = np.exp(1j * rng.normal(size=(1, L**3)))
    forth, down = step(slices, 1) @ step(slices, 1, 1), dagger(step(slices, 2, -1, 2))
    loops = forth @ np.roll(down, -2, axis=2) @ dagger(down @ np.roll(forth, 1, axis=3))
    expected = np.einsum("...ii->...", loops).reshape(len(slices), -1) @ waves[0]
    assert np.allclose(rectangles(slices, 0, waves), expected, rtol=0, atol=1e-4)


def test_smeared_loops_are_gauge_invariant(instruction_set, colours):
    rng = np.random.default_rng(3)
    slices, waves = random_slices(colours, rng), np.ones((1, L**3), complex)
    copies = gauge_transform(slices, random_matrices(slices.shape[:5], colours, rng))
    smeared = rectangles(slices, 2, waves)
    assert np.allclose(rectangles(copies, 2, waves), smeared, rtol=0, atol=1e-9)
    assert np.abs(smeared - rectangles(slices, 0, waves)).min() > 0.1


def test_links_of_no_group_or_of_two_groups_are_refused():
    slices = np.zeros((1, 1, 2, 2, 2, 4, 5, 5), complex)
    for rows, columns in [(1, 1), (5, 5), (3, 2)]:
        with pytest.raises(ValueError, match=r"SU\(2\), SU\(3\) or SU\(4\)"):
            kernel().smear_slices(slices[..., :rows, :columns].copy(), 0.5, 1)
    with pytest.raises(ValueError, match="same group"):
        kernel().align(slices[..., :4, :4].copy(), slices[..., :2, :2].copy(), 0.5, 1, np.ones(1))
