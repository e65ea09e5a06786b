"""A full disk or a closed pipe behind the command's output."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from glueball._store.reader import read_folder

pytestmark = pytest.mark.slow

FIXTURES = Path(__file__).parents[1] / "fixtures"
COMMAND = [sys.executable, "-m", "glueball"]


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def failure(words, output):
    done = subprocess.run([*COMMAND, *words], stdout=output, stderr=subprocess.PIPE, text=True)
    return done.returncode, done.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device that is always full")
def test_a_full_disk():
    with Path("/dev/full").open("w") as full:
        found = failure(["report", FIXTURES / "format-1" / "run", "--json"], full)
    assert found == (1, "error: cannot write to standard output: No space left on device\n")


@pytest.mark.parametrize("printer", ["print", "typer", "rich"])
def test_a_closed_pipe(closed_pipe, tmp_path, printer):
    (tmp_path / "table").write_text("T,ratio,error\n4,1.7e-2,1e-3\n6,1.6e-3,1e-4\n8,1.4e-4,1e-5\n")
    words = {"print": ["--version"], "typer": ["--help"], "rich": ["fit", tmp_path / "table"]}[printer]
    assert failure(words, closed_pipe) == (1, "error: cannot write to standard output: Broken pipe\n")


def test_a_run_outlasts_its_log(closed_pipe, tmp_path):
    (tmp_path / "run.toml").write_text(
        "lattice = {beta = 5.7, L = 2, T = 2}\nvariational = {sectors = 'A1++', measurements = 2}"
    )
    words = ["run", "run.toml", "--out", "out", "--configs", "32", "--workers", "1", "--no-report"]
    assert subprocess.run([*COMMAND, *words], stderr=closed_pipe, cwd=tmp_path).returncode == 0
    assert read_folder(tmp_path / "out").records["variational-T2"]
