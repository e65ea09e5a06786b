"""The Python in the manual runs as it stands, and gives what the text says."""

import contextlib
import csv
import math
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import glueball
from glueball._cli.main import app

ROOT = Path(__file__).parents[1]
REFERENCE = (ROOT / "docs" / "python.md").read_text()


def run_page(name, folder):
    """The variables that the page's blocks leave, run in order."""
    text, variables = (ROOT / "docs" / name).read_text(), {}
    for block in re.finditer(r"```python\n(.*?)```", text, re.DOTALL):
        in_place = "\n" * text.count("\n", 0, block.start(1)) + block[1]
        with contextlib.chdir(folder):
            exec(compile(in_place, ROOT / "docs" / name, "exec"), variables)
    return variables


def agrees(measured, expected, within):
    return abs(measured.value - expected) < 4 * measured.dvalue < within


def test_the_tutorial_finds_one_state_by_both_methods(tmp_path):
    page = run_page("tutorial.md", tmp_path)
    assert agrees(page["creutz"], 0.38, within=0.05)
    assert agrees(page["energy"], 1.1, within=0.1)
    assert agrees(page["multiplicity"], 1, within=1)
    assert (tmp_path / "tutorial.png").read_bytes().startswith(b"\x89PNG")


def test_the_examples_of_the_reference_run(tmp_path):
    page = run_page("python.md", tmp_path)
    assert agrees(page["decay"].energy, math.acosh(1.5), within=0.5)
    assert agrees(page["report"].energies[0].energy, math.acosh(1.5), within=0.5)
    assert page["table"].main.decay.energy.value == pytest.approx(1.15, abs=0.01)
    assert page["again"].plaquette() == pytest.approx(page["file"].plaquette)


def test_a_user_changes_a_window_adds_a_term_and_gets_the_table_in_t0(tmp_path, monkeypatch):
    (tmp_path / "studies").symlink_to(ROOT / "studies")
    page = run_page("analysis.md", tmp_path)
    usual, late = page["usual"].levels[0], page["late"].levels[0]
    assert (late.sector, late.fit.window) == ("A1++", (2, 4))
    assert abs(late.energy.value - usual.energy.value) < 2 * late.energy.dvalue > 2 * usual.energy.dvalue

    text = (ROOT / "docs" / "analysis.md").read_text()
    monkeypatch.chdir(tmp_path)
    Path("analysis.toml").write_text("".join(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)))
    (command,) = re.findall(r"```sh\nglueball (.*)", text)
    assert CliRunner().invoke(app, shlex.split(command)).exit_code == 0
    table = Path("paper/spins.tex").read_text()
    for words in r"$M\sqrt{t_0}$ & GeV", "t = 2 to 4 for A1++", "$a^2$ + $a^4$", "$r_0$ = 0.472 fm":
        assert words in table
    scalar = next(csv.DictReader(Path("paper/continuum.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (scalar["sector"], scalar["dof"]) == ("A1++", "1")
    value, error = float(scalar["times_sqrt_t0"]), float(scalar["times_sqrt_t0_error"])
    assert abs(value - 1.314) < 3 * error < 1.5  # the published M/sqrt(sigma), with the published ratios
    assert float(scalar["mass_gev"]) == pytest.approx(value * 0.19733 * 8**0.5 / (0.941 * 0.472), rel=1e-4)


def test_the_reference_shows_the_example_as_it_is():
    """It is also the one Python example that version 0.2.0 shipped, so it must keep running unchanged."""
    assert (ROOT / "examples" / "from_python.py").read_text().partition('"""\n\n')[2] in REFERENCE


def test_the_reference_has_every_public_name():
    members = [name for name in vars(glueball.GaugeField) if not name.startswith("_")]
    assert [name for name in [*glueball.__all__, *members] if not re.search(f"`{name}[`(]", REFERENCE)] == []


def test_the_quick_start_reaches_the_target_that_the_readme_quotes():
    """The target is the effective energy at T = 4, with its error, and not the ground state's 1.88."""
    target = re.search(r"should agree with\s+E = (\d\.\d{3})\((\d+)\)", (ROOT / "README.md").read_text())
    assert target.groups() == ("1.847", "15")
    energy = glueball.report(ROOT / "studies" / "samples" / "quickstart").ratios[0].energy
    assert energy.dvalue < 0.03
    assert abs(energy.value - 1.847) < 3 * (energy.dvalue**2 + 0.015**2) ** 0.5
