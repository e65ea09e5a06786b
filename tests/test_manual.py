"""The manual's code runs as it stands, and its reference has every name that users type or read."""

import csv
import inspect
import json
import math
import re
import runpy
import shlex
import tomllib
from functools import partial
from pathlib import Path
from typing import get_args

import pytest
import typer
from typer.testing import CliRunner

import glueball
from glueball._cli.main import app
from glueball._interface.analysis import Analysis
from glueball._runs.parsing import load_request
from glueball._runs.runfile import RunFile

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
ANALYSIS, ENSEMBLES = DOCS / "how-to" / "analysis.md", DOCS / "how-to" / "ensembles.md"


@pytest.fixture(autouse=True)
def in_a_checkout(tmp_path, monkeypatch):
    (tmp_path / "studies").symlink_to(ROOT / "studies")
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def commands(page):
    lines = re.findall(r"^(?:\./)?glueball (.*)", "".join(blocks(page, "sh")), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def run_python(page):
    """The variables that the page's blocks leave, run in order and with one worker."""
    variables = {}
    with pytest.MonkeyPatch.context() as patch:
        for name in ("run", "plan"):
            patch.setattr(glueball, name, partial(getattr(glueball, name), workers=1))
        exec(compile("".join(blocks(page, "python")), f"<{page.name}>", "exec"), variables)
    return variables


def run_commands(page):
    for words in commands(page):
        one_worker = ["--workers", "1", "--seed", "1"] * (words[0] == "run")
        result = CliRunner().invoke(app, words + one_worker, catch_exceptions=False)
        assert result.exit_code == 0, result.output


def agrees(measured, expected, within):
    return abs(measured.value - expected) < 4 * measured.dvalue < within


def in_code(text):
    """The words that the text sets as code."""
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", text))))


@pytest.mark.slow
def test_the_tutorial_finds_one_state_by_both_methods():
    page = run_python(DOCS / "start" / "tutorial.md")
    assert agrees(page["creutz"], 0.38, within=0.05)
    assert agrees(page["energy"], 1.1, within=0.1)
    assert agrees(page["multiplicity"], 1, within=1)
    assert Path("tutorial.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_examples_in_python_find_the_free_fields_energy():
    page = run_python(DOCS / "reference" / "python.md")
    assert agrees(page["report"].energies[0].energy, math.acosh(1.5), within=0.5)
    assert page["field"].plaquette() == pytest.approx(glueball.read_gauge("field.nersc").plaquette)
    example = runpy.run_path(str(ROOT / "examples" / "from_python.py"))
    assert agrees(example["decay"].energy, math.acosh(1.5), within=0.5)


@pytest.mark.slow
def test_a_user_changes_a_window_adds_a_term_and_gets_the_table_in_t0():
    page = run_python(ANALYSIS)
    usual, late = page["usual"].levels[0], page["late"].levels[0]
    assert (late.sector, late.fit.window) == ("A1++", (2, 4))
    assert abs(late.energy.value - usual.energy.value) < 2 * late.energy.dvalue > 2 * usual.energy.dvalue

    Path("analysis.toml").write_text(*blocks(ANALYSIS, "toml"))
    Path("ratios.csv").write_text(*blocks(ANALYSIS, "text"))
    run_commands(ANALYSIS)
    table = Path("paper/spins.tex").read_text()
    for words in r"$M\sqrt{t_0}$ & GeV", "t = 2 to 4 for A1++", "$a^2$ + $a^4$", "$r_0$ = 0.472 fm":
        assert words in table
    scalar = next(csv.DictReader(Path("paper/continuum.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (scalar["sector"], scalar["dof"]) == ("A1++", "1")
    value, error = float(scalar["times_sqrt_t0"]), float(scalar["times_sqrt_t0_error"])
    assert abs(value - 1.314) < 3 * error < 1.5  # the published M/sqrt(sigma), with the published ratios
    assert float(scalar["mass_gev"]) == pytest.approx(value * 0.19733 * 8**0.5 / (0.941 * 0.472), rel=1e-4)


@pytest.mark.slow
def test_an_ensemble_is_made_converted_and_measured():
    for name, text in zip(("make.toml", "measure.toml"), blocks(ENSEMBLES, "toml"), strict=True):
        Path(name).write_text(text)
    run_commands(ENSEMBLES)
    (made,), (measured,) = glueball.report("runs/make").saved, glueball.report("runs/measure").mean_plaquettes
    assert measured.plaquette.value == pytest.approx(made.plaquette.value, abs=1e-6)


def test_every_run_file_is_accepted():
    shown = [tomllib.loads(text) for page in PAGES if page != ENSEMBLES for text in blocks(page, "toml")]
    run_files = [*filter(lambda sections: "lattice" in sections, shown), *ROOT.glob("examples/**/*.toml")]
    assert all(map(load_request, run_files))
    assert shown[0] == tomllib.loads((ROOT / "examples" / "scalar-glueball.toml").read_text())


@pytest.mark.parametrize("page", [*filter(commands, PAGES)], ids=lambda page: str(page.relative_to(ROOT)))
def test_every_command_is_understood_and_its_examples_exist(page):
    for words in commands(page):
        command = typer.main.get_command(app)
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        missing = [word for word in words if word.startswith("examples/") and not (ROOT / word).exists()]
        assert missing == []
        command.make_context("glueball", words)


def test_the_reference_has_every_key_in_its_section():
    parts = (DOCS / "reference" / "run-file.md").read_text().split("\n## `[")
    sections = dict(part.split("]`", 1) for part in parts[1:])
    for name, field in RunFile.model_fields.items():
        model, *_ = get_args(field.annotation) or [field.annotation]
        assert set(model.model_fields) - {"sectors", "T"} - in_code(sections[name]) == set(), name
    assert set(Analysis.model_fields) <= in_code(ANALYSIS.read_text())


def test_the_reference_has_every_flag_under_its_command():
    parts = (DOCS / "reference" / "commands.md").read_text().split("\n## `glueball ")[1:]
    sections = {re.match(r"\w+", part)[0]: in_code(part) for part in parts}
    for name, outer in typer.main.get_command(app).commands.items():
        for command in getattr(outer, "commands", {name: outer}).values():
            flags = {flag for option in command.params for flag in option.opts + option.secondary_opts}
            assert {flag for flag in flags if flag.startswith("--")} - sections[name] == set(), name


def json_keys(document):
    if isinstance(document, dict):
        yield from document
        document = list(document.values())
    for entry in document if isinstance(document, list) else []:
        yield from json_keys(entry)


@pytest.mark.parametrize("folder", ["samples/quickstart", "samples/headline", "samples/correlators", "flow"])
def test_the_reference_has_every_key_of_a_reports_json(folder):
    printed = CliRunner().invoke(app, ["report", f"studies/{folder}", "--json"]).stdout
    text = (DOCS / "reference" / "json.md").read_text()
    documented = in_code(text) | {f"{key}_systematic" for key in re.findall(r"`(\w+)`†", text)}
    assert set(json_keys(json.loads(printed))) - documented == set()


def test_every_public_name_has_a_docstring_for_the_site():
    items = [getattr(glueball, name) for name in glueball.__all__ if name != "__version__"]
    members = [member for item in items for name, member in vars(item).items() if name[0] != "_"]
    items += [member for member in members if inspect.isroutine(member) or isinstance(member, property)]
    # A dataclass without a docstring is given its signature as one.
    bare = [item for item in items if inspect.isclass(item) and f"{item.__name__}(" in str(item.__doc__)]
    assert bare + [item for item in items if not item.__doc__] == []
