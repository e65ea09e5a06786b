"""The same seed gives the same rings, however the work was spread or continued."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import glueball

pytestmark = pytest.mark.slow

RUN_FILE = """
[lattice]
beta = 5.0
L = 2
T = 4
thermalisation = 10

[census]
sectors = "p=1,0,0 C=+"
calibration = "p=1,1,0 C=+"
slab = 2
images = 24
sweeps = 4
settling = 2
measurements = 2
"""
RINGS = 15
MPIEXEC = Path(sys.executable).with_name("mpiexec")


@pytest.fixture(scope="module")
def run_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("census") / "run.toml"
    path.write_text(RUN_FILE)
    return path


@pytest.fixture(scope="module")
def undisturbed(run_file, stored_bits):
    out = run_file.with_name("undisturbed")
    glueball.run(run_file, out, configs=RINGS, seed=5, workers=1)
    bits = stored_bits(out)
    assert len({bits[key] for key in bits if key[2] == "p=1,0,0 C=+ force squared"}) == 3
    return bits


def test_a_run_continued_with_two_workers(run_file, undisturbed, stored_bits, tmp_path):
    glueball.run(run_file, tmp_path, configs=5, seed=5, workers=1)
    assert len(stored_bits(tmp_path)) < len(undisturbed)
    glueball.run(run_file, tmp_path, configs=RINGS, workers=2)
    assert stored_bits(tmp_path) == undisturbed


@pytest.mark.skipif(not (MPIEXEC.exists() and importlib.util.find_spec("mpi4py")), reason="needs MPI")
def test_two_mpi_ranks(run_file, undisturbed, stored_bits, tmp_path):
    options = ["--out", tmp_path, "--seed", "5", "--configs", str(RINGS), "--no-report"]
    command = [sys.executable, "-m", "glueball", "run", run_file, *options]
    subprocess.run([MPIEXEC, "-n", "2", *command], check=True)
    assert stored_bits(tmp_path) == undisturbed
