import numpy as np
import pytest
from scipy.special import logsumexp

from glueball._action import Wilson
from glueball._device.links import dagger, gauge_transform
from glueball._kernel import instruction_sets
from glueball._sampling.slabs import tiles
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Leg


def slabs_of(theory, thickness, count, rng):
    return tiles(thermalised(theory, 2 * thickness, count, 30, rng), [thickness], thickness)


@pytest.mark.parametrize(
    ("colours", "precision", "leg", "thickness"),
    [
        (colours, precision, leg, thickness)
        for colours, precision in [(2, "single"), (3, "single"), (3, "double"), (4, "single")]
        for leg, thickness in [(Leg(8), 2), (Leg(8), 4), (Leg(4, samples=10), 2)]
    ],
)
def test_the_weight_to_a_gauge_copy_has_the_mean_one(colours, beta, precision, leg, thickness):
    """The legs are so fast that the mean of the log weight is far from 0: only an exact weight gives 1."""
    rng = np.random.default_rng(2)
    theory = YangMills(Wilson(beta, colours), 2, precision)
    slabs = slabs_of(theory, thickness, 800, rng)
    omega = np.zeros((800, 1, 2, 2, 2, colours, colours), theory.dtype) + np.eye(colours, dtype=theory.dtype)
    angle = 2 if colours == 2 else 1
    omega[:, 0, 0, 0, 0, :2, :2] = np.diag(np.exp([1j * angle, -1j * angle]))
    log_weights = theory.anneal(slabs, gauge_transform(slabs[:, -1:], omega), leg, rng)
    error = np.exp(log_weights).std() / np.sqrt(800)
    assert abs(logsumexp(log_weights) - np.log(800)) < 4 * error < -0.8 * log_weights.mean()


def test_every_instruction_set_gives_the_same_weights(monkeypatch, colours, beta):
    theory = YangMills(Wilson(beta, colours), 2, "double")
    slabs = slabs_of(theory, 3, 11, np.random.default_rng(4))
    weights = []
    for name in instruction_sets():
        monkeypatch.setenv("GLUEBALL_ISA", name)
        weights.append(theory.anneal(slabs.copy(), slabs[:, 1:2].copy(), Leg(2, 3), np.random.default_rng(5)))
    assert np.allclose(weights, weights[0], rtol=0, atol=1e-6)
    assert np.std(weights[0]) > 1


def test_alignment_is_a_gauge_transformation_towards_the_reference(instruction_set, precision, colours, beta):
    rng = np.random.default_rng(3)
    theory = YangMills(Wilson(beta, colours), 4, precision)
    top = slabs_of(theory, 1, 6, rng)[:, -1:].copy()
    top[..., 0, :, :] = np.eye(colours)
    g = rng.integers(theory.group.orders, size=(6, len(theory.group.orders)))
    plain, nearest = theory.act(g, top), theory.nearest_image(g, top)

    def overlap(field):
        return colours * (field * top.conj())[..., 1:, :, :].real.mean()

    def invariants(field):
        links = [field[..., axis, :, :] for axis in range(4)]
        line = np.linalg.multi_dot([links[1][0, 0, x, 0, 0] for x in range(4)])
        loops = links[1] @ np.roll(links[2], -1, 2) @ dagger(links[2] @ np.roll(links[1], -1, 3))
        return [np.trace(line), *np.einsum("...ii->...", loops).ravel()]

    assert overlap(plain) < 0.3 < (0.72 if colours == 4 else 0.74) < overlap(nearest)
    assert np.allclose(invariants(nearest), invariants(plain), atol=1e-4 if precision == "single" else 1e-11)


def test_an_unaligned_path_has_less_noise_with_its_own_updates():
    rng, theory = np.random.default_rng(6), YangMills(Wilson(5.5), 4)
    slabs = slabs_of(theory, 2, 16, rng)
    targets = theory.act(rng.integers(theory.group.orders, size=(16, 9)), slabs[:, -1:])
    lost = {
        aligned: -theory.anneal(slabs.copy(), targets, Leg(1000), rng, aligned=aligned).mean()
        for aligned in (False, True)
    }
    assert 0 < lost[False] < 0.6 * lost[True]
