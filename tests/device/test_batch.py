"""The size of a device's batch changes how a run is cut into units, and nothing else."""

import re
from pathlib import Path

import numpy as np
import pytest

from glueball import _device
from glueball._device.cpu import Cpu
from glueball._report.building import build_report
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._symmetry.spelling import parse_sector
from tests.oracles.scalar import exact_ratio

SCALAR = {"theory": "scalar", "mass": 0.9, "stiffness": 0.1, "L": 2, "T": 12, "thermalisation": 20}
ENERGY = np.arccosh(1 + 0.9**2 / 2)
SU2 = {"colours": 2, "beta": 0.6, "L": 3, "T": 4, "thermalisation": 10}
PLAQUETTE = 0.6 / 4 - 0.6**3 / 96  # the strong-coupling series
RATIOS = {"sectors": "A1+-", "slabs": [2], "walks": 16}
CENSUS = {"sectors": "A1+-", "calibration": "p=1,0,0 C=-", "slab": 2, "sweeps": 20, "measurements": 40}
RUNS = {
    "annealing": (SCALAR | {"T": 4}, "ratios", RATIOS | {"estimator": "annealing", "subtract": True}, 256),
    "hopping": (SCALAR | {"T": 4}, "ratios", RATIOS | {"estimator": "hopping"}, 256),
    "variational": (SCALAR, "variational", {"sectors": "A1+-", "measurements": 20, "sweeps": 2}, 800),
    "census": (SCALAR, "census", CENSUS | {"images": 64, "settling": 6}, 40),
    "elements": (SCALAR, "matrix_elements", {"sectors": "A1+-", "slab": 2, "measurements": 5}, 200),
    "blocking": (SU2, "variational", {"sectors": "A1+", "blocking": True, "measurements": 2}, 64),
    "flow": (SU2, "flow", {"measurements": 1, "time": 0.3}, 32),
    "save": (SU2, "save", {"count": 32}, 32),
}


def run(name, batch, configs=None, pilots=()):
    lattice, method, keys, enough = RUNS[name]
    with _device.using(Cpu(batch)):
        return run_in_memory({"lattice": lattice, method: keys}, configs or enough, 1, pilots)


def measured_and_right(name, folder):
    """The folder is read on the usual device."""
    stored = stored_run(folder)
    report, theory = build_report([stored]), stored.parameters.theory
    if name in ("annealing", "hopping"):
        return report.ratios[0].ratio, exact_ratio(theory, 4, parse_sector("A1+-", theory.group))
    return {
        "variational": lambda: (report.levels[0].energy, ENERGY),
        "census": lambda: (report.census[0].states, 1),
        "elements": lambda: (report.matrix_elements[0].two_point[1].energy, ENERGY),
        "blocking": lambda: (report.mean_plaquettes[0].plaquette, PLAQUETTE),
        "save": lambda: (report.saved[0].plaquette, PLAQUETTE),
    }[name]()


def arrays(folder):
    return {
        (job, unit, name): array
        for job, records in folder.records.items()
        for unit, record in records.items()
        for name, array in record.arrays.items()
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in RUNS if name != "flow"])
def test_a_small_batch_gives_the_right_answer(name):
    measured, right = measured_and_right(name, run(name, 4))
    assert abs(measured.value - right) < 4 * measured.dvalue < 0.4 * right


def test_the_flow_does_not_depend_on_the_batch():
    energies = []
    for batch in (4, 16):
        units = [array for (*_, name), array in arrays(run("flow", batch)).items() if name == "flowed"]
        assert [len(unit) for unit in units] == [batch] * (32 // batch)
        energies.append(np.concatenate(units)[:, 0, 0, -1])
    error = np.sqrt(np.var(energies, axis=1, ddof=1).sum() / 32)
    assert abs(energies[0].mean() - energies[1].mean()) < 4 * error < 0.1 * energies[1].mean()


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_another_device_continues_a_run_with_the_same_units(name):
    first = run(name, 4, configs=5)
    pilots = [records[0] for job, records in first.records.items() if job.endswith("pilot")]
    tuning = pilots[0].info["tuning"]
    assert tuning.get("batch", tuning.get("chains")) == 4
    np.testing.assert_equal(arrays(run(name, 64, 5, pilots)), arrays(first))


def test_only_the_cpu_device_and_its_benchmark_know_the_lanes():
    package = Path(_device.__file__).parents[1]
    knowing = {
        path.relative_to(package).as_posix()
        for path in package.rglob("*.py")
        if re.search(r"\bLANES\b|_kernel\.lanes|\bkernel\(\)", path.read_text())
    }
    assert knowing == {"_bench.py", "_device/cpu.py", "_kernel/__init__.py", "_kernel/lanes.py"}
