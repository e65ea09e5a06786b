"""The same seed gives the same bits, however the work was spread or interrupted."""

import importlib.util
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from glueball._store.reader import read_folder

pytestmark = pytest.mark.slow

RUN_FILE = """
[lattice]
beta = 5.0
L = 2
T = 4
thermalisation = 20

[ratios]
sectors = ["p=0,0,0 e=1,0,0"]
slabs = [2]
walks = 12

[variational]
sectors = ["A1++"]
measurements = 4
share = 0.001
"""
MPIEXEC = Path(sys.executable).with_name("mpiexec")


def command(run_file, out, *options):
    arguments = ["run", run_file, "--out", out, "--seed", "5", "--configs", "330", "--no-report", *options]
    return [sys.executable, "-m", "glueball", *arguments]


@pytest.fixture(scope="module")
def run_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("reproducible") / "run.toml"
    path.write_text(RUN_FILE)
    return path


@pytest.fixture(scope="module")
def undisturbed(run_file, stored_bits):
    out = run_file.with_name("undisturbed")
    subprocess.run(command(run_file, out, "--workers", "1"), check=True)
    assert len(read_folder(out).records["ratios-T4"]) >= 5
    return stored_bits(out)


def stored_size(out):
    return sum(path.stat().st_size for path in out.glob("samples-*"))


def test_kills_and_two_workers(run_file, undisturbed, stored_bits, tmp_path):
    out, rng = tmp_path / "run", random.Random(1)
    for sent in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT):
        size = max(stored_size(out), 2000)
        process = subprocess.Popen(
            command(run_file, out, "--workers", "2"), stderr=subprocess.PIPE, text=True
        )
        while stored_size(out) <= size and process.poll() is None:
            time.sleep(0.01)
        time.sleep(0.2 * rng.random())
        process.send_signal(sent)
        assert "Traceback" not in process.communicate()[1]
        assert not read_folder(out).damage
        if sent == signal.SIGKILL:
            assert len(stored_bits(out)) < len(undisturbed)
    subprocess.run(command(run_file, out, "--workers", "2"), check=True)
    assert stored_bits(out) == undisturbed


@pytest.mark.skipif(not (MPIEXEC.exists() and importlib.util.find_spec("mpi4py")), reason="needs MPI")
def test_three_mpi_ranks(run_file, undisturbed, stored_bits, tmp_path):
    subprocess.run([MPIEXEC, "-n", "3", *command(run_file, tmp_path)], check=True)
    assert stored_bits(tmp_path) == undisturbed
