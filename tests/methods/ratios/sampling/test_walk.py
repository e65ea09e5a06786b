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
    monkeypatch.setattr(walk_module, "NOMINAL_SECONDS_PER_STRETCH", 2e-4)


class Killed(Exception):
    pass


class DyingCheckpoint(UnitCheckpoint):
    def save(self, state):
        super().save(state)
        raise Killed


def test_a_walk_that_is_killed_after_every_stretch_gives_the_same_bits(tmp_path):
    theory, rng = YangMills(5.7, 2), np.random.default_rng(1)
    slabs = cut_slabs(thermalised(theory, 2, 4, 20, rng), 2, periodic=True)[:, 0]
    route = [(rng.integers(theory.group.orders, size=(4, 9)), Leg(steps)) for steps in (50, 70)]
    undisturbed = walk(theory, slabs, route, Stream(2), align=True)
    checkpoint, kills = DyingCheckpoint(tmp_path, "job", 3), 0
    while True:
        try:
            resumed = walk(theory, slabs, route, Stream(2), align=True, checkpoint=checkpoint)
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


@pytest.mark.parametrize("leg", [Leg(6), Leg(3, samples=2)])
def test_chained_legs_in_stretches_give_the_exact_ratios(leg):
    theory, rng, count = ScalarField(1.0, 2), np.random.default_rng(3), 20_000
    slabs = (0.9 * rng.normal(size=(1, 3, 2, 2, 2))).repeat(count, axis=0)
    theory.update(slabs, 1, rng, slab=True)
    g, h = element(mx=1), element(C=1)
    route = [(np.tile(step, (count, 1)), leg) for step in (g, h)]
    weights = np.exp(walk(theory, slabs, route, Stream(4), align=True).cumsum(axis=1))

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
