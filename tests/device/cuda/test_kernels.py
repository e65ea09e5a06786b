"""The GPU's kernels against the CPU's, link by link."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from glueball._action import Improved, Wilson
from glueball._device import CPU, using
from glueball._device.cuda import gauge
from glueball._device.cuda.card import upload
from glueball._device.cuda.check import TOLERANCES, differences
from glueball._device.cuda.device import Cuda
from glueball._device.cuda.sites import sites_of
from glueball._device.cuda.sweeps import Sweeps
from glueball._device.links import dagger, random_matrices
from glueball._kernel import HEAT_BATH, REUNITARISE, TOP_ONLY
from glueball._operators.basis import OperatorBasis
from glueball._sampling.thermalise import thermalised
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.annealing import anneal_backwards
from glueball._theories.gauge.theory import YangMills
from tests.oracles.gauge import slab_gain

GPU = Cuda("test")
BETAS = {2: 2.4, 3: 5.7, 4: 10.7}
ROUNDING = {"single": 3e-5, "double": 1e-12}
every_module = pytest.mark.parametrize(
    ("colours", "precision"),
    [
        pytest.param(colours, precision, marks=[pytest.mark.slow] * (colours != 3))
        for colours in BETAS
        for precision in ROUNDING
    ],
)


def actions(colours=3):
    beta = BETAS[colours]
    return [Wilson(beta, colours), Wilson(beta, colours, xi=2.5), Improved(beta / 2, colours, xi=3, u_s=0.8)]


def fields(action, L, T, precision="double", count=2):
    return thermalised(YangMills(action, L, precision), T, count, 6, np.random.default_rng(L + T))


@every_module
def test_the_check_that_every_run_begins_with_passes(colours, precision):
    for action in (Wilson(0.1, colours), actions(colours)[2]):
        dtype = YangMills(action, 2, precision).dtype
        assert max(differences(action, dtype).values()) < TOLERANCES[dtype] / 4


@every_module
def test_symmetries_monitors_and_the_action_are_the_cpus(colours, precision):
    action, rng = actions(colours)[2], np.random.default_rng(1)
    links, group = fields(action, 3, 2, precision, count=24), YangMills(action, 3).group
    g = rng.integers(-1, group.orders, size=(24, 9)) % np.r_[[-4] * 6, group.orders[6:]]
    close = {"rtol": 0, "atol": ROUNDING[precision]}
    assert np.allclose(GPU.transform(group, g, upload(links)).get(), CPU.transform(group, g, links), **close)
    assert np.allclose(GPU.polyakov_lines(upload(links)), CPU.polyakov_lines(links), **close)
    assert np.allclose(
        GPU.action_loops(upload(links), True) / 81, CPU.action_loops(links, True) / 81, **close
    )


@every_module
def test_blocked_operators_are_the_cpus(colours, precision):
    theory = YangMills(actions(colours)[0], 6, precision)
    names = "A1+" + "+" * (colours > 2), "p=1,0,0", "e=1,0,0"
    operators = theory.operators(
        [parse_sector(n, theory.group).channels[0] for n in names],
        OperatorBasis(blocking=2),
        all_orientations=True,
    )
    links = fields(theory.action, 6, 2, precision, count=1)[:, :1]
    for seed in (None, 1):
        ours = operators.measure(links, seed and np.random.default_rng(seed))
        with using(GPU):
            theirs = operators.measure(upload(links), seed and np.random.default_rng(seed))
        for channel, values in ours.items():
            assert values.size and np.allclose(theirs[channel], values, rtol=0, atol=30 * ROUNDING[precision])


@every_module
def test_alignment_in_the_cpus_order_is_the_cpus(colours, precision):
    links, boosts = fields(actions(colours)[0], 3, 2, precision), np.array([1.5, 1.5, 1.2, 1.0])
    ours, reference, theirs = links[:, :1].copy(), links[:, 1:].copy(), upload(links[:, :1])
    CPU.align(ours, reference, 0.5, 2, boosts)
    order = [upload([site], np.int32) for site in sites_of(1, 3).numbers.ravel()]
    gauge.align(theirs, upload(reference), 0.5, 2, boosts, order)
    assert np.abs(ours - links[:, :1]).max() > 1
    assert np.allclose(theirs.get(), ours, rtol=0, atol=100 * ROUNDING[precision])


@pytest.mark.parametrize(
    "colours", [pytest.param(2, marks=pytest.mark.slow), 3, pytest.param(4, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("xi", [1, 2])
def test_the_flow_is_the_cpus(colours, xi):
    ours, intervals = fields(actions(colours)[0], 3, 4, "single"), [[0.03] * 4, [], [0.05, 0.03]]
    theirs = upload(ours)
    expected, found = CPU.flow(ours, intervals, xi), GPU.flow(theirs, intervals, xi)
    assert np.allclose(theirs.get(), ours, rtol=0, atol=2e-5)
    for name, values in vars(expected).items():
        assert np.allclose(getattr(found, name), values, rtol=1e-4, atol=1e-5)


@settings(max_examples=25)
@given(L=st.integers(2, 8), T=st.integers(2, 5), action=st.sampled_from(actions()), slab=st.booleans())
@example(L=4, T=4, action=actions()[2], slab=False)
@example(L=8, T=3, action=actions()[2], slab=True)
def test_a_sweep_has_no_race_and_moves_just_the_free_links(L, T, action, slab):
    """The host takes the threads of a launch in another order each time."""
    before = fields(action, max(L, 3 * action.has_rectangles), T, count=1)
    first, second, third = (upload(before) for _ in range(3))
    for links in (first, second, third):
        sweeps = Sweeps(action, links, slab=slab)
        sweeps.in_teams = links is third and not action.has_rectangles
        sweeps.make([HEAT_BATH, 0], np.random.default_rng(1))
        sweeps.store(links)
    assert (first.get() == second.get()).all()
    assert np.allclose(third.get(), first.get(), rtol=0, atol=1e-9)
    free = np.ones(before.shape[:-2], bool)
    free[:, -1] = free[:, 0, ..., 1:] = not slab
    assert ((first.get() != before).any(axis=(-2, -1)) == free).all()


@pytest.mark.parametrize(("kind", "in_teams"), [(0, False), (1, True), (2, False)])
@pytest.mark.parametrize(("L", "thickness"), [(3, 1), (4, 2), (4, 3)])
def test_annealing_works_as_the_action_changes_and_can_be_retraced(kind, in_teams, L, thickness, monkeypatch):
    monkeypatch.setattr(Sweeps, "in_teams", in_teams)
    action = actions()[kind]
    links, rng = fields(action, L, thickness + 2), np.random.default_rng(2)
    before, targets = links[:, :-1].copy(), links[:, -1:].copy()
    slabs, flags = upload(before), np.array([[0], [TOP_ONLY], [0], [0]], np.uint8)
    there = GPU.anneal(action, slabs, upload(targets), flags, rng)
    after = slabs.get()
    assert np.allclose(there, slab_gain(action, after) - slab_gain(action, before), rtol=0, atol=1e-8)
    assert (after[:, -1, ..., 1:, :, :] == targets[:, 0, ..., 1:, :, :]).all()
    with using(GPU):
        back = anneal_backwards(action, slabs, upload(before[:, -1:]), flags, rng)
    assert np.allclose(slabs.get(), before, rtol=0, atol=1e-3)
    assert np.allclose(back, -there, rtol=0, atol=1e-2)


@every_module
def test_a_random_gauge_has_haars_measure_and_rounding_is_undone(colours, precision):
    theory, rng = YangMills(actions(colours)[0], 4, precision), np.random.default_rng(3)
    links = upload(theory.start(np.zeros(24, bool), 2, rng))
    GPU.randomise_gauge(links, rng)
    omega = links.get()[..., 0, :, :].reshape(-1, colours, colours)
    for part in (lambda m: np.einsum("rii->r", m).real, lambda m: m[:, -1, 0].imag):
        assert stats.ks_2samp(part(omega), part(random_matrices((20_000,), colours, rng))).pvalue > 1e-4
    assert len(np.unique(omega[:, 0, 0])) == len(omega)
    links = upload(links.get()[:1] * 1.001)
    GPU.update(theory.action, links, np.array([REUNITARISE], np.uint8), rng)
    assert np.allclose(
        links.get() @ dagger(links.get()), np.eye(colours), rtol=0, atol=ROUNDING[precision] / 30
    )


@every_module
def test_the_plaquette_is_the_cpus(colours, precision):
    """A change of 2% in beta would move it by 0.01 or more."""
    theory, means = YangMills(Wilson(1.2 * BETAS[colours], colours), 2, precision), []
    for device, chains in ((CPU, 64), (GPU, 12)):
        with using(device):
            rng = np.random.default_rng(4)
            links, total = thermalised(theory, 4, chains, 25, rng), 0
            for _ in range(40):
                device.update(theory.action, links, np.array([HEAT_BATH, 0], np.uint8), rng)
                total += theory.plaquette(links) / 40
        means.append(total)
    error = np.hypot(*map(stats.sem, means))
    assert abs(means[0].mean() - means[1].mean()) < 4 * error < 0.01


def test_recorded_sweeps_still_run_after_a_strided_array_has_come_to_the_host():
    action = actions()[2]
    start, ends = fields(action, 3, 2, "single"), []
    for _ in range(2):
        links = upload(start)
        GPU.update(action, links, np.zeros(6, np.uint8), np.random.default_rng(1))
        ends.append(GPU.to_host(links[:, :1]))
    assert (ends[0] == ends[1]).all()
