"""The user's own choices: how they are read, what is refused, and where they are recorded."""

import csv
import gzip
import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyerrors.input.json import load_json
from typer.testing import CliRunner

import glueball
from glueball._action import Wilson
from glueball._cli.main import app
from glueball._continuum.units import Unit
from glueball._errors import GlueballError
from glueball._interface.analysis import Analysis, FitChoice
from glueball._interface.sections import Lattice
from glueball._report.as_json import report_json
from glueball._report.building import build_report
from glueball._report.choices.checks import check_against_folders
from glueball._report.choices.reading import as_sections, read_analysis
from glueball._report.page import report_page
from glueball._runs.opening import open_runs
from glueball._symmetry.spelling import parse_sector

STUDIES = Path(__file__).parents[2] / "studies"
RATIOS = [STUDIES / "paper" / name for name in ("A3", "A4")]
GROUP = Lattice(beta=6, L=8, T=8).group
HBAR_C = 0.19732698
FILE = """[fits]
gevp = [1, 2]
window = { "A1++" = [2, 6] }

[continuum]
terms = ["a^2", "a^4"]
scale = "t0"
without = [5.8]
r0_fm = 0.472
"""


def read(tmp_path, text, encoding="utf-8", **keywords):
    (tmp_path / "analysis.toml").write_bytes(text.encode(encoding))
    return read_analysis(tmp_path / "analysis.toml", **keywords)


def choice(analysis, sector, beta=6.0):
    return analysis.fit_choice(Wilson(beta), parse_sector(sector, GROUP), GROUP)


@pytest.fixture(scope="module")
def scan():
    return open_runs([STUDIES / "continuum"])


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("choices") / "run"
    sections = {
        "lattice": {"theory": "scalar", "mass": 0.5, "L": 2, "T": 12},
        "variational": {"sectors": ["A1+-", "A1++"]},
    }
    glueball.run(sections, folder, configs=2000, workers=1, seed=1)
    return folder


def test_a_file_gives_each_choice(tmp_path):
    analysis = read(tmp_path, FILE)
    assert choice(analysis, "A1++") == FitChoice(gevp=(1, 2), window=(2, 6))
    assert choice(analysis, "E++") == FitChoice(gevp=(1, 2))
    assert (analysis.powers, analysis.scale, analysis.sommer_fm) == ((2, 4), "t0", 0.472)
    assert analysis.leaves_out(Wilson(5.8), 10, 16) and not analysis.leaves_out(Wilson(5.9), 10, 16)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (FILE.replace("\n", "\r\n"), "utf-16"),
        (FILE.replace("[fits]\ngevp", "[Fits]\nGEVP").replace("r0_fm = 0.472", "R0_fm = 0,472"), "utf-8-sig"),
        (re.sub('"(.*?)"', r"“\1”", FILE), "cp1252"),
        (FILE.replace('"a^2", "a^4"', '"a⁴", "a**2"').replace('"t0"', '"sqrt(t_0)"'), "utf-8"),
        (FILE.replace("[5.8]", "{ Beta = 5.8 }").replace("[1, 2]", "{ All = [1.0, 2.0] }"), "utf-8"),
    ],
)
def test_a_file_as_people_save_and_type_it(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == read(tmp_path, FILE)


def test_a_keyword_replaces_its_key_and_any_size_replaces_the_size(tmp_path):
    analysis = read(tmp_path, FILE, window=np.array([1, 4]), sqrt_sigma_gev=np.float32(0.44))
    assert choice(analysis, "A1++") == FitChoice(gevp=(1, 2), window=(1, 4))
    assert (analysis.sqrt_sigma_gev, analysis.r0_fm) == (0.44, None)


def test_the_narrowest_choice_holds():
    analysis = read_analysis(
        window={"all": [1, 5], "e ++": [1, 3], "2++": [1, 4], "0^{++}": [2, 6]},
        operators=range(3),
        at=[{"beta": [6.1, 6.2], "window": [3, 8]}, {"beta": 6.2, "window": {"A1++": [4, 9]}}],
    )
    windows = [choice(analysis, name).window for name in ("E++", "T2++", "A1++", "T1+-")]
    assert windows == [(1, 3), (1, 4), (2, 6), (1, 5)]
    assert choice(analysis, "A1++", 6.1) == FitChoice(window=(3, 8), operators=(0, 1, 2))
    assert [choice(analysis, name, 6.2).window for name in ("A1++", "E++")] == [(4, 9), (3, 8)]


def test_one_lattice_of_a_beta_can_be_left_out():
    analysis = read_analysis(without={"beta": 6, "l": 12})
    lattices = [(6.0, 12), (6.0, 16), (5.9, 12)]
    assert [analysis.leaves_out(Wilson(beta), L, 16) for beta, L in lattices] == [1, 0, 0]


def test_any_size_gives_every_scale_in_gev():
    """Athenodorou and Teper have 485 MeV for r0 = 0.472 fm, and r0 sqrt(sigma) = 1.160(6)."""
    assert Unit(Analysis(r0_fm=0.472)).gev == pytest.approx(0.485, abs=5e-4)
    assert Unit(Analysis(r0_fm=0.472)).in_gev(1, 0)[1] == pytest.approx(0.485 * 0.006 / 1.160, rel=0.01)
    assert Analysis(sqrt_sigma_gev=0.485).sommer_fm == pytest.approx(0.472, abs=5e-4)
    assert Unit(Analysis(scale="t0")).gev == pytest.approx(HBAR_C / (0.941 * 0.5 / 8**0.5))
    for analysis, gev in [
        (Analysis(sqrt_sigma_gev=0.44), 0.44),
        (Analysis(scale="r0", r0_fm=0.49), HBAR_C / 0.49),
        (Analysis(scale="t0", sqrt_t0_fm=0.17), HBAR_C / 0.17),
    ]:
        assert Unit(analysis).in_gev(1, 0) == (pytest.approx(gev), 0)


TIMES = st.lists(st.integers(0, 9), min_size=2, max_size=2, unique=True).map(sorted)
BY_SECTOR = TIMES | st.dictionaries(st.sampled_from(["all", "A1++", "2++"]), TIMES, min_size=1)
KEYWORDS = {
    "gevp": BY_SECTOR,
    "operators": st.lists(st.integers(0, 9) | st.just("*x*"), min_size=1, unique=True),
    "at": st.fixed_dictionaries({"beta": st.floats(5, 7), "window": BY_SECTOR}),
    "terms": st.lists(st.sampled_from(["a^2", "a^4"]), unique=True),
    "without": st.floats(5, 7) | st.fixed_dictionaries({"beta": st.floats(5, 7), "L": st.just(8)}),
    "sqrt_t0_fm": st.floats(0.1, 0.2),
}


@given(st.fixed_dictionaries({}, optional=KEYWORDS))
def test_the_record_in_the_json_gives_the_same_analysis_again(keywords):
    analysis = read_analysis(**keywords)
    again = read_analysis(json.loads(json.dumps(as_sections(analysis))))
    assert (again, again.notes, again.given) == (analysis, analysis.notes, set(keywords))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[fit]", "unknown section 'fit'; did you mean 'fits'?"),
        ("window = [1, 3]", "'window' stands above every section; it belongs in [fits]"),
        ("[fits]\nwindows = [1, 3]", "unknown key 'windows' in [fits]; did you mean 'window'?"),
        ("[fits]\nscale = 't0'", "it belongs in [continuum]"),
        ("[fits.'A1++']\nwindow = [1, 3]", 'as in window = { "A1++" = [2, 6] }'),
        ("[fits.6.0]\nwindow = [1, 3]", "go under [[fits.at]]"),
        ("[fits]\nwindow = { 6.0 = [1, 3] }", "go under [[fits.at]]"),
        ("[fits]\nwindow = 2", "[fits] window cannot be 2: it should be two times"),
        ("[fits]\nwindow = { 'E++' = [3, 1] }", "window for E++ cannot be [3, 1]: the first time must come"),
        ("[fits]\ngevp = [0.5, 1]", "[fits] gevp cannot be 0.5: it should be a valid integer"),
        ("[fits]\noperators = []", "[fits] operators cannot be []: it is empty"),
        ("[fits]\noperators = [true]", "an operator is its place from 0 up"),
        (f"[fits]\noperators = {list(range(1025))}", "the limit is 1024"),
        ("[[fits.at]]\nwindow = [1, 3]", "each [[fits.at]] is a table with a beta"),
        ("[[fits.at]]\nbeta = 6", "has only its beta"),
        ("[[fits.at]]\nbeta = 6\ngevp = [-1, 1]", "[[fits.at]] gevp cannot be -1"),
        ("[continuum]\nterms = ['a^3']", 'a term is "a^2", "a^4" or "a^6"'),
        ("[continuum]\nterms = ['a^2', 'a2']", "'a^2' is listed twice"),
        ("[continuum]\nscale = 'w0'", "it should be 'sqrt_sigma', 'r0' or 't0'"),
        ("[continuum]\nscale_gev = 0.44", "one of sqrt_sigma_gev, r0_fm, sqrt_t0_fm"),
        ("[continuum]\nsqrt_sigma_gev = 440", "sqrt_sigma_gev cannot be 440"),
        ("[continuum]\nr0_fm = nan", "r0_fm cannot be nan"),
        ("[continuum]\nsqrt_sigma_gev = 0.44\nr0_fm = 0.5", "each set the GeV of the whole report"),
        ("[continuum]\nwithout = [{ L = 12 }]", "needs the beta of each lattice"),
        ("[continuum]\nwithout = [[5.9, 12]]", "as in { beta = 5.9, L = 12 }"),
    ],
    ids=lambda text: text[:40],
)
def test_a_slip_in_the_file_gets_one_message(tmp_path, text, message):
    with pytest.raises(GlueballError, match=rf"analysis\.toml: .*{re.escape(message)}"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"window": {"A2++": [1, 3]}}, "'A2++', which is not fitted: the choices are A1++; E++"),
        ({"window": {"A1+": [1, 3]}}, "[fits] window: sector 'A1+': only SU(2) has irreps with one sign"),
        ({"gevp": {"A1++": [1, 3], "0++": [1, 2]}}, "gevp has two values for A1++"),
        ({"at": {"beta": 5.89, "gevp": [1, 2]}}, "the choices are beta = 5.8, 5.8941, 5.99, 6.0625"),
        ({"without": [5, 8]}, "names beta = 5.0, which the folders lack: the choices are beta = 5.8, "),
        ({"without": {"beta": 5.8, "L": 12}}, "at that beta they hold L = 10, T = 16"),
    ],
)
def test_what_the_folders_lack_is_refused(scan, keywords, message):
    check_against_folders(read_analysis(window={"2++": [1, 4]}, without={"beta": 5.8, "L": 10}), scan)
    with pytest.raises(GlueballError, match=re.escape(message)):
        check_against_folders(read_analysis(**keywords), scan)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"window": [1, 3]}, "is for the fits of [variational] and [census], and no folder has either"),
        ({"terms": "a^2"}, "terms is for a continuum limit, and there is none"),
        ({"without": 5.7}, "without is for a continuum limit, and there is none"),
        ({"scale": "sqrt_sigma"}, "scale has no mass to act on"),
    ],
)
def test_a_choice_that_cannot_act_is_refused(keywords, message):
    with pytest.raises(GlueballError, match=re.escape(message)):
        glueball.report(RATIOS[0], **keywords)


def test_a_size_is_refused_where_there_are_no_gev(small):
    with pytest.raises(GlueballError, match="these folders have none"):
        glueball.report(small, r0_fm=0.472)


def test_the_users_r0_is_the_only_one_in_the_report():
    runs = open_runs(RATIOS)
    usual, own = build_report(runs), build_report(runs, analysis=Analysis(r0_fm=0.4))
    assert own.energies[0].mass_gev.value == pytest.approx(usual.energies[0].mass_gev.value * 0.5 / 0.4)
    document = report_json(own)
    assert document["summary"][0]["r0_fm"] == document["scale"]["r0_fm"] == 0.4
    assert document["fits"][0]["mass_gev"]["value"] == pytest.approx(own.energies[0].mass_gev.value)
    text = " ".join(f"{own} {own.details}".split())
    assert set(re.findall(r"r0 = ([\d.]+) fm", text)) == {"0.4"}
    assert "which makes theirs 15% lower" in text
    assert report_json(usual)["analysis"] == {} and "Chosen" not in str(usual)


def test_every_form_records_the_choices(small, tmp_path):
    sections = {"fits": {"window": {"a_1+-": [2, 4]}}}
    report = glueball.report(small, analysis=sections)
    sentence = (
        "Chosen for this analysis: the window t = 2 to 4 for a_1+-. A window stops at the last measured t."
    )
    assert sentence in report.notes and sentence in report_page(report, [])
    assert report.table("summary", "latex").count(r"the window t = 2 to 4 for a\_1+$-$.") == 1
    assert report_json(report)["analysis"] == sections
    (tmp_path / "a.toml").write_text('[fits.window]\n"a_1+-" = [2, 4]')
    options = [str(small), "--analysis", str(tmp_path / "a.toml")]
    assert json.loads(CliRunner().invoke(app, ["report", *options, "--json"]).stdout)["analysis"] == sections
    CliRunner().invoke(app, ["export", *options, "--to", str(tmp_path / "a.json.gz")])
    exported = json.loads(gzip.decompress((tmp_path / "a.json.gz").read_bytes()))
    assert exported["description"]["analysis"] == sections
    loaded = load_json(str(tmp_path / "a.json.gz"), verbose=False)
    energy = next(one for one in loaded if one.tag["quantity"] == "energy")
    assert report.levels[0].fit.window == (2, 4)
    assert energy.value == pytest.approx(report.levels[0].energy.value, rel=1e-12)


def test_the_csv_has_the_correlator_of_the_chosen_operators(small, tmp_path):
    """With one operator, the projected correlator is that operator's own, up to a factor in each block."""
    glueball.export(small, to=tmp_path / "a.csv", operators={"A1++": 1})
    with (tmp_path / "a.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {(row["sector"], row["operators"]) for row in rows} == {("A1++", "1"), ("A1+-", "all")}
    first, second = (
        sum(float(row["value"]) for row in rows if (row["sector"], row["t"]) == ("A1++", t)) for t in "01"
    )
    matrix = glueball.report(small).correlation_matrix("A1++")
    decays = [matrix[1][n, n].value / matrix[0][n, n].value for n in range(len(matrix.labels))]
    assert np.argmin(abs(np.array(decays) - second / first)) == 1
    assert second / first == pytest.approx(decays[1], abs=0.002)


@pytest.mark.parametrize(("name", "keywords"), [("a.h5", {"gevp": [1, 2]}), ("a.csv", {"window": [1, 3]})])
def test_samples_that_no_choice_changes_are_refused(small, tmp_path, name, keywords):
    with pytest.raises(GlueballError, match=r"export the results as \.json\.gz"):
        glueball.export(small, to=tmp_path / name, **keywords)
    assert not list(tmp_path.iterdir())
