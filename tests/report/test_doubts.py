"""A doubt is part of its number, and no default takes a number that the report knows to be in doubt."""

import csv
import io
import re
from pathlib import Path

import pytest
from pyerrors.input.json import load_json
from typer.testing import CliRunner

import glueball
from glueball._cli.main import app
from glueball._errors import GlueballError
from glueball._report.as_json import report_json
from glueball._statistics.notation import show, with_systematic

STUDIES = Path(__file__).parents[2] / "studies"
TINY_BOX = {
    "lattice": {"beta": 5.7, "L": 2, "T": 8, "thermalisation": 50},
    "variational": {"sectors": ["A1++"], "measurements": 50},
}
IN_SPACE, IN_TIME = "the box L = 2 is deconfined in space", "T = 4 is deconfined in time"


def paper(*names, **options):
    return glueball.report([STUDIES / "paper" / name for name in names], **options)


def has(doubts, words):
    return any(words in doubt for doubt in doubts)


def crosses(figure):
    """The x of each point that is drawn as doubted, and the caption."""
    (axes,) = figure.axes
    places = [x for line in axes.lines if line.get_marker() == "x" for x in line.get_xdata()]
    return places, " ".join(" ".join(text.get_text().split()) for text in axes.texts)


@pytest.fixture(scope="module")
def tiny_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiny") / "run"
    glueball.run(TINY_BOX, folder, configs=6400, workers=1, seed=1)
    return folder


@pytest.fixture(scope="module")
def tiny(tiny_folder):
    return glueball.report(tiny_folder)


@pytest.fixture(scope="module")
def series_a():
    return paper("A1", "A2", "A3", "A4", "A5", "orthogonal", "standard")


@pytest.mark.slow
def test_a_box_that_holds_no_glueball_gives_no_gev(tiny):
    (row,), document = tiny.energies, report_json(tiny)
    assert row.mass is not None and tiny.scale is not None
    assert row.mass_gev is None and tiny.scale_for(tiny.levels[0]) is None
    assert [entry["mass_gev"] for entry in document["summary"] + document["energies"]] == [None, None]


@pytest.mark.slow
def test_python_json_and_csv_carry_the_doubt(tiny):
    (row,), document = tiny.energies, report_json(tiny)
    assert has(row.doubts, IN_SPACE) and set(row.doubts) <= set(tiny.warnings)
    assert {type(text) for text in (*tiny.warnings, *row.doubts)} == {str}
    for key in "energies", "summary", "levels":
        assert document[key][0]["doubts"] == list(row.doubts)
    (line,) = csv.DictReader(io.StringIO(tiny.table("summary", "csv")))
    assert IN_SPACE in line["doubts"]
    assert not has(tiny.mean_plaquettes[0].doubts, IN_SPACE)


@pytest.mark.slow
def test_the_export_carries_the_doubt(tiny_folder, tmp_path):
    glueball.export(tiny_folder, to=tmp_path / "tiny.json.gz")
    tags = [one.tag for one in load_json(str(tmp_path / "tiny.json.gz"), verbose=False)]
    assert {has(tag["doubts"], IN_SPACE) for tag in tags if tag["quantity"] == "energy"} == {True}


@pytest.mark.slow
def test_every_table_marks_the_number_and_explains_the_mark(tiny):
    (row,) = tiny.energies
    number = re.escape(show(row.energy))
    for text in str(tiny.energies), tiny._repr_html_(), tiny.table("summary", "latex"):
        assert re.search(rf"{number}\S*\?", text)
        assert f"? marks a number in doubt: {IN_SPACE}" in " ".join(text.split())


@pytest.mark.slow
def test_figures_cross_out_the_doubted_points_alone(tiny, series_a):
    places, caption = crosses(tiny.plot("effective mass"))
    assert len(places) == sum(len(level.effective) for level in tiny.levels)
    assert caption.startswith(f"Crosses are in doubt: {IN_SPACE}")
    for name in "decay", "effective energy":
        places, caption = crosses(series_a.plot(name))
        assert places == [4] and IN_TIME in caption
    assert crosses(series_a.plot("effective mass", sector="A1++")) == ([], "")


def test_a_doubt_touches_its_own_lattice_sector_and_method(series_a):
    doubted = {(r.T, r.sector): [text[:11] for text in r.doubts] for r in series_a.ratios if r.doubts}
    assert doubted == {
        (4, "p=1,0,0 C=+"): [IN_TIME[:11]],
        (4, "p=0,0,0 C=+"): [IN_TIME[:11]],
        (6, "A1 | A2 except A1++"): ["heavy tails"],
    }
    assert not any(level.doubts for level in series_a.levels)


def test_derived_results_inherit_the_doubts_of_their_sources(series_a):
    assert [pair.ratio.T for pair in series_a.comparisons if pair.doubts] == [4]
    assert has(series_a.mass_gaps[0].doubts, "a chain of hops got stuck")
    document = report_json(series_a)
    assert has(document["mass_gap"][0]["doubts"], "stuck") and has(document["bounds"][0]["doubts"], "stuck")


def test_the_fits_leave_out_a_deconfined_lattice_and_say_so(series_a):
    (fit,) = series_a.fits
    assert (fit.series.decay.times, show(fit.series.decay.multiplicity)) == ((5, 6, 8, 12), "0.95(35)")
    assert fit.doubts == () and has(fit.series.warnings, "leave out T = 4, which is deconfined")
    assert "prefer" not in str(series_a)
    points = report_json(series_a)["fits"][0]["effective_energies"]
    assert [point["T"] for point in points if point["mass_gev"] is None] == [4]


def test_tmin_takes_it_in_with_its_doubt():
    report = paper("A1", "A2", "A3", "A4", "A5", tmin=4)
    (fit,) = report.fits
    assert show(fit.series.decay.multiplicity) == "1.79(43)" and has(fit.doubts, IN_TIME)
    assert "1.79(43)?" in str(report.details)
    assert has(report.energies[0].doubts, "the data prefer 2")


def test_a_dispersion_fit_takes_no_deconfined_lattice():
    by_default, forced = paper("A1", "B3"), paper("A1", "B3", tmin=4)
    assert {ratio.L for ratio in by_default.dispersions[0].ratios} == {10}
    assert "leave out T = 4" in str(by_default.energies)
    assert has(forced.dispersions[0].doubts, IN_TIME)
    masses = [report_json(one)["dispersions"][0]["fixed_slope"]["mass_gev"] for one in (by_default, forced)]
    assert masses[0] is not None and masses[1] is None


def test_brackets_end_at_the_upper_bound(series_a):
    moving = [ratio for ratio in series_a.ratios if ratio.energy is not None]
    assert with_systematic(moving[-1].energy, moving[-1].systematic) == "1.240(20)[0.014]"
    for ratio in moving:
        bound = ratio.subtraction.energy_below
        assert ratio.energy.value + ratio.systematic <= max(bound.value, ratio.energy.value) + bound.dvalue
    assert [point.systematic for point in series_a.fits[0].series.points] == [r.systematic for r in moving]


def test_the_bound_gives_a_single_T_its_brackets():
    (row,) = paper("A5").energies
    assert with_systematic(row.energy, row.systematic) == "1.240(20)[0.014]"


def test_the_bound_decides_the_mass_gap(series_a):
    (gap,) = series_a.mass_gaps
    assert (gap.verdict, show(gap.mass_below)) == ("heavier", "0.970(8)")


def test_each_table_in_gev_names_its_scale(series_a):
    notes = {number: note for table in series_a.details.tables for note, number in table.numbers.items()}
    tables = [table for table in series_a.details.tables if "mass/GeV" in table.headings]
    first, *others = (" ".join([*table.notes, *map(notes.get, table.cited)]) for table in tables)
    assert "r0 = 0.5 fm" in first and len(others) == 2
    for text in others:
        assert "r0 = 0.5 fm" in text and "0.472 fm, which makes theirs 6% higher" in text
    assert r"6\% higher" in series_a.table("summary", "latex")
    assert report_json(series_a)["summary"][0]["r0_fm"] == 0.5


@pytest.mark.parametrize("folder", ["continuum", "paper/A5", "paper/vacuum-T5"])
def test_tmin_is_refused_where_there_is_no_fit(folder):
    with pytest.raises(GlueballError, match="allow no such fit"):
        CliRunner().invoke(app, ["report", str(STUDIES / folder), "--tmin", "3"], catch_exceptions=False)


def test_the_report_names_the_estimators():
    report = paper("A3", "A3-annealed", "orthogonal")
    named = {entry["sector"]: entry["estimator"] for entry in report_json(report)["ratios"]}
    assert (named["p=1,0,0 C=+"], named["A1++"]) == ("annealing and hopping", "hopping")
    assert "annealing and hopping for p=1,0,0 C=+" in " ".join(str(report.details).split())
    assert "Estimator: hopping." in str(paper("A3").details)
