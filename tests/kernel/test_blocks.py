"""Replicas that are cut into blocks, one to a lane."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glueball._action import Improved, Wilson
from glueball._bench import BETAS
from glueball._device import cpu, device
from glueball._kernel import HEAT_BATH, TOP_ONLY, kernel
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge import annealing
from glueball._theories.gauge.theory import YangMills
from tests.oracles.gauge import lattice_gain, slab_gain, weighted_loops

WILSON = Wilson(5.7)
STRETCHED, IMPROVED = Wilson(5.7, xi=2.5), Improved(2.4, xi=3, u_s=0.8)
CASES = [
    *((WILSON, L, cuts) for L, cuts in [(2, (1, 1, 1)), (4, (2, 1, 1)), (6, (2, 2, 2)), (8, (2, 2, 4))]),
    *((STRETCHED, L, cuts) for L, cuts in [(3, (1, 1, 1)), (4, (1, 2, 2))]),
    *((IMPROVED, L, cuts) for L, cuts in [(3, (1, 1, 1)), (4, (1, 1, 1)), (6, (2, 1, 1)), (6, (1, 2, 2))]),
    *((Wilson(BETAS[N], N, xi=2), 4, (1, 2, 2)) for N in (2, 4)),
    *((Improved(BETAS[N] / 2, N, xi=2, u_s=0.8), 6, (1, 1, 2)) for N in (2, 4)),
]
ROUNDING = {"single": 2e-3, "double": 1e-9}


def seeds_for(links, cuts, rng):
    if math.prod(cuts) > kernel().VECTOR_BYTES // links.real.itemsize:
        pytest.skip("more blocks than lanes")
    return rng.integers(2**32, size=(len(links) * math.prod(cuts), 4), dtype=np.uint32)


def start(action, L, T, precision="single"):
    return thermalised(YangMills(action, L, precision), T, 2, 3, np.random.default_rng(1))


@pytest.mark.parametrize(("action", "L", "cuts"), CASES)
def test_overrelaxation_keeps_the_action_across_the_cuts(instruction_set, precision, action, L, cuts):
    rng, before = np.random.default_rng(1), start(action, L, 2, precision)
    after = before.copy()
    kernel().update(after, False, action.weights, np.zeros(2, np.uint8), seeds_for(after, cuts, rng), cuts)
    assert np.allclose(
        *(lattice_gain(action, f) for f in (after, before)), rtol=0, atol=L * ROUNDING[precision]
    )
    assert np.linalg.norm(after - before, axis=(-2, -1)).min() > 0.003


@pytest.mark.parametrize(("precision", "thickness"), [("single", 1), ("double", 2), ("single", 3)])
@pytest.mark.parametrize(("action", "L", "cuts"), CASES)
def test_without_a_heat_bath_the_work_is_the_change_of_the_action(
    instruction_set, precision, action, L, cuts, thickness
):
    rng, fields = np.random.default_rng(2), start(action, L, thickness + 2, precision)[:1]
    before, targets = fields[:, :-1].copy(), fields[:, -1:].copy()
    after, logs = before.copy(), np.empty(1)
    fractions, flags = np.array([0, 0.2, 0.7, 1]), np.array([[0], [TOP_ONLY], [0]], np.uint8)
    kernel().anneal(after, targets, action.weights, fractions, flags, seeds_for(after, cuts, rng), cuts, logs)
    gained = slab_gain(action, after) - slab_gain(action, before)
    assert np.allclose(logs, gained, rtol=0, atol=L * ROUNDING[precision])
    assert np.abs(logs).min() > 0.1
    assert (after[:, -1, ..., 1:, :, :] == targets[:, 0, ..., 1:, :, :]).all()
    assert (after[:, 0, ..., 1:, :, :] == before[:, 0, ..., 1:, :, :]).all()
    assert (after[:, -2, ..., 0, :, :] != before[:, -2, ..., 0, :, :]).any(axis=(-2, -1)).all()


@pytest.mark.parametrize(("action", "L", "cuts"), CASES[4:])
def test_a_telescopic_factor_is_the_mean_over_its_states(action, L, cuts):
    rng, fields = np.random.default_rng(7), start(action, L, 4)
    first, targets, logs = fields[:, :-1].copy(), fields[:, -1:].copy(), np.empty(2)
    targets += 0.99 * (first[:, -1:] - targets)
    second, seeds = first.copy(), seeds_for(first, cuts, rng)
    kernel().update(second, True, action.weights, np.zeros(1, np.uint8), seeds, cuts)
    changes = [
        slab_gain(action, np.concatenate([state[:, :-1], targets], axis=1)) - slab_gain(action, state)
        for state in (first, second)
    ]
    kernel().anneal(
        first, targets, action.weights, np.array([0.0, 1.0]), np.zeros((1, 2), np.uint8), seeds, cuts, logs
    )
    assert np.allclose(logs, np.logaddexp(*changes) - np.log(2), rtol=0, atol=3e-4)
    assert np.abs(np.subtract(*changes)).max() > 0.01


@pytest.mark.parametrize(("action", "L", "cuts"), CASES[4:])
def test_the_pulls_are_the_slope_of_the_action(action, L, cuts):
    rng, slabs = np.random.default_rng(8), start(action, L, 3, "double")
    pulls, change = np.zeros_like(slabs[:, :2]), np.zeros_like(slabs)
    kernel().sum_pulls(slabs, action.weights, np.zeros(1, np.uint8), seeds_for(slabs, cuts, rng), cuts, pulls)
    change[:, ::2, ..., 1:, :, :] = rng.normal(size=(2, 2, L, L, L, 3, 1, 1)) * slabs[::-1, :2, ..., 1:, :, :]
    slope = (slab_gain(action, slabs + change) - slab_gain(action, slabs - change)) / 2
    assert np.allclose(
        action.weights[1] * (change[:, ::2] * pulls.conj()).real.reshape(2, -1).sum(axis=1), slope
    )


@pytest.mark.parametrize(("action", "L", "_"), CASES[4:8] + CASES[-2:])
def test_the_action_of_each_slice_is_the_sum_of_its_loops(instruction_set, action, L, _):
    theory, fields = YangMills(action, L), start(action, L, 3)
    cold = theory.start(np.zeros(1, bool), 3, np.random.default_rng(0))
    within, between = weighted_loops(action, cold) - weighted_loops(action, fields)
    assert np.allclose(np.hstack(theory.actions(fields)), np.hstack([within, between[:, :-1]]), rtol=1e-4)


def test_rectangles_refuse_blocks_that_they_would_reach_across():
    links = start(IMPROVED, 4, 2)
    with pytest.raises(ValueError, match="3 sites"):
        kernel().update(
            links, False, IMPROVED.weights, np.zeros(1, np.uint8), np.ones((4, 4), np.uint32), (2, 1, 1)
        )


def test_all_blocks_of_a_replica_choose_the_same_telescopic_state(instruction_set):
    """Sweeps keep the action at a fixed top, which a patchwork of different states would not."""
    rng, cuts = np.random.default_rng(3), (2, 2, 1)
    before = thermalised(YangMills(WILSON, 4), 3, 8, 10, rng)
    after, logs = before.copy(), np.empty(8)
    fractions, flags = np.array([0.0, 1.0]), np.zeros((1, 6), np.uint8)
    kernel().anneal(
        after,
        before[:, -1:].copy(),
        WILSON.weights,
        fractions,
        flags,
        seeds_for(after, cuts, rng),
        cuts,
        logs,
    )
    assert np.allclose(slab_gain(WILSON, after), slab_gain(WILSON, before), rtol=0, atol=0.02)
    assert np.allclose(logs, 0, atol=1e-9)


def test_each_block_has_a_stream_of_its_own():
    rng, cuts = np.random.default_rng(4), (2, 2, 1)
    links = YangMills(WILSON, 4).start(np.zeros(5, bool), 2, rng)
    kernel().update(
        links, False, WILSON.weights, np.array([HEAT_BATH], np.uint8), seeds_for(links, cuts, rng), cuts
    )
    assert len(np.unique(links[:, 0, ::2, ::2, 0, 0, 0, 0])) == 20


@settings(max_examples=30)
@given(
    L=st.integers(3, 12),
    T=st.integers(2, 4),
    precision=st.sampled_from(["single", "double"]),
    action=st.sampled_from([WILSON, IMPROVED]),
)
def test_the_kernel_accepts_the_cuts_of_any_lattice(L, T, precision, action):
    rng = np.random.default_rng(5)
    links = YangMills(action, L, precision).start(np.zeros(1, bool), T, rng)
    device().update(action, links, np.array([HEAT_BATH], np.uint8), rng)
    assert (links[..., 0, 0] != 1).mean() > 0.9


@pytest.mark.parametrize("cuts", [(3, 1, 1), (4, 1, 1), (0, 1, 1)])
def test_cuts_that_do_not_fit_are_refused(cuts):
    links = YangMills(WILSON, 4).start(np.zeros(1, bool), 2, np.random.default_rng(6))
    with pytest.raises(ValueError, match="blocks"):
        kernel().update(links, False, WILSON.weights, np.zeros(1, np.uint8), np.ones((4, 4), np.uint32), cuts)


@pytest.mark.parametrize("thickness", [1, 3])
@pytest.mark.parametrize(("action", "L", "cuts"), CASES)
def test_annealing_backwards_retraces_every_update(monkeypatch, instruction_set, action, L, cuts, thickness):
    rng, fields = np.random.default_rng(2), start(action, L, thickness + 2, "double")
    monkeypatch.setattr(cpu, "into_lanes", lambda slabs, rng, _: (seeds_for(slabs, cuts, rng), cuts))
    before, targets = fields[:, :-1].copy(), fields[:, -1:].copy()
    slabs, flags = before.copy(), np.array([[0], [TOP_ONLY]], np.uint8)
    there = device().anneal(action, slabs, targets, flags, rng)
    assert np.abs(slabs - before)[:, :-1].max() > 1
    back = annealing.anneal_backwards(action, slabs, before[:, -1:], flags, rng)
    assert np.allclose(slabs, before, rtol=0, atol=1e-5)
    assert np.allclose(back, -there, rtol=0, atol=1e-4)
