from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._action import FreeScalar, Wilson
from glueball._methods.correlators.probes import Probe
from glueball._methods.correlators.projected.plan import plan_correlators
from glueball._methods.correlators.projected.products import Products, placements, vacuum_insertion
from glueball._methods.correlators.projected.sampling import measure_sources
from glueball._methods.ratios.sampling.family import turn
from glueball._operators.basis import OperatorBasis
from glueball._sampling.thermalise import thermalised
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills
from glueball._theories.scalar.theory import ScalarField
from tests.oracles.wick import ExactCorrelators, mode_forms

BASIS = OperatorBasis(levels=(0,))


@given(st.integers(1, 4), st.integers(2, 5), st.lists(st.integers(1, 8), min_size=1, max_size=2))
def test_no_slab_is_used_twice_and_projectors_lie_between_the_operators(thickness, slabs, gaps):
    T = thickness * slabs
    places = placements(T, thickness, tuple(gaps))
    if sum(gaps) < T and not any(gap % thickness for gap in gaps):
        assert [place.times[0] for place in places] == list(range(0, T, thickness))
    for times, between in places:
        assert np.diff(times).tolist() == gaps
        used = [time // thickness for time in times if time % thickness]
        for early, late, projected in zip(times, times[1:], between, strict=False):
            assert early <= projected[0] * thickness < (projected[-1] + 1) * thickness <= late
            used += projected
        assert len({slab % slabs for slab in used}) == len(used)


@pytest.mark.parametrize("name", ["p=0,0,0 e=1,0,0", "p=1,1,0 C=+", "p=0,1,0 e=1,0,0"])
def test_turned_operators_belong_to_the_turned_channels(name):
    theory, rng = YangMills(Wilson(5.5), 3, "double"), np.random.default_rng(1)
    group, fields = theory.group, theory.start(np.ones(4, bool), 2, rng)
    (channel,) = parse_sector(name, group).channels
    h = rng.choice(group.subgroup(channel.indices), len(fields))
    for image in channel.orientations(group):
        g = np.tile(turn(group, channel, image), (len(fields), 1))
        before, after = (
            Probe(theory, channel, BASIS).measure(theory.act(g, f)) for f in (fields, theory.act(h, fields))
        )
        assert np.abs(before).min() > 1e-4
        assert np.allclose(after, before * image.matrices(group, h).conj()[:, None])


@cache
def configurations(theory, T):
    return thermalised(theory, T, {2: 20_000, 3: 6000}[theory.L], 10, np.random.default_rng(1))


def exact_slabs(theory, fields, thickness, channels):
    """M of every slab: the slab's action couples each mode of its two boundaries."""
    curvature, waves = theory.modes
    energies = np.arccosh(curvature / 2)
    kernel = waves * np.sinh(energies) / np.sinh(thickness * energies) @ waves.T
    bottoms = fields[:, ::thickness]
    tops, pull = np.roll(bottoms, -1, axis=1), bottoms.reshape(*bottoms.shape[:2], -1) @ kernel
    products = (pull[..., :, None] * tops.reshape(pull.shape)[..., None, :]).reshape(*pull.shape[:2], -1)
    g = theory.group.subgroup(channels[0].indices)
    sites = np.broadcast_to(
        np.eye(len(waves)).reshape(-1, *fields.shape[2:]), (len(g), len(waves), *fields.shape[2:])
    )
    moves = theory.act(g, sites).reshape(len(g), *waves.shape).swapaxes(1, 2).reshape(len(g), -1)
    f = np.exp(products @ (moves - moves[0]).T) / len(g)
    return np.stack([np.tensordot(f, channel.matrices(theory.group, g), 1) for channel in channels], axis=2)


def assert_mean(samples, weights, exact, precision):
    """The quotient of two means agrees with `exact`, and is precise enough to show a fault."""
    value = samples.mean() / weights.mean()
    error = (samples - value * weights).std() / weights.mean() / np.sqrt(len(samples))
    assert error < precision * abs(exact)
    assert value == pytest.approx(exact, abs=4 * error)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("L", "name", "insertions"),
    [
        (3, "p=1,0,0 C=-", ["A1++", "E++"]),
        (2, "E+- p=any", ["A1++", "E++"]),
        (3, "T1-- p=any", ["A1++", "E++"]),
        (2, "E++ p=any", []),
    ],
)
def test_products_of_exact_slabs_give_the_exact_correlators(L, name, insertions):
    # With lighter modes, the ratios of slabs this thin would have heavy tails.
    theory, T, thickness, rng = ScalarField(FreeScalar(1.3, 0.03), L), 8, 2, np.random.default_rng(2)
    sector = parse_sector(name, theory.group)
    (plan,) = plan_correlators(theory, [sector], [], BASIS, insertions)
    images, vacuum = plan.channel.orientations(theory.group), plan.channel.vacuum
    fields = configurations(theory, T)
    arrays = measure_sources(theory, [plan], lambda _: images, fields, thickness, 2, rng)
    products = Products(arrays[plan.array_name("source")], exact_slabs(theory, fields, thickness, images))
    vacuum_slabs = exact_slabs(theory, fields, thickness, [vacuum])
    weights = vacuum_slabs.real.mean(axis=(1, 2, 3, 4))
    exact, source = ExactCorrelators(theory, T, vacuum), mode_forms(theory, plan.source.measure)

    for t in (2, 3):
        assert_mean(products.two_point(t)[:, 0], weights, exact.two_point(source, t), 0.1)
    for insertion in plan.insertions:
        values, forms = arrays[plan.array_name(insertion)], mode_forms(theory, insertion.probe.measure)
        background = exact.moment([(0, forms[0])])
        if insertion.name == "A1++":
            assert_mean(vacuum_insertion(values, vacuum_slabs), weights, background, 0.005)
        for gaps in (2, 2), (2, 3), (3, 3):
            three, two = products.three_point(*gaps, values, insertion.coupling)
            expected = exact.three_point(source, forms, insertion.coupling, *gaps)
            assert_mean((three - background * two)[:, 0], weights, expected, 0.25 if gaps == (3, 3) else 0.15)
