import numpy as np
import pytest

from glueball._methods.ratios import forecast
from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._runs.parsing import load_request
from glueball._runs.plan import make_plan
from glueball._runs.workers import Machine
from tests.oracles.scalar import exact_ratio

pytestmark = pytest.mark.slow

LATTICE = {"theory": "scalar", "mass": 1.3, "stiffness": 0.3, "L": 2, "T": 4}


def test_the_forecast_number_of_configurations_gives_the_error(simulate, monkeypatch):
    monkeypatch.setattr(forecast, "_SAMPLING_SECONDS", 2.5)
    sections = {"lattice": LATTICE, "ratios": {"sectors": "p=0,0,0 C=-", "slabs": 2, "walks": 12}}
    plan = make_plan(load_request(sections), 0.025, Machine(workers=1))
    assert [row.slabs for row in plan.alternatives] == [(4,)]
    assert plan.alternatives[0].configs > plan.configs
    run = simulate(sections, plan.configs)
    values = stored_ratios(run)[4].ratio(ratio_sectors(run)[0])
    needed = (values.std() / values.mean() / 4 / 0.025) ** 2
    assert 0.5 < plan.configs / needed < 2


@pytest.mark.parametrize(
    "choices",
    [
        {"slabs": [4]},
        {"slabs": [2], "subtract": False},
        {"slabs": [2, 4], "subtract": False},
        {"slabs": [2], "walks": 6},
        {"slabs": [2, 4], "walks": 6},
        {"slabs": [2], "estimator": "hopping", "walks": 24},
    ],
)
def test_the_variance_model(simulate, choices):
    run = simulate({"lattice": LATTICE, "ratios": {"sectors": "p=0,0,0 C=-", **choices}}, 1024)
    samples = stored_ratios(run)[4]
    (expected,) = samples.tuning.expectations
    sector = ratio_sectors(run)[0]
    measured = np.var(samples.ratio(sector)) / exact_ratio(run.parameters.theory, 4, sector) ** 2
    assert 0.5 < expected.variance / expected.signal**2 / measured < 2
