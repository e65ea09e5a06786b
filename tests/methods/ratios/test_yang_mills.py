"""SU(3) at beta = 5.7 on a 2⁴ lattice, against the values of an independent program."""

import numpy as np
import pytest

from glueball._methods.ratios.samples import ratio_sectors, stored_ratios

pytestmark = pytest.mark.slow

REFERENCE = {"p=0,0,0 C=+": 0.02893, "p=0,0,0 e=1,0,0": 0.02635, "A1++": 0.01637, "E++": 0.00903}


@pytest.mark.parametrize(
    ("sectors", "precision", "configs"),
    [
        (["A1++", "E++"], "single", 1024),
        (["p=0,0,0 C=+", "p=0,0,0 e=1,0,0"], "single", 256),
        (["p=0,0,0 C=+"], "double", 256),
    ],
)
def test_the_reference_values(simulate, sectors, precision, configs):
    lattice = {"beta": 5.7, "L": 2, "T": 2, "precision": precision}
    run = simulate({"lattice": lattice, "ratios": {"sectors": sectors}}, configs)
    for sector in ratio_sectors(run)[: len(sectors)]:
        values = stored_ratios(run)[2].ratio(sector)
        error = values.std() / np.sqrt(len(values))
        assert abs(values.mean() - REFERENCE[sector.name]) < 4 * error
        assert error < 0.18 * REFERENCE[sector.name]


def test_annealing_and_the_published_estimator_agree(simulate):
    lattice, results = {"beta": 5.0, "L": 2, "T": 2}, []
    for estimator in ("annealing", "telescopic"):
        ratios = {"sectors": "p=0,0,0 C=+", "estimator": estimator, "walks": 24}
        run = simulate({"lattice": lattice, "ratios": ratios}, 96)
        values = stored_ratios(run)[2].ratio(ratio_sectors(run)[0])
        results.append((values.mean(), values.std() / np.sqrt(len(values))))
    means, errors = np.transpose(results)
    assert abs(means[0] - means[1]) < 4 * np.hypot(*errors) < 0.5 * means[0]
