import numpy as np
import pytest

from glueball._methods.ratios.sampling import walk as walk_module
from glueball._methods.ratios.sampling.walk import walk
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._store.checkpoint import UnitCheckpoint, tidy_checkpoints
from glueball._symmetry.group import element
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Leg, cut_slabs
from glueball._theories.scalar.theory import ScalarField


@pytest.fixture(autouse=True)
def short_stretches(monkeypatch):
    monkeypatch.setattr(walk_module, "_NOMINAL_SECONDS_PER_STRETCH", 2e-4)


class Killed(Exception):
    pass


class DyingCheckpoint(UnitCheckpoint):
    def save(self, state):
        super().save(state)
        raise Killed


@pytest.mark.parametrize("branches", [None, np.array([1e-9, 2, 3, 1e9])])
def test_a_walk_that_is_killed_after_every_stretch_gives_the_same_bits(tmp_path, branches):
    theory, rng = YangMills(5.7, 2), np.random.default_rng(1)
    slabs = cut_slabs(thermalised(theory, 2, 4, 20, rng), 2, periodic=True)[:, 0]
    route = [(rng.integers(theory.group.orders, size=(4, 9)), Leg(steps)) for steps in (50, 70)]
    undisturbed = walk(theory, slabs, route, Stream(2), align=True, branches=branches)
    checkpoint, kills = DyingCheckpoint(tmp_path, "job", 3), 0
    while True:
        try:
            resumed = walk(
                theory, slabs, route, Stream(2), align=True, branches=branches, checkpoint=checkpoint
            )
            break
        except Killed:
            kills += 1
    assert kills > 4
    assert (resumed == undisturbed).all()

    (path,) = (tmp_path / "in-flight").iterdir()
    path.write_bytes(path.read_bytes()[:-500])
    assert checkpoint.load() is None
    checkpoint.discard()
    tidy_checkpoints(tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("leg", "branches"), [(Leg(6), None), (Leg(3, samples=2), None), (Leg(4), 3.0)])
def test_chained_legs_in_stretches_give_the_exact_ratios(leg, branches):
    theory, rng, count = ScalarField(1.0, 2), np.random.default_rng(3), 20_000
    slabs = (0.9 * rng.normal(size=(1, 3, 2, 2, 2))).repeat(count, axis=0)
    theory.update(slabs, 1, rng, slab=True)
    g, h = element(mx=1), element(C=1)
    route = [(np.tile(step, (count, 1)), leg) for step in (g, h)]
    weights = np.exp(walk(theory, slabs, route, Stream(4), align=True, branches=branches).cumsum(axis=1))

    def log_transfer(*elements):
        top = slabs[:1, 2:]
        for step in elements:
            top = theory.act(step[None], top)
        curvature, waves = theory.modes
        return np.sum(((top + slabs[:1, :1]).ravel() @ waves) ** 2 / curvature) / 2

    exact = np.exp([log_transfer(g) - log_transfer(), log_transfer(g, h) - log_transfer()])
    errors = weights.std(axis=0) / np.sqrt(count)
    assert (np.abs(weights.mean(axis=0) - exact) < 4 * errors).all()
    assert (4 * errors < 0.05 * exact).all()


def test_branches_cut_the_noise_of_the_second_leg_most_after_a_heavy_first_one():
    theory, rng, count = ScalarField(1.0, 2), np.random.default_rng(5), 4000
    slabs = np.zeros((count, 3, 2, 2, 2))
    slabs[:, 2] = 0.7 * rng.normal(size=(2, 2, 2))
    theory.update(slabs, 1, rng, slab=True)
    route = [(np.tile(element(C=1), (count, 1)), Leg(steps)) for steps in (10, 40)]
    plain, branched = (walk(theory, slabs, route, Stream(6), align=True, branches=n) for n in (None, 3.0))
    assert np.allclose(plain[:, 0], branched[:, 0], rtol=0, atol=1e-12)
    copies = np.rint(3 * np.exp(plain[:, 0])).clip(1, 8)
    for chosen in (copies <= 2, copies >= 4):
        share = np.exp(branched[chosen, 1]).var() / np.exp(plain[:, 1]).var()
        assert share == pytest.approx(np.mean(1 / copies[chosen]), rel=0.25)
