import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
RUN_FILE = '[lattice]\ntheory = "scalar"\nmass = 1\nL = 2\nT = 2\n[ratios]\nsectors = ["a1+-"]\n'


def glueball(*arguments, cwd):
    return subprocess.run(
        [sys.executable, "-m", "glueball", *arguments], cwd=cwd, capture_output=True, text=True
    )


@pytest.mark.slow
def test_a_run_shows_progress_and_ends_with_its_report(tmp_path):
    (tmp_path / "tiny.toml").write_text(RUN_FILE)
    result = glueball("run", "tiny.toml", "--configs", "300", "--seed", "1", cwd=tmp_path)
    assert result.returncode == 0
    assert "a1+-" in result.stdout
    assert "%" in result.stderr
    assert "a larger number adds samples" in result.stderr and "Run again" not in result.stderr
    assert (tmp_path / "runs" / "tiny" / "run.json").exists()


@pytest.mark.slow
def test_a_continued_run_first_shows_what_its_folder_holds(tmp_path):
    (tmp_path / "tiny.toml").write_text(RUN_FILE)
    glueball("run", "tiny.toml", "--configs", "1024", "--seed", "1", "--no-report", cwd=tmp_path)
    second = glueball("run", "tiny.toml", "--configs", "2048", "--no-report", cwd=tmp_path)
    assert re.match(r" [ \d]\d%  0:00:\d\d left  T=2: 1024 configurations, ", second.stderr)


@pytest.mark.slow
def test_a_run_warns_of_strong_coupling_before_its_first_sample(tmp_path):
    lattice = "[lattice]\ncolours = 4\nbeta = 5.7\nL = 2\nT = 4\n"
    (tmp_path / "su4.toml").write_text(lattice + '[variational]\nsectors = "A1++"\nmeasurements = 1\n')
    options = "--configs", "1", "--seed", "1", "--workers", "1", "--no-report"
    result = glueball("run", "su4.toml", *options, cwd=tmp_path)
    assert result.stderr.startswith("warning: beta = 5.7 is on the strong-coupling side")
    assert result.stderr.count("warning") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "typo.toml"], "did you mean 'mass'?"),
        (["run", "missing.toml"], "missing.toml"),
        (["run", "tiny.toml", "--minutes", "0"], "minutes"),
        (["run", "tiny.toml", "--workers", "0"], "workers"),
        (["plan", "tiny.toml", "--error", "-1"], "target error"),
        (["bench", "--size", "2", "--milc", "missing"], "cannot run missing"),
        (["bench", "--colours", "2", "--milc", "su3_ora"], "SU(3) only"),
        (["bench", "--minutes", "-1"], "minutes"),
        (["bench", "typo.toml"], "mas"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(tmp_path, arguments, message):
    (tmp_path / "tiny.toml").write_text(RUN_FILE)
    (tmp_path / "typo.toml").write_text(RUN_FILE.replace("mass", "mas"))
    result = glueball(*arguments, cwd=tmp_path)
    assert result.returncode == 1
    assert message in result.stderr
    assert len(result.stderr.splitlines()) == 1
    assert not (tmp_path / "runs").exists()


@pytest.mark.slow
def test_bench_reads_the_time_that_milc_prints(tmp_path):
    milc = tmp_path / "su3_ora"
    milc.write_text(
        "#!/bin/sh\ncat > /dev/null\necho 'Time to reload = 9 seconds'\necho 'Time = 3.2e-03 seconds'\n"
    )
    milc.chmod(0o755)
    options = ["--size", "2", "--milc", "su3_ora", "--minutes", "0", "--json"]
    result = json.loads(glueball("bench", *options, cwd=tmp_path).stdout)
    assert set(result["ns_per_link"]) == {"heatbath", "overrelaxation"}
    assert result["flow_ns_per_link"] > 0
    assert result["milc"]["mixed_ns_per_link"] == pytest.approx(1000)


def test_bench_times_the_group_that_is_asked_for(tmp_path):
    printed = glueball("bench", "--colours", "2", "--size", "2", "--minutes", "0", cwd=tmp_path).stdout
    assert "SU(2), 2^4, beta = 2.4" in printed


@pytest.mark.slow
def test_bench_compares_the_estimators_on_the_slab_of_a_run_file(tmp_path):
    (tmp_path / "tiny.toml").write_text(RUN_FILE)
    printed = glueball("bench", "tiny.toml", "--size", "2", "--minutes", "0.005", cwd=tmp_path).stdout
    assert all(word in printed for word in ("over-relaxation", "default", "published", "times cheaper"))


@pytest.mark.slow
def test_bench_anneals_the_slab_of_a_run_file_that_hops_and_says_so(tmp_path):
    (tmp_path / "hops.toml").write_text(RUN_FILE + 'estimator = "hopping"\n')
    result = glueball("bench", "hops.toml", "--size", "2", "--minutes", "0.001", "--json", cwd=tmp_path)
    assert json.loads(result.stdout)["slab"]["default"]["variance_seconds"] > 0
    assert result.stderr.startswith("warning: hopping cannot be timed")


def test_examples_are_copied_and_never_overwritten(tmp_path):
    (tmp_path / "examples").mkdir()
    (tmp_path / "examples" / "slurm.sh").write_text("mine")
    assert glueball("examples", cwd=tmp_path).returncode == 0
    assert (tmp_path / "examples/quickstart.toml").read_text() == (
        ROOT / "examples/quickstart.toml"
    ).read_text()
    assert (tmp_path / "examples/slurm.sh").read_text() == "mine"
