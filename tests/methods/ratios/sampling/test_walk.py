import numpy as np
import pytest

from glueball._action import FreeScalar
from glueball._methods.ratios.sampling import walk as walk_module
from glueball._methods.ratios.sampling.walk import walk
from glueball._sampling.streams import Stream
from glueball._symmetry.group import element
from glueball._theories.protocol import Leg
from glueball._theories.scalar.theory import ScalarField


@pytest.fixture(autouse=True)
def short_stretches(monkeypatch):
    monkeypatch.setattr(walk_module, "_NOMINAL_SECONDS_PER_STRETCH", 0)
    monkeypatch.setattr(walk_module, "_FEWEST_SWEEPS_PER_STRETCH", 2)


@pytest.mark.parametrize("leg", [Leg(6), Leg(3, samples=2)])
def test_chained_legs_in_stretches_give_the_exact_ratios(leg):
    theory, rng, count = ScalarField(FreeScalar(1.0), 2), np.random.default_rng(3), 20_000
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
