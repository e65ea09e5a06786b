"""SU(3) at beta = 5.7 on a 2⁴ lattice, against the values of an independent program."""

import numpy as np
import pytest

REFERENCE = {"p=0,0,0 C=+": 0.02893, "p=0,0,0 e=1,0,0": 0.02635, "A1++": 0.01637, "E++": 0.00903}


@pytest.mark.parametrize(
    ("sectors", "precision", "settings", "configs"),
    [
        (["A1++", "E++"], "single", {}, 768),
        (["p=0,0,0 C=+", "p=0,0,0 e=1,0,0"], "single", {}, 256),
        (["p=0,0,0 C=+"], "double", {}, 128),
        (["p=0,0,0 e=1,0,0"], "single", {"estimator": "telescopic", "steps": 600}, 160),
    ],
)
def test_the_reference_values(simulate, sectors, precision, settings, configs):
    lattice = {"beta": 5.7, "L": 2, "T": 2, "precision": precision}
    run = simulate({"lattice": lattice, "ratios": {"sectors": sectors, **settings}}, configs)
    for sector in run.ratio_sectors[: len(sectors)]:
        values = run.ratios[2].ratio(sector)
        error = values.std() / np.sqrt(len(values))
        assert abs(values.mean() - REFERENCE[sector.name]) < 4 * error
        assert error < 0.16 * REFERENCE[sector.name]
