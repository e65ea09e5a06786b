"""Replicas that are cut into blocks, one to a lane."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glueball._action import Wilson
from glueball._bench import BETAS
from glueball._device import cpu, device
from glueball._kernel import HEAT_BATH, TOP_ONLY, kernel
from glueball._kernel.lanes import into_lanes
from glueball._sampling.thermalise import thermalised
from glueball._theories.gauge import annealing
from glueball._theories.gauge.theory import YangMills

CASES = [(2, (1, 1, 1)), (3, (1, 1, 1)), (4, (2, 1, 1)), (4, (1, 2, 2)), (6, (2, 2, 2)), (8, (2, 2, 4))]
GROUP_CASES = [(3, *case) for case in CASES] + [(N, *case) for N in (2, 4) for case in CASES[1:4:2]]
ROUNDING = {"single": 2e-3, "double": 1e-9}


def seeds_for(links, cuts, rng):
    if math.prod(cuts) > kernel().VECTOR_BYTES // links.real.itemsize:
        pytest.skip("more blocks than lanes")
    return rng.integers(2**32, size=(len(links) * math.prod(cuts), 4), dtype=np.uint32)


def trace_sum(links, slab):
    """Of the plaquettes that hold a free link."""
    links = links.astype(complex)

    def ahead(mu, nu):
        return links[..., mu, :, :] @ np.roll(links[..., nu, :, :], -1, axis=1 + mu)

    total = 0
    for mu in range(4):
        for nu in range(mu):
            traces = (ahead(mu, nu) * ahead(nu, mu).conj()).real
            total += (traces[:, (nu > 0) : -1] if slab else traces).sum(axis=tuple(range(1, 7)))
    return total


@pytest.mark.parametrize(("colours", "L", "cuts"), GROUP_CASES)
def test_overrelaxation_keeps_the_action_across_the_cuts(instruction_set, precision, colours, L, cuts):
    rng, beta = np.random.default_rng(1), BETAS[colours]
    before = thermalised(YangMills(Wilson(beta, colours), L, precision), 2, 3, 3, rng)
    after = before.copy()
    kernel().update(after, False, beta, np.zeros(2, np.uint8), seeds_for(after, cuts, rng), cuts)
    assert np.allclose(
        trace_sum(after, False), trace_sum(before, False), rtol=0, atol=L * ROUNDING[precision]
    )
    assert np.linalg.norm(after - before, axis=(-2, -1)).min() > 0.01


@pytest.mark.parametrize("thickness", [1, 2, 3])
@pytest.mark.parametrize(("colours", "L", "cuts"), GROUP_CASES)
def test_without_a_heat_bath_the_work_is_the_change_of_the_action(
    instruction_set, precision, colours, L, cuts, thickness
):
    rng, beta = np.random.default_rng(2), BETAS[colours]
    fields = thermalised(YangMills(Wilson(beta, colours), L, precision), thickness + 2, 3, 3, rng)
    before, targets = fields[:, :-1].copy(), fields[:, -1:].copy()
    after, logs = before.copy(), np.empty(3)
    fractions, flags = np.array([0, 0.2, 0.7, 1]), np.array([[0], [TOP_ONLY], [0]], np.uint8)
    kernel().anneal(after, targets, beta, fractions, flags, seeds_for(after, cuts, rng), cuts, logs)
    gained = beta / colours * (trace_sum(after, True) - trace_sum(before, True))
    assert np.allclose(logs, gained, rtol=0, atol=L * ROUNDING[precision])
    assert np.abs(logs).min() > 0.1
    assert (after[:, -1, ..., 1:, :, :] == targets[:, 0, ..., 1:, :, :]).all()
    assert (after[:, 0, ..., 1:, :, :] == before[:, 0, ..., 1:, :, :]).all()
    assert (after[:, -2, ..., 0, :, :] != before[:, -2, ..., 0, :, :]).any(axis=(-2, -1)).all()


@pytest.mark.parametrize(("L", "cuts"), CASES[1:4])
def test_a_telescopic_factor_is_the_mean_over_its_states(instruction_set, colours, L, cuts):
    rng, beta = np.random.default_rng(7), BETAS[colours]
    fields = thermalised(YangMills(Wilson(beta, colours), L), 4, 3, 3, rng)
    first, targets, logs = fields[:, :-1].copy(), fields[:, -1:].copy(), np.empty(3)
    targets += 0.99 * (first[:, -1:] - targets)
    second, seeds = first.copy(), seeds_for(first, cuts, rng)
    kernel().update(second, True, beta, np.zeros(1, np.uint8), seeds, cuts)
    changes = [
        beta
        / colours
        * (trace_sum(np.concatenate([state[:, :-1], targets], axis=1), True) - trace_sum(state, True))
        for state in (first, second)
    ]
    kernel().anneal(first, targets, beta, np.array([0.0, 1.0]), np.zeros((1, 2), np.uint8), seeds, cuts, logs)
    assert np.allclose(logs, np.logaddexp(*changes) - np.log(2), rtol=0, atol=1e-4)
    assert np.abs(np.subtract(*changes)).max() > 0.01


def test_all_blocks_of_a_replica_choose_the_same_telescopic_state(instruction_set):
    """Sweeps keep the action at a fixed top, which a patchwork of different states would not."""
    rng, cuts = np.random.default_rng(3), (2, 2, 1)
    before = thermalised(YangMills(Wilson(5.7), 4), 3, 8, 10, rng)
    after, logs = before.copy(), np.empty(8)
    fractions, flags = np.array([0.0, 1.0]), np.zeros((1, 6), np.uint8)
    kernel().anneal(
        after, before[:, -1:].copy(), 5.7, fractions, flags, seeds_for(after, cuts, rng), cuts, logs
    )
    assert np.allclose(trace_sum(after, True), trace_sum(before, True), rtol=0, atol=0.01)
    assert np.allclose(logs, 0, atol=1e-9)


def test_each_block_has_a_stream_of_its_own():
    rng, cuts = np.random.default_rng(4), (2, 2, 1)
    links = YangMills(Wilson(5.7), 4).start(np.zeros(5, bool), 2, rng)
    kernel().update(links, False, 5.7, np.array([HEAT_BATH], np.uint8), seeds_for(links, cuts, rng), cuts)
    assert len(np.unique(links[:, 0, ::2, ::2, 0, 0, 0, 0])) == 20


@settings(max_examples=30)
@given(L=st.integers(2, 12), T=st.integers(2, 4), precision=st.sampled_from(["single", "double"]))
def test_the_kernel_accepts_the_cuts_of_any_lattice(L, T, precision):
    rng = np.random.default_rng(5)
    links = YangMills(Wilson(5.7), L, precision).start(np.zeros(1, bool), T, rng)
    kernel().update(links, False, 5.7, np.array([HEAT_BATH], np.uint8), *into_lanes(links, rng))
    assert (links[..., 0, 0] != 1).mean() > 0.9


@pytest.mark.parametrize("cuts", [(3, 1, 1), (4, 1, 1), (0, 1, 1)])
def test_cuts_that_do_not_fit_are_refused(cuts):
    links = YangMills(Wilson(5.7), 4).start(np.zeros(1, bool), 2, np.random.default_rng(6))
    with pytest.raises(ValueError, match="blocks"):
        kernel().update(links, False, 5.7, np.zeros(1, np.uint8), np.ones((4, 4), np.uint32), cuts)


@pytest.mark.parametrize("thickness", [1, 3])
@pytest.mark.parametrize(("colours", "L", "cuts"), GROUP_CASES)
def test_annealing_backwards_retraces_every_update(monkeypatch, instruction_set, colours, L, cuts, thickness):
    monkeypatch.setattr(cpu, "into_lanes", lambda slabs, rng: (seeds_for(slabs, cuts, rng), cuts))
    rng, action = np.random.default_rng(2), Wilson(BETAS[colours], colours)
    fields = thermalised(YangMills(action, L, "double"), thickness + 2, 2, 3, rng)
    before, targets = fields[:, :-1].copy(), fields[:, -1:].copy()
    slabs, flags = before.copy(), np.array([[0], [TOP_ONLY]], np.uint8)
    there = device().anneal(action, slabs, targets, flags, rng)
    assert np.abs(slabs - before)[:, :-1].max() > 1
    back = annealing.anneal_backwards(action, slabs, before[:, -1:], flags, rng)
    assert np.allclose(slabs, before, rtol=0, atol=1e-5)
    assert np.allclose(back, -there, rtol=0, atol=1e-4)
