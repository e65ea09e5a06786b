"""The folders of `--tables` and `--plots`, and the LaTeX in them."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._cli.report import report
from glueball._display.latex import tables_latex
from glueball._display.table import Table
from glueball._report.folder import INDEX_NAME, fill_folder

STUDIES = Path(__file__).parents[2] / "studies"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != INDEX_NAME}


def test_a_second_report_takes_the_place_of_the_first(tmp_path, capsys):
    (tmp_path / "paper.tex").write_text("mine")
    report([STUDIES / "flow"], plots=tmp_path)
    assert len(list(tmp_path.glob("*.pdf"))) == 2
    report([STUDIES / "paper" / "A3"], tables=tmp_path)
    assert capsys.readouterr().err.startswith("Removed 2 files")
    assert set(contents(tmp_path)) == {"paper.tex", "summary.csv", "summary.tex"}


def test_one_report_may_be_written_in_several_calls(tmp_path):
    assert fill_folder(tmp_path, "first", {"a.pdf": b"1"}) == []
    assert fill_folder(tmp_path, "first", {"b.tex": b"2"}) == []
    assert contents(tmp_path) == {"a.pdf": b"1", "b.tex": b"2"}
    assert "Removed 1 file " in fill_folder(tmp_path, "second", {"b.tex": b"3"})[0]
    assert contents(tmp_path) == {"b.tex": b"3"}


STEPS = st.tuples(st.sampled_from(["user", "first", "second"]), st.sets(st.sampled_from("abc")))


@given(st.lists(STEPS, max_size=8))
def test_nothing_of_the_users_is_lost_and_no_other_report_stays(tmp_path_factory, steps):
    folder = tmp_path_factory.mktemp("paper")
    for number, (writer, names) in enumerate(steps):
        if writer == "user":
            for name in names:
                (folder / name).write_text(f"user {number} {name}")
            continue
        users = {text for text in contents(folder).values() if text.startswith(b"user")}
        fill_folder(folder, writer, dict.fromkeys(names, writer.encode()))
        after = contents(folder)
        assert set(after.values()) - {writer.encode()} == users
        assert all(after[name] == writer.encode() for name in names)


@pytest.mark.parametrize("index", [b"", b"[]", b'{"report": 1, "files": 2}', b"\xff"])
def test_with_a_damaged_index_no_file_is_removed(tmp_path, index):
    fill_folder(tmp_path, "first", {"a": b"1", "b": b"2"})
    (tmp_path / INDEX_NAME).write_bytes(index)
    (remark,) = fill_folder(tmp_path, "second", {"b": b"3"})
    assert contents(tmp_path) == {"a": b"1", "b": b"3", "b.~1~": b"2"} and "b.~1~" in remark


@pytest.mark.parametrize(("rows", "notes"), [(1, 0), (78, 2), (30, 60), (700, 1)])
def test_a_long_table_is_cut_into_floats_that_fit_a_page(rows, notes):
    table = Table("Masses", ["sector", "M"], [["A1", f"row{n}"] for n in range(rows)])
    table = Table(table.title, table.headings, table.rows, [f"note{n}" for n in range(notes)])
    latex = tables_latex([table], {"beta": "b"})
    assert re.findall(r"row\d+|note\d+", latex) == [*(row[1] for row in table.rows), *table.notes]
    for part in latex.split(r"\begin{table}")[1:]:
        assert len(re.findall(r"row\d|note\d", part)) <= 34
        assert ("sector & M" in part) == ("row" in part)
    # LaTeX has held back at least 18 floats in every version.
    assert max(run.count(r"\begin{table}") for run in latex.split(r"\clearpage")) <= 18


def test_a_note_longer_than_a_page_is_cut_too():
    latex = tables_latex([Table("Masses", notes=["doubt " * 1000])], {"beta": "b"})
    counts = [part.count("doubt") for part in latex.split(r"\begin{table}")]
    assert sum(counts) == 1000 and max(counts) * len("doubt ") < 34 * 65
