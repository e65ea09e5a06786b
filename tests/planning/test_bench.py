import numpy as np
import pytest

from glueball import GlueballError
from glueball._bench.slabs import SlabComparison, SlabTimer
from glueball._runs.ratio_job import RatioJob
from glueball._runs.runfile_reader import run_file_from

LATTICE = {"theory": "scalar", "mass": 1.5, "stiffness": 0.25, "L": 2, "T": 4, "thermalisation": 20}
RATIOS = {"sectors": "p=1,0,0 C=-", "slabs": [2], "walks": 6, "guide": False}


def test_the_variance_is_that_of_a_slab_in_a_run(simulate):
    """The two slabs of a run estimate the same real M, so their difference is all noise."""
    sections = {"lattice": LATTICE, "ratios": RATIOS}
    slabs = simulate(sections, 800).ratios[4].slabs["p=1,0,0 C=-"].everywhere
    timer = SlabTimer(RatioJob(run_file_from(sections), 4, 1))
    for _ in range(100):
        timer.measure()
    cost = timer.cost()
    assert cost.walks == 100 * 16 * 6
    variance = cost.variance_seconds / (6 * cost.seconds_per_walk)
    assert variance == pytest.approx(np.mean(np.abs(slabs[:, 0] - slabs[:, 1]) ** 2) / 2, rel=0.25)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"variational": {"sectors": "A1++"}}, "no slab"),
        ({"ratios": RATIOS | {"estimator": "telescopic"}}, "anyway"),
    ],
)
def test_a_run_file_with_nothing_to_compare_is_refused(sections, message):
    with pytest.raises(GlueballError, match=message):
        SlabComparison(run_file_from({"lattice": LATTICE, **sections}))
