"""A scalar slab of thickness 1 has no interior, so its weights are exact: what is left is algebra."""

from dataclasses import replace

import numpy as np
import pytest

from glueball._action import FreeScalar
from glueball._methods.ratios.sampling.design import design
from glueball._methods.ratios.sampling.draws import draw_elements
from glueball._methods.ratios.sampling.family import families
from glueball._methods.ratios.sampling.model import SlabModel
from glueball._methods.ratios.sampling.moves import choose_moves, contrast
from glueball._methods.ratios.sampling.slab import SlabEstimator, WalkPlan, Walks
from glueball._sampling.light_states import find_light_states
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._symmetry import cubic
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import ROTATION, SymmetryGroup
from glueball._symmetry.spelling import parse_sector
from glueball._theories.protocol import Leg
from glueball._theories.scalar.theory import ScalarField

THEORY = ScalarField(FreeScalar(1.0), 3)
GAUGE_GROUP = SymmetryGroup(4, 3)


def family_of(names, group=THEORY.group):
    (family,) = families(group, [parse_sector(name, group).channels[0] for name in names], turned=True)
    return family


@pytest.mark.parametrize("differences", [False, True])
@pytest.mark.parametrize("names", [["p=1,0,0 C=-", "p=1,1,0 C=+"], ["E+- p=any", "T1-- p=any", "A2-+ p=any"]])
def test_the_mean_over_all_draws_is_the_projected_ratio(names, differences):
    family = family_of(names)
    slab = np.random.default_rng(1).normal(size=(1, 2, 3, 3, 3)) / 2
    g = THEORY.group.subgroup(family.indices)
    moves = choose_moves(family) if differences else g[:0]
    plan = WalkPlan(1, (Leg(3),) * (1 + differences), tuple(map(tuple, moves)), True, 0.7, 2.5, 0, 0)
    estimator = SlabEstimator(THEORY, family, plan, {})
    top = THEORY.act(g, slab[:, 1:].repeat(len(g), axis=0))
    f = np.exp(((top - slab[:, 1:]) * slab[:, :1]).sum(axis=(1, 2, 3, 4)))

    def all_walks(*move):
        elements = np.stack(np.broadcast_arrays(g, *move), axis=1)
        return Walks(elements, np.ones(len(g)))

    def conjugates(move):
        (members,) = [members for members in cubic.CLASSES.values() if move[ROTATION] in members]
        return [all_walks(np.r_[move[:ROTATION], member, move[ROTATION + 1 :]]) for member in members]

    def mean(channel, batches):
        estimates = [
            estimator.estimates(channel, w, estimator.log_weights(slab.repeat(len(g), axis=0), w, Stream(0)))
            for w in batches
        ]
        return np.mean(estimates, axis=(0, 1))

    by_move = [conjugates(move) for move in moves] or [[all_walks()]]
    for channel in family.channels:
        exact = [
            np.tensordot(f, c.matrices(THEORY.group, g), 1) / len(g) for c in family.orientations(channel)
        ]
        assert np.abs(exact).max() > 1e-3
        assert np.allclose(np.mean([mean(channel, batches) for batches in by_move], axis=0), exact)


def test_half_a_wavelength_serves_the_three_orientations_of_a_momentum():
    assert choose_moves(family_of(["p=1,0,0 C=+"], GAUGE_GROUP)).tolist() == [[2, 2, 2, 0, 0, 0, 0, 0, 0]]


def test_every_irrep_gets_a_contrast():
    family = family_of([f"{name}{P}{C}" for name in cubic.IRREPS for P in "+-" for C in "+-"], GAUGE_GROUP)
    moves = choose_moves(family)
    assert min(contrast(GAUGE_GROUP, channel, moves).mean() for channel in family.targets) >= 1


@pytest.mark.parametrize(
    "rules",
    [{}, {"mx": "flat"}, {"mx": "sum", "C": "sum"}, {"mx": [5, 1, 1, 3], "nuz": [1, 2, 6], "C": "sum"}],
)
def test_draws_are_uniform_once_weighted(rules):
    family = family_of(["p=1,0,0 C=+"], GAUGE_GROUP)
    draws = draw_elements(family, rules, (), 2, (20_000, 16), np.random.default_rng(2))
    assert not draws.elements[..., ROTATION:8].any()
    for first, second in ((0, 5), (1, 8), (2, 3)):
        shape = GAUGE_GROUP.orders[[first, second]]
        cells = np.ravel_multi_index((draws.elements[..., first], draws.elements[..., second]), shape)
        shares = np.bincount(cells.ravel(), draws.density.ravel()) / cells.size
        assert np.allclose(shares, 1 / shape.prod(), rtol=0.04)


def test_a_summed_index_takes_each_value_equally_in_every_slab():
    family = family_of(["p=1,0,0 C=+"], GAUGE_GROUP)
    draws = draw_elements(family, {"mx": "sum", "C": "sum"}, (), 2, (5, 16), np.random.default_rng(3))
    for slab in draws.elements:
        assert (np.bincount(2 * slab[:, 0] + slab[:, 8]) == 2).all()


def test_a_design_cancels_light_channels_better_than_random_elements():
    family = family_of(["p=1,0,0 C=+"], GAUGE_GROUP)
    points = design(family, (), 2, 24)
    rivals = [Channel((0, 0, 0), e) for e in ((1, 0, 0), (0, 1, 0), (0, 0, -1))]
    leaks = [
        abs(
            np.mean(
                replace(target, C=None).matrices(GAUGE_GROUP, points) / rival.matrices(GAUGE_GROUP, points)
            )
        )
        ** 2
        for target in family.targets
        for rival in rivals
    ]
    assert np.mean(leaks) < 0.2 / 24


def test_guided_walks_are_unbiased_even_with_a_wrong_model():
    family, rng = family_of(["p=1,0,0 C=-"]), np.random.default_rng(4)
    slab = rng.normal(size=(1, 2, 3, 3, 3)) / 2
    states = find_light_states(THEORY, thermalised(THEORY, 4, 16, 20, rng), THEORY.light_channels, rng)
    model = SlabModel(tuple(replace(state, energy=2.0) for state in states.values()), 1)
    plain = WalkPlan(20_000, (Leg(1),) * 2, tuple(map(tuple, choose_moves(family))), True, 1.0, 2.0, 0, 0)
    results = []
    for plan in (plain, replace(plain, model=model, candidates=4)):
        outcome = SlabEstimator(THEORY, family, plan, {}).run(slab, slice(None), Stream(1), Stream(2))
        results.append(np.concatenate([values[..., 0, 0] for values in outcome.estimates.values()], axis=1))
    errors = np.hypot(*np.std(results, axis=1)) / np.sqrt(20_000)
    assert (np.abs(np.subtract(*np.mean(results, axis=1))) < 3 * errors).all()
    assert errors.max() < 0.05 * np.abs(results[0].mean(axis=0)[1:]).max()
