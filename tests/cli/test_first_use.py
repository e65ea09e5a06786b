"""What a newcomer meets first: the help, the version, a narrow terminal, and a quick start."""

import json
import os
import pwd
import re
import subprocess
import sys
from pathlib import Path

import pytest
from pyerrors.input.json import load_json
from typer.testing import CliRunner

import glueball
from glueball._cli import progress
from glueball._cli.main import app
from glueball._display.terminal import console, warn
from glueball._runs import journal

STORED = Path(__file__).parents[1] / "fixtures" / "format-1" / "run"
LIST_MODULES = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from glueball._cli.main import main
main()
"""


def loaded_by(*words, **variables):
    command = [sys.executable, "-c", LIST_MODULES, *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True, env=os.environ | variables)
    return done.stdout, set(done.stderr.split())


@pytest.fixture
def terminal(monkeypatch):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "80"}.items():
        monkeypatch.setenv(name, value)


def test_the_version_needs_no_library_and_no_mpi_even_among_ranks():
    printed, modules = loaded_by("--version", PMI_SIZE="4", PMI_RANK="1", SLURM_STEP_NUM_TASKS="4")
    assert printed == f"glueball {glueball.__version__}\n"
    assert modules.isdisjoint({"numpy", "mpi4py"})


@pytest.mark.slow
def test_a_report_loads_no_plotting_and_no_mpi_even_among_ranks():
    printed, modules = loaded_by("report", STORED, "--json", PMI_SIZE="4", PMI_RANK="0")
    assert json.loads(printed)["ratios"]
    assert modules.isdisjoint({"matplotlib", "pandas", "h5py", "mpi4py"})


def test_a_gauge_file_is_verified_without_the_libraries_of_the_analysis():
    printed, modules = loaded_by("gauge", "info", STORED.parents[1] / "gauge" / "plain.scidac")
    assert "0.60446309" in printed
    assert modules.isdisjoint({"scipy", "pyerrors", "matplotlib", "pandas", "h5py", "mpi4py"})


@pytest.mark.slow
def test_a_command_still_gets_the_libraries_that_it_uses(tmp_path):
    _, modules = loaded_by("report", STORED, "--html", tmp_path / "page.html")
    assert "matplotlib.figure" in modules
    assert "<img" in (page := (tmp_path / "page.html").read_text()) or "<svg" in page


def test_the_help_has_whole_summaries_at_80_columns(terminal):
    printed = CliRunner().invoke(app, ["--help"]).output
    assert max(map(len, printed.splitlines())) <= 80
    for command in app.registered_commands:
        assert " ".join(command.callback.__doc__.partition("\n\n")[0].split()) in " ".join(printed.split())


def test_a_warning_breaks_between_words_on_a_terminal_and_not_at_all_in_a_log(capsys, request):
    path = "/scratch/" + "a-long-name/" * 8
    text = f"{'top-level configurations ' * 8}in {path}"
    warn(text)
    assert capsys.readouterr().err == f"warning: {text}\n"
    request.getfixturevalue("terminal")
    warn(text)
    *lines, last = capsys.readouterr().err.splitlines()
    assert max(map(len, lines)) <= 80
    assert " ".join([*lines, last]).split() == ["warning:", *text.split()]


def test_the_progress_has_a_bar_the_time_left_and_the_estimate_at_80_columns(terminal, monkeypatch):
    estimate = "T=12: 1234 configurations, Z(p=0,0,0 e=1,0,0 except A1++)/Z = 0.001234(56), E = 1.864(52)"
    monkeypatch.setattr(journal, "_glance", lambda _: estimate)
    monkeypatch.setattr(progress.time, "monotonic", lambda: 0.0)
    state, out = journal.Journal(), console()
    monkeypatch.setattr(progress.time, "monotonic", lambda: 3725.0)
    state.update(["a folder"], 3725)
    with out.capture() as captured:
        out.print(progress._Bar(state))
    top, *rest = re.sub(r"\x1b\[[0-9;]*m", "", captured.get()).splitlines()
    assert len(top) == 80 and top.count("━") >= 20 and top.endswith("50%  1:02:05 gone, 1:02:05 left")
    assert " ".join(rest).split() == estimate.split()


@pytest.mark.slow
def test_folders_may_come_as_any_collection(tmp_path):
    for seed in (1, 2):
        sections = {"lattice": {"theory": "scalar", "mass": 1, "L": 2, "T": 2}, "ratios": {"sectors": "A1+-"}}
        glueball.run(sections, tmp_path / f"run{seed}", configs=10, seed=seed, workers=1)
    a, b = sorted(tmp_path.iterdir())
    for folders in ([[a, str(b)]], [(a, b)], [tmp_path.glob("run*")], [a, [b]]):
        assert glueball.report(*folders).ratios[0].configs == 20
    glueball.export([a, b], to=tmp_path / "listed.csv")
    glueball.export(a, b, to=tmp_path / "spread.csv")
    assert (tmp_path / "listed.csv").read_bytes() == (tmp_path / "spread.csv").read_bytes()
    for folders, message in (([], "no run folder"), ([a, 4], "not by 4")):
        with pytest.raises(glueball.GlueballError, match=message):
            glueball.report(folders)


@pytest.mark.slow
@pytest.mark.parametrize("vacuum", ["A1++", "p=0,0,0"])
def test_a_sector_that_holds_the_vacuum_names_one_that_gives_an_energy(tmp_path, vacuum):
    def printed_for(sector, folder):
        sections = {"lattice": {"theory": "scalar", "mass": 1, "L": 3, "T": 2}, "ratios": {"sectors": sector}}
        glueball.run(sections, tmp_path / folder, configs=40, seed=1, workers=1)
        return " ".join(CliRunner().invoke(app, ["report", str(tmp_path / folder)]).output.split())

    printed = printed_for(vacuum, "first")
    assert f"no energy for {vacuum}, only its share of Z" in printed
    printed_for(re.search(r'sectors = \["(.*?)"\]', printed)[1], "advised")
    assert glueball.report(tmp_path / "advised").energies[0].energy.value > 0


def test_a_user_without_a_name_can_export(tmp_path, monkeypatch):
    for name in ("LOGNAME", "USER", "LNAME", "USERNAME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    glueball.export(STORED, to=tmp_path / "out.json.gz")
    values = [observable.value for observable in load_json(str(tmp_path / "out.json.gz"), verbose=False)]
    assert glueball.report(STORED).ratios[0].ratio.value in values
