import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glueball._action import FreeScalar, Wilson
from glueball._device.links import dagger
from glueball._methods.correlators.projected.plan import probe_of
from glueball._methods.correlators.two_level.analysis import connected
from glueball._methods.correlators.two_level.sampling import gaps, sample_products
from glueball._operators.basis import OperatorBasis
from glueball._sampling.thermalise import thermalised
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills
from glueball._theories.scalar.theory import ScalarField
from tests.oracles.wick import mode_correlators


@pytest.mark.slow
@pytest.mark.parametrize(("L", "thickness", "chains"), [(2, 4, 3000), (3, 3, 1000), (2, 2, 3000)])
def test_the_scalar_field_gives_wicks_correlators(L, thickness, chains):
    theory, T, rng = ScalarField(FreeScalar(0.6, 0.05), L), 3 * thickness, np.random.default_rng(1)
    probes = [
        probe_of(theory, parse_sector(name, theory.group), OperatorBasis((0,)), all_orientations=True)
        for name in ("p=1,0,0 C=-", "A1++")
    ]
    products = sample_products(theory, probes, thermalised(theory, T, chains, 15, rng), thickness, 5, 2, rng)
    modes = np.stack([mode_correlators(theory, T, *gaps(t)) for t in range(products[0].shape[2])], axis=1)
    # The second source is φ², which has a vacuum value. J sits on either of its two lines.
    pairs = (modes * modes[0]).mean(axis=-1) * [[2], [4], [4]]
    for probe, own, exact, precision in zip(
        probes, products, (modes[..., 1], pairs), (0.1, 0.2), strict=True
    ):
        samples = connected(own, has_vacuum_value=probe.channel.is_vacuum)[..., 0]
        errors = samples.std(axis=0) / np.sqrt(chains)
        assert np.all(errors[:, 2] < precision * np.abs(exact[:, 2]))
        assert np.all(np.abs(samples.mean(axis=0) - exact) < 4 * errors)


@settings(max_examples=20)
@given(st.integers(0, 2**32), st.booleans())
def test_connected_samples_have_the_value_and_the_error_of_the_jackknife(seed, has_vacuum_value):
    rng, count = np.random.default_rng(seed), 2000
    shared = rng.exponential(size=(count, 1))
    source, sink, action = (shared + rng.normal(size=(count, 3)) + rng.normal(0, 30, 3)[[0, 0, 1]]).T
    products = np.einsum("ic,ac,bc->ciab", [action**0, action], [source, source**0], [sink, sink**0])
    products = (products + products.swapaxes(-1, -2))[:, :, None] / 2

    def three_point(means):
        value = means[:, 0, 0, 0, 1] * has_vacuum_value
        centred = np.array([means[:, i, 0, 0, 0] - 2 * value * means[:, i, 0, 0, 1] for i in (0, 1)])
        return centred[1] - means[:, 1, 0, 1, 1] * centred[0]

    samples = connected(products, has_vacuum_value=has_vacuum_value)[:, 1, 0, 0]
    left_out = three_point((products.sum(axis=0) - products) / (count - 1))
    assert samples.mean() == pytest.approx(three_point(products.mean(axis=0)[None])[0])
    assert samples.std() == pytest.approx(left_out.std() * count, rel=0.02)


@pytest.mark.parametrize(("colours", "L"), [(2, 2), (3, 3), (4, 2)])
def test_the_action_of_each_slice_and_layer_is_that_of_its_plaquettes(colours, L):
    theory = YangMills(Wilson(2.0 * colours, colours), L, "double")
    fields = thermalised(theory, 3, 2, 2, np.random.default_rng(1))

    def action(mu, nu):
        first, second = fields[..., mu, :, :], fields[..., nu, :, :]
        loop = first @ np.roll(second, -1, 1 + mu) @ dagger(second @ np.roll(first, -1, 1 + nu))
        return theory.action.beta * (1 - np.einsum("...ii", loop).real / colours).sum(axis=(2, 3, 4))

    within, between = theory.actions(fields)
    assert np.allclose(within, action(1, 2) + action(1, 3) + action(2, 3))
    assert np.allclose(between, (action(0, 1) + action(0, 2) + action(0, 3))[:, :-1])
