import numpy as np

from glueball._action import FreeScalar
from glueball._methods.ratios.hopping.opening import open_lattices
from glueball._methods.ratios.sampling.family import families
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._symmetry.spelling import parse_sector
from glueball._theories.protocol import Leg
from glueball._theories.scalar.theory import ScalarField
from tests.oracles.scalar import exact_ratio


def test_the_kept_image_has_the_law_of_the_vacuum_sectors_ensemble():
    """There the mean of Γ(g) is Z^sector/Z^vac. A flat draw gives 0, and the heaviest end double."""
    theory, T, count = ScalarField(FreeScalar(0.8, 0.3), 2), 2, 6000
    sector = parse_sector("p=0,0,0 C=-", theory.group)
    (family,) = families(theory.group, sector.channels, turned=True)
    fields = thermalised(theory, T, count, 20, np.random.default_rng(1))
    plan = WalkPlan(4, (Leg(12),), (), True, 1, 0, 0, 0)
    opened = open_lattices(theory, family, plan, fields, Stream(2))

    assert np.allclose(opened.lattices[:, -1:], theory.act(opened.elements, fields[:, :1]))
    samples = opened.weights * family.matrices(sector.channels[0], opened.elements).real.ravel()
    exact = exact_ratio(theory, T, sector)
    assert abs(samples.mean() - exact) < 4 * samples.std() / np.sqrt(count) < 0.3 * exact
