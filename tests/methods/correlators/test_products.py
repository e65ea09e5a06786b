from functools import cache, partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._action import FreeScalar, Wilson
from glueball._methods.correlators.probes import Probe
from glueball._methods.correlators.projected.control import Control
from glueball._methods.correlators.projected.placements import Placement, placements
from glueball._methods.correlators.projected.plan import plan_correlators
from glueball._methods.correlators.projected.products import Products, vacuum_insertion
from glueball._methods.correlators.projected.sampling import measure_sources
from glueball._methods.ratios.sampling.family import families, turn
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.subtraction.expansion import by_order
from glueball._operators.basis import OperatorBasis
from glueball._operators.orbit import POINT_GROUP
from glueball._sampling.slabs import boundary_times, tiles
from glueball._sampling.thermalise import thermalised
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills
from glueball._theories.scalar.theory import ScalarField
from tests.oracles.wick import ExactCorrelators, mode_forms

BASIS = OperatorBasis(levels=(0,))


@given(
    st.lists(st.integers(1, 4), min_size=2, max_size=5), st.lists(st.integers(1, 8), min_size=1, max_size=2)
)
def test_no_slab_is_used_twice_and_projectors_fill_the_space_between_the_operators(tiling, gaps):
    T, bottoms, places = sum(tiling), boundary_times(tiling), placements(tiling, gaps)
    owners = np.repeat(np.arange(len(tiling)), tiling)
    if sum(gaps) < T and len(set(tiling)) == 1 and not any(gap % tiling[0] for gap in gaps):
        heaviest = [place.times[0] for place, weight in places.items() if weight == max(places.values())]
        assert heaviest == bottoms.tolist()
    assert not places or sum(places.values()) == pytest.approx(1)
    for place in places:
        assert (np.diff(place.times) % T).tolist() == gaps
        assert place.holding == tuple(None if time in bottoms else owners[time] for time in place.times)
        used = [slab for slab in place.holding if slab is not None]
        for early, gap, projected in zip(place.times, gaps, place.projected, strict=False):
            steps = owners[np.arange(early, early + gap) % T]
            whole = [slab for slab in dict.fromkeys(steps) if np.sum(steps == slab) == tiling[slab]]
            assert list(projected) == whole != []
            used += projected
        assert len(set(used)) == len(used)


def test_an_operator_deep_in_a_slab_counts_for_less():
    weights = {place.times: weight for place, weight in placements([3, 3, 3], [5]).items()}
    assert weights[2, 7] > 3 * weights.get((0, 5), 0)


@given(n=st.integers(1, 3), seed=st.integers(0, 2**32 - 1))
def test_the_control_holds_the_terms_with_one_rest_at_most(n, seed):
    rng, levels = np.random.default_rng(seed), Levels(8, (2,))
    a, r = rng.normal(size=(2, 2, 4, 3, n, n, 2)) @ [1, 1j]
    phi, insertion = rng.normal(size=(2, 4, 3, n, 2)) @ [1, 1j], rng.normal(size=(2, 8, 3, n, n))
    place = Placement((4, 0, 2), (None,) * 3, ((2, 3), (0,)))
    ends = phi[:, 2, :, None], phi[:, 1, :, None]
    with_rest = [np.where(np.arange(4)[:, None, None, None] == slab, r, a) for slab in (2, 3, 0)]
    expected = sum(Products(phi, slabs).sample(place, ends, insertion) for slabs in (a, *with_rest))
    assert np.allclose(Control(levels, phi, by_order(a, r), None).sample(place, insertion), expected)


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


def test_an_insertion_is_turned_as_the_fields_would_be():
    theory, rng = YangMills(Wilson(5.5), 3, "double"), np.random.default_rng(1)
    sector, fields = parse_sector("T2++", theory.group), theory.start(np.ones(1, bool), 2, rng)
    turns = rng.choice(POINT_GROUP, 8)
    for insertion in plan_correlators(theory, [sector], [], BASIS, ["E++", "T2++"])[0].insertions:
        turned = [insertion.probe.measure(theory.act(g[None], fields))[:, :, 0] for g in turns]
        assert np.allclose(insertion.measure(fields, turns), np.stack(turned, axis=2))


@cache
def configurations(theory, T):
    return thermalised(theory, T, {2: 20_000, 3: 6000}[theory.L], 10, np.random.default_rng(1))


def exact_slabs(theory, fields, tiling, channels):
    """M of every slab: the slab's action couples each mode of its two boundaries."""
    curvature, waves = theory.modes
    energies = np.arccosh(curvature / 2)
    kernels = np.array([waves * np.sinh(energies) / np.sinh(d * energies) @ waves.T for d in tiling])
    bottoms = fields[:, boundary_times(tiling)]
    tops = np.roll(bottoms, -1, axis=1)
    pull = np.einsum("csx,sxy->csy", bottoms.reshape(*bottoms.shape[:2], -1), kernels)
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
    ("L", "name", "insertions", "tiling"),
    [
        (3, "p=1,0,0 C=-", ["A1++", "E++"], (2, 2, 2, 2)),
        (2, "E+- p=any", ["A1++", "E++"], (2, 3, 3)),
        (3, "T1-- p=any", ["A1++", "E++"], (2, 2, 2, 2)),
        (2, "E++ p=any", [], (2, 2, 2, 2)),
    ],
)
def test_products_of_exact_slabs_give_the_exact_correlators(L, name, insertions, tiling):
    # With lighter modes, the ratios of slabs this thin would have heavy tails.
    theory, T, rng = ScalarField(FreeScalar(1.3, 0.03), L), 8, np.random.default_rng(2)
    sector = parse_sector(name, theory.group)
    (plan,) = plan_correlators(theory, [sector], [], BASIS, insertions)
    (family,) = families(theory.group, [plan.channel], turned=True)
    images, vacuum = family.orientations(plan.channel), plan.channel.vacuum
    fields = configurations(theory, T)
    arrays, _ = measure_sources(theory, plan, family, tiles(fields, [T], T), tiling, 2, rng)
    products = Products(arrays[plan.array_name("source")], exact_slabs(theory, fields, tiling, images))
    vacuum_slabs = exact_slabs(theory, fields, tiling, [vacuum])
    weights = vacuum_slabs.real.mean(axis=(1, 2, 3, 4))
    exact, source = ExactCorrelators(theory, T, vacuum), mode_forms(theory, plan.source.measure)

    def samples(gaps, matrices=None):
        places = [*placements(tiling, gaps).items(), *placements(tiling, gaps[::-1]).items()]
        return sum(w / 2 * products.sample(one, products.ends(one), matrices)[:, 0] for one, w in places)

    for t in (2, 3):
        assert_mean(samples([t]), weights, exact.two_point(source, t), 0.1)
    for insertion in plan.insertions:
        values, forms = arrays[plan.array_name(insertion)], mode_forms(theory, insertion.probe.measure)
        background = exact.moment([(0, forms[0])])
        if insertion.name == "A1++":
            assert_mean(vacuum_insertion(values, vacuum_slabs, tiling), weights, background, 0.005)
        for gaps in filter(partial(placements, tiling), [(2, 2), (2, 3), (3, 3)]):
            connected = samples(gaps, insertion.matrices(values)) - background * samples(gaps)
            expected = exact.three_point(source, forms, insertion.coupling, *gaps)
            assert_mean(connected, weights, expected, 0.25 if gaps == (3, 3) else 0.15)
