import numpy as np
import pytest

from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._methods.ratios.variance import channel_variance
from glueball._runs.parsing import run_file_from
from glueball._runs.plan import make_plan
from glueball._theories.scalar.exact import exact_ratio

LATTICE = {"theory": "scalar", "mass": 1.3, "stiffness": 0.3, "L": 2, "T": 4}


def test_the_forecast_number_of_configurations_gives_the_error(simulate):
    sections = {"lattice": LATTICE, "ratios": {"sectors": "p=0,0,0 C=-", "slabs": 2, "walks": 12}}
    plan = make_plan(run_file_from(sections), 0.025, workers=2)
    assert [row.slabs for row in plan.alternatives] == [(4,)]
    assert plan.alternatives[0].configs > plan.configs
    run = simulate(sections, plan.configs)
    values = stored_ratios(run)[4].ratio(ratio_sectors(run)[0])
    needed = (values.std() / values.mean() / 4 / 0.025) ** 2
    assert 0.5 < plan.configs / needed < 2


@pytest.mark.parametrize("slabs", [[4], [2], [2, 4]])
def test_the_variance_model(simulate, slabs):
    run = simulate({"lattice": LATTICE, "ratios": {"sectors": "p=0,0,0 C=-", "slabs": slabs}}, 1024)
    samples, sector, theory = stored_ratios(run)[4], ratio_sectors(run)[0], run.parameters.theory
    ratio, plan = exact_ratio(theory, 4, sector), samples.tuning.families[0].plan
    model = channel_variance(samples.tuning, plan, sector.channels[0], theory.group, ratio, 1)
    assert 0.5 < model / np.var(samples.ratio(sector)) < 2
