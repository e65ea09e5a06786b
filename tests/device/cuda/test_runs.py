"""Whole runs on the GPU's code."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from glueball._device import using
from glueball._device.cpu import Cpu
from glueball._interface.job import Task, perform
from glueball._methods.ratios.samples import ratio_samples
from glueball._methods.ratios.sampling import pilot as pilot_of_legs
from glueball._runs.in_memory import run_in_memory
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from glueball._sampling import light_states, thermalise
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector
from glueball._theories.protocol import Leg

pytestmark = pytest.mark.slow

SU2 = {"colours": 2, "beta": 1.0, "L": 2, "T": 4, "thermalisation": 10}
RATIOS = {"sectors": "p=1,0,0", "slabs": [2], "walks": 2, "steps": 8, "move_steps": 8}
CENSUS = {"sectors": "p=1,0,0", "calibration": "p=1,1,0", "slab": 2, "images": 24, "measurements": 2}
STANDARD = {"sectors": "A1+", "measurements": 3, "sweeps": 2}
RUNS = {
    "annealing": {"ratios": RATIOS | {"estimator": "annealing"}, "correlators": {"sectors": "p=1,0,0"}},
    "nested": {"ratios": RATIOS | {"slabs": [2, 4], "estimator": "annealing", "inner_samples": [2]}},
    "hopping": {
        "ratios": RATIOS | {"sectors": "e=1,0,0", "estimator": "hopping", "subtract": True},
        "correlators": {"sub_averages": 2},
    },
    "census": {"census": CENSUS | {"sweeps": 6, "settling": 4}},
    "two levels": {"variational": STANDARD | {"sub_averages": 2}},
    "series": {"variational": STANDARD | {"series": True}},
    "blocking": {"lattice": SU2 | {"L": 6, "T": 2}, "variational": STANDARD | {"blocking": True}},
    "matrix elements": {
        "lattice": SU2 | {"T": 6},
        "matrix_elements": {"sectors": "A1+", "slab": 2, "sub_averages": 2, "measurements": 2},
    },
    "flow": {"flow": {"measurements": 2, "time": 0.5}},
    "save": {"save": {"count": 3}},
}


@pytest.mark.parametrize("name", RUNS)
def test_a_pilot_and_a_unit_run_on_the_gpu_to_the_same_bits_however_they_are_cut(
    name, gpu, cut_up, tmp_path, monkeypatch
):
    monkeypatch.setattr(light_states, "_MOST_SLICES", 0)
    monkeypatch.setattr(pilot_of_legs, "_MOST_BATCHES", 1)
    monkeypatch.setattr(thermalise, "_MOST_SWEEPS", 0)
    (job,) = jobs_of(run_file_from({"lattice": SU2} | RUNS[name]), 1, tmp_path)
    with using(gpu):
        pilot = perform(Task(job))
        whole = perform(Task(job, pilot, 0))
        resumed, stops = cut_up(Task(job, pilot, 0), 2)
    assert stops or name == "save"
    np.testing.assert_equal(resumed.arrays, whole.arrays)
    assert all(np.isfinite(array).all() for array in whole.arrays.values())
    on_the_cpu = perform(Task(job, pilot, 0))
    assert layout(whole) == layout(on_the_cpu)
    assert whole.info["instruction_set"] == gpu.name != on_the_cpu.info["instruction_set"]


def test_a_checkpoint_is_not_resumed_with_another_batch(gpu):
    (job,) = jobs_of(run_file_from({"lattice": SU2} | RUNS["census"]), 1)
    origins = set()
    for shrinking in (1, 2):
        with using(replace(gpu, shrinking=shrinking)):
            origins.add(Task(job).origin)
    assert len(origins) == 2


def test_a_folder_that_keeps_the_telescopic_estimator_continues_on_the_gpu(gpu):
    theory = run_file_from({"lattice": SU2} | RUNS["flow"]).theory
    start, weights = thermalise.thermalised(theory, 3, 2, 5, np.random.default_rng(1)), []
    for device in (Cpu(), gpu):
        with using(device):
            slabs, rng = device.fields(start.copy()), np.random.default_rng(2)
            weights.append((theory.anneal(slabs, slabs[:, :1].copy(), Leg(2, 3), rng), device.to_host(slabs)))
    np.testing.assert_equal(*weights)


def layout(record):
    return {name: (array.shape, array.dtype) for name, array in record.arrays.items()}


@pytest.mark.parametrize(
    ("sector", "right", "configs"), [("p=0,0,0 C=+", 0.02893, 256), ("p=0,0,0 e=1,0,0", 0.02635, 16)]
)
def test_the_reference_values(sector, right, configs, gpu):
    """`benchmarks/gpu.py` has more of them, and more precisely."""
    lattice = {"beta": 5.7, "L": 2, "T": 2, "thermalisation": 20}
    sections = {"lattice": lattice, "ratios": {"sectors": sector, "estimator": "annealing"}}
    with using(Cpu(speed=0.3)):
        pilots = run_in_memory(sections, 1, 1).records["ratios-T2-pilot"].values()
    with using(replace(gpu, speed=1)):
        samples = ratio_samples(run_in_memory(sections, configs, 2, pilots), 2)
    values = samples.ratio(parse_sector(sector, SymmetryGroup(2, 3)))
    assert abs(values.mean() - right) < 4 * stats.sem(values) < 0.72 * right
