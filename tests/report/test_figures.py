"""The manual's figures are those of the stored runs.

Where a section of the results has commands that read `studies`, they must print every measured number and
bound in that section. Other people's numbers stand in table columns headed `paper`, `published` or
`reference`.
"""

import re
import runpy
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import glueball
from glueball._cli.main import app
from glueball._runs.opening import open_runs
from glueball._runs.parsing import load_run_file

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "studies" / "paper"
PAGES = "".join(path.read_text() for path in sorted((ROOT / "docs" / "results").glob("*.md")))
COMMAND = re.compile(r"^(?:glueball report|python) [^#\n]*studies/[^#\n]*", re.M)
SECTIONS = {
    text.partition("\n")[0]: text for text in re.split(r"^#+ ", PAGES, flags=re.M) if COMMAND.search(text)
}
FIGURE = re.compile(r"(?<![\w.])-?\d[\d.]*\([\d.]+\)(?:\[[\d.]+\])?(?:e-\d+)?|> \d+\.\d+")
FOREIGN = {"paper", "published", "reference"}
PLAN = (PAPER / "README.md").read_text()
PLANNED = re.findall(
    r"^\| `(\S+)` \| `(run-files/\S+)` \| (\d+) \| (\d+) (?:configurations|rings)", PLAN, re.M
)


def figures(text):
    return set(FIGURE.findall(text.replace("−", "-")))


def with_short_forms(found):
    """A figure may be quoted without its systematic error."""
    return found | {re.sub(r"\[.*\]", "", figure) for figure in found}


def without_foreign_columns(text):
    def own_cells(table):
        header, *rows = (line.split("|") for line in table[0].splitlines())
        pairs = (pair for row in rows for pair in zip(header, row, strict=True))
        return " ".join(cell for title, cell in pairs if title.strip() not in FOREIGN)

    return re.sub(r"(?:^\|.*\n)+", own_cells, text, flags=re.M)


def words_of(command):
    """As the shell expands a{b,c}."""
    for word in command.split():
        stem, _, endings = word.rstrip("}").partition("{")
        yield from (stem + ending for ending in endings.split(","))


@pytest.mark.slow
@pytest.mark.parametrize("title", SECTIONS)
def test_the_commands_of_a_section_print_its_figures(title, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    printed = ""
    for program, *arguments in map(words_of, COMMAND.findall(SECTIONS[title])):
        if program == "python":
            monkeypatch.setattr(sys, "argv", arguments)
            runpy.run_path(arguments[0], run_name="__main__")
            printed += capsys.readouterr().out
        else:
            printed += CliRunner().invoke(app, arguments, catch_exceptions=False).stdout
    quoted = figures(without_foreign_columns(SECTIONS[title]))
    assert quoted and quoted - with_short_forms(figures(printed)) == set()


def test_the_readme_quotes_only_figures_of_the_results():
    quoted = figures((ROOT / "README.md").read_text())
    assert quoted and quoted - with_short_forms(figures(PAGES)) == set()


@pytest.mark.parametrize(("name", "run_file", "seed", "budget"), PLANNED)
def test_a_stored_run_has_the_run_file_the_seed_and_the_budget_of_the_plan(name, run_file, seed, budget):
    (run,) = open_runs([PAPER / name])
    assert (run.parameters, run.seed) == (load_run_file(PAPER / run_file)[0], int(seed))
    assert not run.folder.damage
    report = glueball.report(PAPER / name)
    assert {ratio.configs for ratio in report.ratios} | {count.rings for count in report.census} == {
        int(budget)
    }
