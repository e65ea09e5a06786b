"""`glueball report` and `glueball export`, on tiny runs of the scalar field."""

import csv
import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyerrors.input.json import load_json
from typer.testing import CliRunner

import glueball
from glueball._action import Wilson
from glueball._cli.main import app
from glueball._display.canvas import Plot
from glueball._display.table import Table
from glueball._display.terminal import print_tables
from glueball._errors import GlueballError
from glueball._files import replacing
from glueball._fits.scale import Scale
from glueball._interface.stored import Study
from glueball._methods.ratios.analysis.replicas import gather_replicas
from glueball._methods.ratios.output.histories import sample_plots
from glueball._methods.ratios.samples import stored_ratios
from glueball._methods.variational.samples import stored_chains
from glueball._report.as_json import report_json
from glueball._report.export.samples import as_text
from glueball._report.page import report_page
from glueball._runs.opening import open_runs

AT_REST, MOVING = "$p=0,0,0 C=−$", "p=1,0,0 C=-"
LATTICE = {"theory": "scalar", "mass": 0.9, "stiffness": 0.05, "L": 2, "T": [2, 4], "thermalisation": 20}


@pytest.fixture(scope="session")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("runs")
    both = {
        "lattice": LATTICE,
        "ratios": {"sectors": [AT_REST, MOVING], "slabs": [2], "walks": 16},
        "variational": {"sectors": [AT_REST], "T": 8, "measurements": 4},
    }
    single = {"lattice": LATTICE | {"T": 2}, "ratios": both["ratios"]}
    for seed, (name, run_file) in enumerate({"both": both, "single": single}.items()):
        glueball.run(run_file, root / name, configs=192, workers=1, seed=seed)
    return root / "both", root / "single"


def cli(*words):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False, env={"COLUMNS": "80"})
    assert result.exit_code == 0
    return result.stdout


@pytest.mark.slow
def test_fits_and_comparisons_reach_the_json(folders):
    report = json.loads(cli("report", folders[0], "--json"))
    fit = report["fits"][0]
    assert (fit["sector"], fit["fitted_T"]) == (AT_REST, [2, 4])
    assert [fixed["multiplicity"] for fixed in fit["fixed_multiplicity"]] == [1, 2, 3]
    assert [point["T"] for point in report["dispersions"][0]["lattices"]] == [4, 4]
    assert [(pair["sector"], pair["T"]) for pair in report["comparisons"]] == [(AT_REST, 2), (AT_REST, 4)]
    assert report["scale"] is None
    assert "GeV" not in str(report["notes"])


@pytest.mark.slow
def test_a_sound_run_with_one_T_has_no_warning(folders):
    report = glueball.report(folders[1])
    assert (report.warnings, report.fits, len(report.ratios)) == ((), (), 3)


@pytest.mark.slow
def test_tmin(folders):
    assert glueball.report(folders[0], tmin=4).fits[0].series.decay is None
    assert "T >= 4" in cli("report", folders[0], "--tmin", 4, "--details")
    with pytest.raises(GlueballError, match="largest T is 4"):
        glueball.report(folders[0], tmin=5)


def with_ratios(report, ratios):
    first, *others = report._reporters
    return replace(report, _reporters=(replace(first, ratios=ratios), *others))


@pytest.mark.slow
def test_only_masses_without_flux_are_given_in_gev(folders, monkeypatch):
    monkeypatch.setattr(Study, "scale", Scale(Wilson(5.7)))
    report = glueball.report(folders[1])
    ratios = tuple(replace(report.ratios[0], L=8, T=8, flux=flux) for flux in (False, True))
    plain, flux = report_json(with_ratios(report, ratios))["energies"]
    assert plain["mass_gev"]["value"] == pytest.approx(1.16 * plain["mass"]["value"], rel=0.01)
    assert flux["mass_gev"] is None


@pytest.mark.slow
def test_the_tables_fit_80_columns(folders):
    text = cli("report", *folders, "--details")
    assert [line for line in text.splitlines() if len(line) > 80 and not line.startswith("warning")] == []
    for expected in (AT_REST, "384 configurations", "use all T", "side by side", "E^2", "core-seconds"):
        assert expected in text


@pytest.mark.parametrize("columns", ["20", "80"])
def test_nothing_is_cut_from_a_table(columns, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", columns)
    print_tables([Table("", ["sector", "a", "b"], [["[Z] " * 30 + "Z" * 90, "1.2345(67)e-10", "> 1.234"]])])
    text = capsys.readouterr().out
    assert (text.count("Z"), "1.2345(67)e-10  > 1.234" in text) == (120, True)


@pytest.mark.slow
def test_a_folder_without_samples(folders, tmp_path):
    shutil.copy(folders[0] / "run.json", tmp_path)
    text = cli("report", tmp_path, "--html", tmp_path / "empty.html")
    assert text.splitlines()[-2].startswith("warning: ")
    assert "no pilot at T" in (tmp_path / "empty.html").read_text()
    with pytest.raises(GlueballError, match="no complete configuration"):
        glueball.export(tmp_path, to=tmp_path / "empty.csv")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text.append(data)


@pytest.mark.slow
def test_the_page_stands_alone(folders, tmp_path):
    assert json.loads(cli("report", folders[0], "--json", "--html", tmp_path / "é.html"))["ratios"]
    text = (tmp_path / "é.html").read_text(encoding="utf-8")
    page, ids = Page(text), re.findall(r' id="([^"]*)"', text)
    assert page.tags.count("svg") == 1 + 2 + 2 + 1 + 1 + 6 + 2
    assert f"{AT_REST}, L = 2" in page.text
    assert not re.search("<script|https?:|src=", text)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([^")]*)', text)) <= set(ids)
    front, *folds = text.split("<details>")
    assert re.findall('aria-label="([^:]*)', front) == ["Spectrum"]
    assert front.index("<table>") < front.index("<nav>") and 'href="#note-' in text
    for target in re.findall('href="#([^"]*)', front.partition("<nav>")[2]):
        assert any(f' id="{target}"' in fold.partition("</summary>")[2] for fold in folds)


@pytest.mark.slow
def test_users_text_stays_text(folders):
    words = r'<b>&amp; "$\no_{$'
    report = glueball.report(folders[1])
    report = replace(with_ratios(report, (replace(report.ratios[0], sector=words),)), warnings=(words,))
    page = Page(report_page(report, [Plot("Plot", words, lambda axes: None)]))
    # In three tables, the warnings and the figure.
    assert ("b" in page.tags, page.text.count(words)) == (False, 5)


@pytest.mark.slow
def test_a_history_does_not_grow_with_the_run(folders):
    sizes = []
    ratios = glueball.report(folders[1]).ratios
    for copies in (10, 1000):
        [run] = open_runs(folders[1:])
        samples = stored_ratios(run)[2]
        slabs = {
            name: slab._make(np.concatenate([array] * copies) for array in slab)
            for name, slab in samples.slabs.items()
        }
        stored_ratios(run)[2] = replace(samples, slabs=slabs)
        sizes.append(len(next(sample_plots([run], ratios)).render("svg")))
    assert sizes[1] < 1.2 * sizes[0]


@pytest.mark.slow
def test_plots_are_saved(folders, tmp_path):
    cli("report", folders[1], "--plots", tmp_path / "new", "--plot-format", "png")
    assert [path.read_bytes()[1:4] for path in (tmp_path / "new").glob("*.png")] == [b"PNG"] * 6
    assert Plot("Plot", "", lambda axes: None).render("pdf").startswith(b"%PDF")


@pytest.mark.slow
def test_pyerrors_loads_the_export(folders, tmp_path):
    glueball.export(*folders, to=tmp_path / "obs.json.gz")
    loaded = load_json(str(tmp_path / "obs.json.gz"), verbose=False)
    ratio = glueball.report(*folders).ratios[0]
    for quantity in ("ratio", "energy"):
        tag = {"quantity": quantity, "method": "ratio", "L": 2, "T": 2, "sector": AT_REST}
        [found], expected = [obs for obs in loaded if obs.tag == tag], getattr(ratio, quantity)
        found.gamma_method(S=0)
        assert (found.value, found.dvalue) == pytest.approx((expected.value, expected.dvalue))
        assert len(found.names) == 2


@pytest.mark.slow
def test_samples_are_exported_exactly(folders, tmp_path):
    for name in ("samples.csv", "samples.h5"):
        cli("export", folders[0], "--to", tmp_path / name)
    with (tmp_path / "samples.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    [run] = open_runs(folders[:1])
    with h5py.File(tmp_path / "samples.h5") as root:
        for replicas in gather_replicas([run]):
            T, sector = replicas.T, replicas.sector
            values = [
                float(row["value"]) for row in rows if (row["T"], row["sector"]) == (str(T), sector.name)
            ]
            stored = root[f"run0/ratios/T{T}/sectors/{sector.name}"]
            assert values == list(stored) == list(stored_ratios(run)[T].ratio(sector))
        for name, array in stored_chains(run).items():
            assert np.array_equal(root[f"run0/variational/T8/{name}"], array)
    first = [float(row["value"]) for row in rows if row["t"] == "0"]
    assert np.mean(first) == pytest.approx(1, abs=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["csv", "H5", "json.gz"])
def test_exports_are_the_same_bytes(folders, tmp_path, ending):
    first, second = tmp_path / f"a.{ending}", tmp_path / f"b.{ending}"
    glueball.export(*folders, to=first)
    glueball.export(shutil.copytree(folders[1], tmp_path / "copy"), folders[0], to=second)
    assert first.read_bytes() == second.read_bytes()


@settings(max_examples=50)
@given(st.text("=+-@\t\r A1", min_size=1))
def test_no_cell_is_a_formula(name):
    assert as_text(name)[0] not in "=+-@\t\r"
    assert as_text(name).removeprefix("'") == name


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("export --to a.txt", "must end in"),
        ("export --to none/a.csv", "no folder"),
        ("report --html .", "not a regular file"),
        ("report --html run.json", "part of a run folder"),
        ("report --plots run.json", "cannot make the folder"),
        ("report --plots a --plot-format gif", "pdf or png"),
        ("report --plot-format png", "give --plots"),
        ("report --json --details", "give one of them"),
    ],
)
def test_bad_targets_are_refused_before_a_folder_is_read(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run.json").touch()
    with pytest.raises(GlueballError, match=cause):
        cli(*words.split(), "missing")
    assert [path.name for path in tmp_path.iterdir()] == ["run.json"]


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    with pytest.raises(GlueballError, match="No space"), replacing(path) as file:
        file.write(b"new")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_public_names_are_lazy():
    script = "import sys, glueball; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
    assert all(getattr(glueball, name) for name in glueball.__all__)
    assert not hasattr(glueball, "Reports")
