"""From folders to text, JSON, tables and figures."""

import csv
import io
import json
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pyerrors.input.json import load_json

import glueball
from glueball._action import Wilson
from glueball._cli.report import report as report_command
from glueball._continuum.analysis import analyse_continuum
from glueball._continuum.output.plots import continuum_plots
from glueball._continuum.spacing import Spacing
from glueball._display.latex import tables_latex
from glueball._display.spreadsheet import entries_csv
from glueball._display.table import Table
from glueball._fits.scale import Scale
from glueball._report import building
from glueball._report.as_json import report_json

TYPED = r"$\mathrm{A}_1^{++}$"


@pytest.fixture(scope="module")
def scan(synthetic, tmp_path_factory):
    folder = tmp_path_factory.mktemp("continuum") / "scan"
    sections = {
        "lattice": {"beta": [5.7, 5.8, 5.9], "L": 2, "T": 4, "thermalisation": 10},
        "variational": {"sectors": synthetic.LOOP, "smearing": 0, "measurements": 8, "sweeps": 1},
    }
    glueball.run(sections, folder, configs=64, workers=1, seed=1)
    return folder


@pytest.fixture
def known(synthetic, monkeypatch):
    """Known energies stand in for those of the tiny lattices."""
    spacings = synthetic.continuum({TYPED: 3.4, "E++": 4.9, "T2++": 4.9}, slope=-2).spacings
    by_action = {one.action: one for one in spacings}
    monkeypatch.setattr(building, "spacing_of", lambda study, _: by_action[study.action])


def test_one_lattice_gives_a_tension_and_says_why_there_is_no_limit(synthetic, scan):
    report = glueball.report(scan / "beta5.7-L2-T4")
    document = report_json(report)
    (tension,) = document["string_tension"]
    assert (tension["beta"], tension["L"]) == (5.7, 2) and tension["error"] > 0
    assert synthetic.loop_energy(2, tension["value"]) == pytest.approx(report.levels[0].energy.value)
    assert document["continuum"] == [] and "at least three lattice spacings" in document["notes"][-1]
    short, *inherited = tension["doubts"]
    assert "from a loop too short" in short and set(inherited) == set(report.levels[0].doubts) != set()
    latex = report.table("string_tension", "latex")
    assert latex.count("{]}?") == 1 and "deconfined in space" in latex
    assert "deconfined in space" in report.table("string_tension", "csv")
    (axes,) = report.plot("spectrum").axes
    assert axes.texts[0].get_text().startswith("Crosses are in doubt")
    with pytest.raises(glueball.GlueballError, match=r"no table 'continuum'.*at least three"):
        report.table("continuum")
    with pytest.raises(glueball.GlueballError, match="csv or latex"):
        report.table("summary", "xls")


def test_the_command_writes_the_limit_as_json_csv_and_latex(scan, known, tmp_path, capsys):
    report_command([scan], as_json=True, tables=tmp_path)
    document = json.loads(capsys.readouterr().out)
    scalar, *_ = document["continuum"]
    assert (scalar["sector"], scalar["state"], scalar["betas"]) == (TYPED, 0, [5.7, 5.8, 5.9])
    parts = [scalar[key] for key in ("statistical", "window", "dropping", "curvature")]
    assert scalar["over_sqrt_sigma"] == pytest.approx(
        {"value": 3.4, "error": sum(p**2 for p in parts) ** 0.5}
    )
    assert scalar["mass_gev"]["value"] == pytest.approx(3.4 * 1.160 * 0.19733 / 0.5, 1e-4)
    assert "r0 = 0.472 fm, so their GeV are 6% higher" in scalar["scale"]
    assert [(one["jpc"], one["published"]["value"]) for one in document["spins"]] == [
        ("0++", 3.405),
        ("2++", 4.894),
    ]
    assert not any("No continuum" in note for note in document["notes"])
    row = next(csv.DictReader(io.StringIO((tmp_path / "continuum.csv").read_text())))
    assert (row["sector"], float(row["over_sqrt_sigma_error"])) == (TYPED, scalar["over_sqrt_sigma"]["error"])
    latex = (tmp_path / "spins.tex").read_text()
    assert r"$0^{++}$ & 0 & \$\textbackslash{}mathrm\{A\}\_1" in latex and "Athenodorou and Teper" in latex


def test_the_notebook_the_figures_and_the_export_hold_the_limit(scan, known, tmp_path):
    report = glueball.report(scan)
    assert "Glueballs of SU(3) in the continuum" in report._repr_html_()
    assert "No continuum" not in str(report.details)
    (axes,) = report.plot("continuum", sector="E++").axes
    assert axes.get_legend().get_texts()[1].get_text().startswith("continuum: 4.900(")
    axes = report.plot("continuum spectrum").axes[0]
    *_, first, second = (text.get_text() for text in axes.get_legend().get_texts())
    assert "arXiv:2007.06422" in first and "hep-lat/9901004" in second
    assert "6% higher" in axes.get_xlabel() and "6% higher" in report.table("spins", "csv")
    glueball.export(scan, to=tmp_path / "a.json.gz")
    loaded = load_json(str(tmp_path / "a.json.gz"), verbose=False)
    assert [obs.value for obs in loaded if obs.tag["quantity"] == "spin"] == pytest.approx([3.4, 4.9])


@given(st.text('#$%&_{}\\^~[]*=+-@",\n a', min_size=1))
def test_the_users_text_stays_text(text):
    (row,) = csv.DictReader(io.StringIO(entries_csv([{"sector": text}])))
    assert row["sector"] == ("'" if text[0] in "=+-@\n" else "") + text
    latex = tables_latex([Table("t", ["sector"], [[text[:22]]])], {"a": "$a$"})
    line = latex.splitlines()[7].removesuffix(r" \\")
    harmless = r"\\[#$%&_{}]|\\text(backslash|asciicircum|asciitilde)\{\}|\$-\$|\{[][*]\}"
    assert set(re.sub(harmless, "", line)) <= set('=+-@", a')


def test_a_doubt_on_one_mass_reaches_every_form_of_its_limit(synthetic, scan, monkeypatch, tmp_path):
    spacings = {}
    for beta, L, spacing in synthetic.LATTICES[3][:3]:
        loop = synthetic.number(synthetic.loop_energy(L, spacing), 1e-6, f"loop {beta}")
        rows = [synthetic.measured(synthetic.LOOP, L, loop)]
        for name, ratio in {"A1++": 3.4, "A1-+": 5.3}.items():
            one = synthetic.measured(name, L, synthetic.number(ratio * spacing, 0.01, f"{name} {beta}"))
            doubts = ("poor thermalisation: run again",) * ((name, beta) == ("A1++", 5.8))
            rows.append(one._replace(row=replace(one.row, doubts=doubts)))
        spacings[beta] = Spacing(Scale(Wilson(beta)), rows)
    monkeypatch.setattr(building, "spacing_of", lambda study, _: spacings[study.action.beta])
    report, doubt = glueball.report(scan), "at beta = 5.8, poor thermalisation"
    assert [one.doubts for one in report.spins] == [(f"{doubt}: run again",), ()]
    assert report.warnings[-1] == f"the continuum limit of A1++ may be off by more than its error: {doubt}"
    for name, marks in (("scaled_masses", 1), ("continuum", 1), ("spins", 2)):
        latex, rows = report.table(name, "latex"), csv.DictReader(io.StringIO(report.table(name)))
        assert len(re.findall(r"[)}]\?", latex)) == marks and "poor thermalisation" in latex
        assert sum("poor thermalisation" in row["doubts"] for row in rows) == 1
    for name, sector in (("continuum", "A1++"), ("continuum spectrum", None)):
        assert doubt in report.plot(name, sector=sector).axes[0].texts[0].get_text()
    assert not report.plot("continuum", sector="A1-+").axes[0].texts
    glueball.export(scan, to=tmp_path / "a.json.gz")
    tags = [obs.tag for obs in load_json(str(tmp_path / "a.json.gz"), verbose=False)]
    doubted = [tag["quantity"] for tag in tags if "run again" in str(tag.get("doubts"))]
    assert doubted == ["over_sqrt_sigma", "continuum", "spin"]


def test_the_ratios_masses_are_drawn_on_the_line_of_their_own_state_but_not_fitted(synthetic):
    plain = synthetic.continuum({"A1++": 3.4, "E++": 4.9})
    (_, L, spacing), first = synthetic.LATTICES[3][0], plain.spacings[0]
    rows = [
        synthetic.measured(name, L, synthetic.number(mass * spacing, 0.01, name), method="ratio")
        for name, mass in (("p=1,0,0 C=+", 3.0), ("p=1,0,0 C=-", 6.0))
    ]
    continuum = analyse_continuum([replace(first, measured=[*first.measured, *rows]), *plain.spacings[1:]])
    drawn = {}
    for plot in (plot for plot in continuum_plots(continuum) if plot.sector):
        plot.draw(axes := Figure().subplots())
        drawn[plot.sector] = [y for line in axes.lines if line.get_marker() == "D" for y in line.get_ydata()]
    assert drawn == {"A1++": [pytest.approx(3.0)], "E++": []}
    assert [one.value for one in continuum.limits] == [one.value for one in plain.limits]
