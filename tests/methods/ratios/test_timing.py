from pathlib import Path

import numpy as np
import pytest

from glueball import GlueballError
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.samples import stored_ratios
from glueball._methods.ratios.timing import PublishedTimer, SlabComparison, SlabTimer
from glueball._runs.parsing import load_run_file, run_file_from
from glueball._sampling.slabs import tiles
from glueball._sampling.streams import Stream

LATTICE = {"theory": "scalar", "mass": 1.5, "stiffness": 0.25, "L": 2, "T": 4, "thermalisation": 20}
RATIOS = {"sectors": "p=1,0,0 C=-", "slabs": [2], "walks": 6, "guide": False}


@pytest.mark.slow
def test_the_variance_is_that_of_a_slab_in_a_run(simulate):
    """The two slabs of a run estimate the same real M, so their difference is all noise."""
    sections = {"lattice": LATTICE, "ratios": RATIOS}
    slabs = stored_ratios(simulate(sections, 800))[4].slabs["p=1,0,0 C=-"].everywhere
    timer = SlabTimer(RatioJob(run_file_from(sections), 4, 1))
    for _ in range(100):
        timer.measure()
    cost = timer.cost()
    assert cost.walks == 100 * 16 * 6
    variance = cost.variance_seconds / (6 * cost.seconds_per_walk)
    assert variance == pytest.approx(np.mean(np.abs(slabs[:, 0] - slabs[:, 1]) ** 2) / 2, rel=0.25)


@pytest.mark.slow
def test_the_pieces_of_slow_published_walks_add_up_to_the_noise_of_their_weights():
    ratios = {"sectors": "p=1,0,0 C=-", "slabs": [2], "estimator": "telescopic", "steps": 108}
    job = RatioJob(run_file_from({"lattice": LATTICE, "ratios": ratios}), 4, 2)
    timer, rng = PublishedTimer(job), np.random.default_rng(3)
    for _ in range(200):
        timer.measure()
    slabs = tiles(job.configurations(20, 0, 1600), [2], 2)
    walks = timer.estimator.draw((1600, 1), 2, rng)
    logs = [timer.estimator.log_weights(slabs, walks, Stream(seed)) for seed in range(4)]
    noise = timer.estimator.plan.baseline**2 * np.var(logs, axis=0, ddof=1).mean()
    assert np.mean(timer.variances) == pytest.approx(noise, rel=0.15)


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


@pytest.mark.parametrize("name", ["A1", "A2", "A3", "A4", "A5", "B3", "orthogonal"])
def test_the_papers_run_files_are_timed_by_annealing_without_their_counts_of_hops(name):
    parameters, _ = load_run_file(
        Path(__file__).parents[3] / "studies" / "paper" / "run-files" / f"{name}.toml"
    )
    own, timed = parameters.ratios, SlabComparison(parameters)._jobs[0].settings
    assert (timed.estimator, timed.walks, timed.move_steps) == ("annealing", None, None)
    assert (timed.slabs, timed.tiling) == (own.slabs, own.tiling)


def test_slabs_that_are_left_out_are_the_thinnest_cold_ones():
    parameters, _ = load_run_file(Path(__file__).parents[3] / "examples" / "paper" / "A3.toml")
    assert [job.settings.slabs for job in SlabComparison(parameters)._jobs] == [[3], [3]]
