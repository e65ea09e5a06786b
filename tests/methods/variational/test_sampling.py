import math

import numpy as np
import pytest

from glueball._action import FreeScalar, Wilson
from glueball._operators.basis import PLAIN, OperatorBasis
from glueball._sampling.correlators import array_names, sample_correlators
from glueball._sampling.light_states import find_light_states
from glueball._sampling.pairs import Pairs
from glueball._sampling.thermalise import thermalised
from glueball._states.projection import connected_matrices, pooled_matrices
from glueball._states.states import find_states
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills
from glueball._theories.scalar.theory import ScalarField

SCALAR = ScalarField(FreeScalar(0.6, 0.2), 3)
REST, MOVING = (math.acosh(1 + (0.6**2 + 0.2 * p_squared) / 2) for p_squared in (0, 3))


def channels_of(theory, names):
    return [parse_sector(name, theory.group).channels[0] for name in names]


@pytest.mark.slow
def test_the_scalar_fields_energies_are_the_exact_ones():
    exact = {"A1+-": REST, "p=1,0,0": MOVING, "T1-- p=any": MOVING, "E++": 2 * MOVING, "A1++": 2 * REST}
    exact["p=0,1,0 C=+"] = REST + MOVING
    channels, rng = channels_of(SCALAR, exact), np.random.default_rng(0)
    fields = thermalised(SCALAR, 24, 128, 40, rng)
    arrays = sample_correlators(SCALAR, fields, channels, OperatorBasis(), 30, 3, rng)
    spectrum = {one: find_states(*pooled_matrices({"scalar": arrays}, one), one, 24, 2) for one in channels}
    for channel, energy in zip(channels, exact.values(), strict=True):
        found = spectrum[channel][0].energy
        assert abs(found.value - energy) < 3.5 * found.dvalue < 0.25 * energy, channel
    excited = spectrum[channels[4]][1].effective[0]
    assert abs(excited.value - 2 * MOVING) < 3.5 * excited.dvalue < 0.1


@pytest.mark.parametrize(("states", "thickness"), [(1, 4), (4, 2), (4, 4), (4, 8)])
def test_correlators_are_exact_at_every_separation_with_or_without_sub_averages(states, thickness):
    odd, even = channels_of(SCALAR, ["A1+-", "A1++"])
    rng, T = np.random.default_rng(1), 8
    fields = thermalised(SCALAR, T, 3000, 25, rng)
    arrays = sample_correlators(
        SCALAR, fields, [odd, even], PLAIN, 1, 2, rng, pairs=Pairs(T, 4, thickness, states)
    )
    energies, t = np.arccosh(SCALAR.modes[0] / 2)[:, None], np.arange(5)
    propagators = np.cosh(energies * (T / 2 - t)) / (2 * np.sinh(energies) * np.sinh(energies * T / 2))
    for channel, exact in ((odd, propagators[0]), (even, 2 * (propagators**2).mean(axis=0))):
        samples = connected_matrices(*map(arrays.get, array_names(channel)))[..., 0, 0]
        errors = samples.std(axis=0) / math.sqrt(len(samples))
        assert np.all(np.abs(samples.mean(axis=0) - exact) < 3.5 * errors)
        assert errors.max() < 0.025 * exact[0]


def test_sub_averages_lower_the_noise_far_from_the_source():
    (channel,), rng = channels_of(SCALAR, ["E++"]), np.random.default_rng(2)
    fields = thermalised(SCALAR, 8, 200, 25, rng)
    plain, nested = (
        sample_correlators(SCALAR, fields, [channel], OperatorBasis(), 1, 2, rng, pairs=Pairs(8, 4, 4, n))
        for n in (1, 16)
    )
    name = array_names(channel)[0]
    # Sixteen independent measurements would gain a factor 4.
    assert nested[name][:, 4, 0].std() < plain[name][:, 4, 0].std() / 4


def test_one_stored_configuration_is_measured_and_left_alone():
    theory, rng = YangMills(Wilson(5.7), 2), np.random.default_rng(3)
    channels = channels_of(theory, ["A1++", "A1--"])
    fields = thermalised(theory, 3, 1, 10, rng)
    fields.flags.writeable = False
    arrays = sample_correlators(theory, fields, channels, PLAIN, 1, 0, rng)
    values = theory.operators(channels, PLAIN).measure(fields)[channels[0]].real.ravel()
    assert arrays["A1++ correlator"][0, 0, 0] == pytest.approx(values.var(), rel=1e-5)
    assert arrays["A1-- correlator"].shape == (1, 2, 0)
    assert pooled_matrices({"few": arrays}, channels[0]) is None


@pytest.mark.parametrize("T", [2, 6])
def test_light_states(T):
    channels, rng = channels_of(SCALAR, ["A1+-", "p=1,0,0 C=-", "A1-+"]), np.random.default_rng(5)
    fields = thermalised(SCALAR, T, 16, 30, rng)
    before = fields.copy()
    states = find_light_states(SCALAR, fields, channels, rng)
    assert [state.energy for state in states.values()] == pytest.approx([REST, MOVING], rel=0.15)
    assert (fields == before).all()
