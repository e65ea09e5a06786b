"""Whole runs of the free scalar field against its Gaussian determinants."""

import numpy as np
import pytest

from glueball._action import FreeScalar
from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._symmetry.spelling import parse_sector
from glueball._theories.scalar.theory import ScalarField
from tests.oracles.scalar import exact_ratio

pytestmark = pytest.mark.slow

LATTICE = {"theory": "scalar", "mass": 1.2, "stiffness": 0.2, "L": 2, "T": 4}


def assert_exact(run, precision):
    (T,) = run.parameters.lattice.T
    for sector in ratio_sectors(run):
        values, exact = stored_ratios(run)[T].ratio(sector), exact_ratio(run.parameters.theory, T, sector)
        error = values.std() / np.sqrt(len(values))
        assert abs(values.mean() - exact) < 4 * error, sector.name
        assert error < precision * exact, sector.name


def test_the_exact_ratios_count_the_states():
    theory = ScalarField(FreeScalar(0.9, 0.5), 3)
    q_rest, q_moving = np.exp(-20 * np.arccosh(1 + (0.81 + 0.5 * np.array([0, 3])) / 2))

    def ratio(name, T=20):
        return exact_ratio(theory, T, parse_sector(name, theory.group))

    assert ratio("A1+-") == pytest.approx(q_rest, rel=1e-4)
    assert ratio("E+- p=any") == pytest.approx(2 * q_moving, rel=0.02)
    assert ratio("T1-- p=any") == pytest.approx(3 * q_moving, rel=0.02)
    assert ratio("A1++", 2) + ratio("not A1++", 2) == pytest.approx(1)
    assert ratio("A1++", 2) + ratio("p=0,0,0 except A1++", 2) == pytest.approx(ratio("p=0,0,0", 2))


@pytest.mark.parametrize(
    ("slabs", "mass", "configs"), [([4], 0.6, 2048), ([2], 1.25, 2048), ([2, 4], 1.25, 768)]
)
def test_every_depth_and_dimension(simulate, slabs, mass, configs):
    lattice = LATTICE | {"L": 3, "mass": mass, "stiffness": 0.25, "thermalisation": 20}
    ratios = {"sectors": ["A1+- p=any", "E+- p=any", "T1-- p=any"], "slabs": slabs, "walks": 6}
    assert_exact(simulate({"lattice": lattice, "ratios": ratios}, configs), 0.12)


@pytest.mark.parametrize(
    "settings",
    [
        {"estimator": "telescopic"},
        {"differences": False},
        {"differences": True, "guide": False},
        {"indices": {"mx": [3, 1], "C": "sum"}},
    ],
)
def test_every_estimator(simulate, settings):
    ratios = {"sectors": ["p=1,0,0 C=-", "p=0,0,0 C=-"], "slabs": [2], **settings}
    configs = 4096 if "estimator" in settings else 2048  # the published one is the noisiest
    assert_exact(simulate({"lattice": LATTICE, "ratios": ratios}, configs), 0.1)


def test_unions_and_complements(simulate):
    ratios = {
        "sectors": ["A1 | A2 except A1++", "C=- except p=1,0,0", "p=0,0,0 C=- | p=1,0,0 C=-"],
        "slabs": [2],
    }
    assert_exact(simulate({"lattice": LATTICE, "ratios": ratios}, 2048), 0.12)


def test_the_guide_is_exact_and_lowers_the_variance(simulate):
    lattice = LATTICE | {"mass": 1.1, "stiffness": 0.4}
    ratios = {"sectors": ["p=0,0,0 C=-"], "slabs": [2], "walks": 4, "steps": 200, "move_steps": 800}
    guided, plain = (
        simulate({"lattice": lattice, "ratios": ratios | {"guide": g}}, 512) for g in (True, False)
    )
    tuning = stored_ratios(guided)[4].tuning
    assert tuning.orbit_states and tuning.families[0].plan.parting_sweeps
    assert_exact(guided, 0.07)
    spreads = [
        stored_ratios(run)[4].expansion(ratio_sectors(run)[0]).remainder.var() for run in (guided, plain)
    ]
    assert spreads[0] < 0.2 * spreads[1]
