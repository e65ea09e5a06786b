"""The command under a real mpiexec, and the batch script under a stand-in for Slurm."""

import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import glueball
from glueball._execution.memory import Node
from glueball._interface.job import most_memory
from glueball._runs.parsing import load_run_file
from glueball._runs.runfile import jobs_of

pytestmark = pytest.mark.slow

BIN = Path(sys.executable).parent
MPIEXEC = shutil.which("mpiexec", path=f"{BIN}{os.pathsep}{os.environ['PATH']}")
HAS_MPI = bool(MPIEXEC and importlib.util.find_spec("mpi4py"))
IS_HYDRA = HAS_MPI and b"HYDRA" in subprocess.run([MPIEXEC, "--version"], capture_output=True).stdout
needs_mpi = pytest.mark.skipif(not HAS_MPI, reason="needs MPI")

GLUEBALL = [sys.executable, "-m", "glueball"]
RUN = [*GLUEBALL, "run", "tiny.toml", "--configs", "20", "--seed", "1", "--no-report"]
SCRIPT = Path(__file__).parents[2] / "examples" / "slurm.sh"


@pytest.fixture
def launch(tmp_path):
    (tmp_path / "tiny.toml").write_text(
        '[lattice]\ntheory = "scalar"\nmass = 1\nL = 2\nT = 2\n[ratios]\nsectors = ["A1+-"]\n'
    )
    return lambda *words, **variables: subprocess.run(
        words, cwd=tmp_path, capture_output=True, text=True, timeout=120, env=os.environ | variables
    )


@pytest.mark.skipif(not IS_HYDRA, reason="needs MPICH")
def test_ranks_that_are_not_told_their_number_make_one_run(launch, tmp_path):
    done = launch(MPIEXEC, "-pmi-port", "-n", "3", *RUN)
    assert (done.returncode, done.stderr.count("glueball report")) == (0, 1)
    assert glueball.report(tmp_path / "runs/tiny").ratios[0].configs == 20


@needs_mpi
def test_a_scan_that_was_killed_goes_on_under_mpi_to_the_same_samples(launch, tmp_path, stored_bits):
    file, parts = tmp_path / "tiny.toml", ("L2-T2", "L3-T2")
    file.write_text(
        '[lattice]\ntheory = "scalar"\nmass = 1\nL = [2, 3]\nT = 2\nthermalisation = 4\n'
        '[variational]\nsectors = "A1+-"\nmeasurements = 1\n'
    )
    endless = [*GLUEBALL, "run", "tiny.toml", "--seed", "1", "--workers", "1", "--minutes", "1"]
    with subprocess.Popen(endless, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        assert "2 lattices" in next(line for line in process.stderr if not line.startswith("warning: "))
        while process.poll() is None and not stored_bits(tmp_path / "runs/tiny" / parts[1]):
            time.sleep(0.01)
        process.kill()
    units = 2 + max(unit for part in parts for _, unit, _ in stored_bits(tmp_path / "runs/tiny" / part))
    assert launch(MPIEXEC, "-n", "2", *RUN, "--configs", str(16 * units)).returncode == 0
    glueball.run(file, tmp_path / "whole", configs=16 * units, seed=1, workers=1)
    for part in parts:
        assert stored_bits(tmp_path / "runs/tiny" / part) == stored_bits(tmp_path / "whole" / part)


@needs_mpi
def test_the_memory_check_counts_the_ranks_of_the_node(launch, tmp_path):
    fields = most_memory(jobs_of(load_run_file(tmp_path / "tiny.toml")[0], 0))
    too_few_megabytes = Node(workers=2, memory=0, ranks=3).needs(fields) // 2**20 - 1
    done = launch(MPIEXEC, "-n", "3", *RUN, SLURM_MEM_PER_NODE=str(too_few_megabytes))
    assert done.returncode == 1 and done.stderr.count("use at most 2 ranks a node") == 1


@needs_mpi
def test_a_mistaken_option_gets_one_message(launch):
    done = launch(MPIEXEC, "-n", "3", *RUN, "--minuets")
    assert done.returncode == 2 and done.stderr.count("No such option") == 1


@pytest.mark.parametrize(
    ("flags", "variables"),
    [([], {"SLURM_PROCID": "0", "SLURM_PTY_PORT": "1"}), (["--no-mpi"], {"SLURM_PROCID": "2"})],
    ids=["at a prompt", "in a farm"],
)
def test_one_task_of_four_can_work_alone(launch, tmp_path, flags, variables):
    assert launch(*RUN, *flags, SLURM_STEP_NUM_TASKS="4", SLURM_TASK_PID="", **variables).returncode == 0
    assert glueball.report(tmp_path / "runs/tiny").ratios[0].configs == 20


@pytest.mark.parametrize(
    "launcher", ["", pytest.param(f"{MPIEXEC} -n 2", marks=needs_mpi)], ids=["none", "mpiexec"]
)
def test_the_batch_script_passes_on_slurm_s_warning(launch, tmp_path, launcher):
    assert "#SBATCH --signal=B:USR1@" in SCRIPT.read_text()  # to the script alone: there may be no step
    (tmp_path / "glueball").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m glueball "$@"\n')
    (tmp_path / "glueball").chmod(0o755)
    variables = os.environ | {"LAUNCHER": launcher, "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    command = ["bash", SCRIPT, "tiny.toml", "out", "--workers", "1", "--minutes", "2"]
    with subprocess.Popen(command, cwd=tmp_path, env=variables, stderr=subprocess.PIPE, text=True) as job:
        assert "%" in job.stderr.readline()
        job.send_signal(signal.SIGUSR1)
        assert "Stopped by SIGUSR1" in job.communicate(timeout=60)[1]
    assert (tmp_path / "out" / ".lock").read_text() == ""
