from itertools import product

import numpy as np
import pytest

from glueball._action import Wilson
from glueball._methods.ratios.sampling.family import families
from glueball._methods.ratios.sampling.orbit import orbit_weights
from glueball._sampling.light_states import LightState, light_operators
from glueball._sampling.slabs import boundary_times
from glueball._sampling.thermalise import thermalised
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills


@pytest.mark.parametrize(
    ("sector", "tiling"), [("p=1,0,0 e=0,0,0", [2, 2]), ("p=0,0,0 e=1,0,0", [3, 2]), ("e=1,0,0", [2, 1, 2])]
)
def test_the_weights_average_to_one_over_an_orbit(sector, tiling):
    """That is all that exactness asks of them."""
    theory, rng = YangMills(Wilson(5.0), 2), np.random.default_rng(1)
    labels = light_operators(theory, theory.light_channels).labels
    states = [
        LightState(channel, 0.5, tuple(0.05 * rng.normal(size=len(names))), 0.0)
        for channel, names in labels.items()
        if names and not channel.is_vacuum
    ]
    indices = families(theory.group, parse_sector(sector, theory.group).channels, turned=True)[0].indices
    elements = np.array(list(product(theory.group.subgroup(indices), repeat=len(tiling) - 1)))
    images = thermalised(theory, sum(tiling), 1, 10, rng).repeat(len(elements), axis=0)
    for g, t in zip(elements.swapaxes(0, 1), boundary_times(tiling)[1:], strict=True):
        images[:, [t]] = theory.act(g, images[:, [t]])
    weights = orbit_weights(theory, states, indices, images, tiling)
    assert weights.mean() == pytest.approx(1, abs=1e-5)
    assert weights.std() > 1e-3
