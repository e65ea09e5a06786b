"""Which device a command takes, and what it says."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import glueball
from glueball import GlueballError, _bench
from glueball._device import CPU, device
from glueball._device.cuda import sweeps
from glueball._device.cuda.card import upload
from glueball._runs.workers import Machine
from glueball._store.reader import read_folder

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("stand_in")]

LATTICE = {"colours": 2, "beta": 1.0, "L": 2, "T": 2, "thermalisation": 5}
FLOW = {"lattice": LATTICE, "flow": {"measurements": 1, "time": 0.3}}
RUN = [
    sys.executable,
    "-m",
    "glueball",
    "run",
    "flow.toml",
    "--device",
    "cuda",
    "--configs",
    "200",
    "--no-report",
]
MPIEXEC = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def devices(folder):
    return [
        unit.info["instruction_set"] for _, unit in sorted(read_folder(folder).records["flow-T2"].items())
    ]


@pytest.fixture
def command(tmp_path):
    lines = (f"[{name}]\n" + "".join(f"{k} = {v}\n" for k, v in keys.items()) for name, keys in FLOW.items())
    (tmp_path / "flow.toml").write_text("".join(lines))
    return lambda *words, **variables: subprocess.run(
        words, cwd=tmp_path, capture_output=True, text=True, timeout=120, env=os.environ | variables
    )


def test_a_folder_moves_between_the_devices_and_a_seed_gives_the_same_bits(tmp_path, stored_bits):
    for name in ("first", "second"):
        glueball.run(FLOW, tmp_path / name, configs=64, seed=1, device="auto")
    assert stored_bits(tmp_path / "first") == stored_bits(tmp_path / "second")
    for configs, chosen in ((128, "cpu"), (192, "cuda")):
        glueball.run(FLOW, tmp_path / "first", configs=configs, workers=1, device=chosen)
    assert devices(tmp_path / "first") == ["Stand-in", CPU.name, "Stand-in"]
    assert glueball.report(tmp_path / "first").flow[0].configurations == 192
    assert device() is CPU


def test_plan_forecasts_on_the_gpu(caplog):
    with caplog.at_level("INFO"):
        assert glueball.plan(FLOW, workers=1, device="cuda").own[0].seconds_per_config > 0
    assert "1 worker on the Stand-in" in caplog.text


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"STAND_IN_ERROR": "35"}, "no NVIDIA driver"),
        ({"STAND_IN_ERROR": "100"}, "no NVIDIA card"),
        ({"STAND_IN_BYTES": "1e6"}, "but the Stand-in has 0.00 GB free"),
    ],
)
def test_what_is_missing_is_named_at_once_and_auto_then_takes_the_cpu(
    variables, cause, monkeypatch, tmp_path, caplog
):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(GlueballError, match=cause):
        glueball.run(FLOW, tmp_path / "run", configs=16, workers=1, device="cuda")
    assert not (tmp_path / "run").exists()
    with caplog.at_level("INFO"):
        glueball.run(FLOW, tmp_path / "run", configs=16, workers=1, device="auto")
    assert cause in caplog.text and devices(tmp_path / "run") == [CPU.name]


def test_without_cupy_the_command_ends_in_one_line(command, tmp_path):
    (tmp_path / "cupy.py").write_text("raise ImportError")
    done = command(*RUN)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert "CuPy is not installed" in line


def test_the_batch_shrinks_to_fit_the_card(monkeypatch, tmp_path):
    sizes = []
    for free in ("8e10", "8.42e7"):
        monkeypatch.setenv("STAND_IN_BYTES", free)
        glueball.run(FLOW, tmp_path / free, configs=1, workers=1, device="cuda")
        sizes.append(glueball.report(tmp_path / free).flow[0].configurations)
    assert sizes[0] > sizes[1] > 2


def test_a_card_that_differs_from_the_cpu_is_refused_even_by_auto(monkeypatch, tmp_path):
    def skewed(values, dtype):
        return upload(values if dtype is np.int32 else np.multiply(values, [1, 1.02, 1, 1]), dtype)

    monkeypatch.setattr(sweeps, "upload", skewed)
    with pytest.raises(GlueballError, match="differs from the CPU in a sweep"):
        glueball.run(FLOW, tmp_path, configs=1, workers=1, device="auto")


@pytest.mark.parametrize(
    ("sections", "part"),
    [
        (
            {"lattice": {"theory": "scalar", "mass": 1, "L": 2, "T": 2}, "ratios": {"sectors": "A1+-"}},
            "scalar field",
        ),
        (
            {"lattice": LATTICE, "ratios": {"sectors": "A1+", "estimator": "telescopic"}},
            "telescopic estimator",
        ),
    ],
)
def test_what_runs_on_no_gpu_says_so_and_uses_the_cpu(sections, part, tmp_path, caplog):
    with caplog.at_level("INFO"):
        glueball.run(sections, tmp_path, configs=8, workers=1, device="cuda")
    assert f"uses the CPU, since the {part}" in caplog.text
    assert glueball.report(tmp_path).ratios[0].configs >= 8


@pytest.mark.parametrize("ranks", [0, 3])
def test_each_worker_or_rank_takes_its_own_card(ranks, command, tmp_path):
    if ranks and not (MPIEXEC and importlib.util.find_spec("mpi4py")):
        pytest.skip("needs MPI")
    launcher = [MPIEXEC, "-n", str(ranks)] if ranks else []
    done = command(*launcher, *RUN, STAND_IN_CARDS="2", STAND_IN_LOG=str(tmp_path / "cards"))
    assert done.returncode == 0 and "2 workers on the Stand-in" in done.stderr
    assert sorted((tmp_path / "cards").read_text().split()) == ["0", "1"]
    assert set(devices(tmp_path / "runs/flow")) == {"Stand-in"}


def test_bench_times_the_gpu(monkeypatch):
    for name in ("_FEWEST_SWEEPS", "_MOST_SWEEPS", "_ROUNDS"):
        monkeypatch.setattr(_bench, name, 1)
    result = _bench.timed_kernel(3, 2, "improved", None, Machine("cuda", 1), print)
    assert (result["instruction_set"], result["action"]) == ("Stand-in", "improved")
    assert result["mixed_ns_per_link"] > 0 < result["flow_ns_per_link"]


def test_an_unknown_device_is_refused():
    with pytest.raises(GlueballError, match="auto, cpu, cuda, not 'gpu'"):
        glueball.plan(FLOW, device="gpu")
