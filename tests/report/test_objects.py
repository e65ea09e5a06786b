"""A report as a physicist holds it in a notebook."""

import io
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from pyerrors import Corr

import glueball
from glueball import GlueballError
from glueball._report.building import build_report

LATTICE = {"theory": "scalar", "mass": 0.8, "L": 2, "T": [2, 4], "thermalisation": 20}
ENERGY = math.acosh(1 + 0.8**2 / 2)
SECTIONS = {
    "lattice": LATTICE,
    "ratios": {"sectors": "A1+-", "slabs": 2, "walks": 4},
    "variational": {"sectors": ["A1+-", "A1++"], "T": 16, "measurements": 96},
}


@pytest.fixture(scope="module")
def report(simulate):
    return build_report([simulate(SECTIONS, 256)])


@pytest.mark.slow
def test_the_energies_are_those_of_each_method(report):
    ratio, odd, even = report.energies
    assert (ratio.sector, ratio.method, ratio.T, even.sector) == ("A1+-", "ratio", 4, "A1++")
    assert ratio.energy is next(row.energy for row in report.ratios if row.T == 4)
    assert abs(odd.energy.value - ENERGY) < 4 * odd.energy.dvalue < 0.15
    assert odd.mass_gev is None


@pytest.mark.slow
def test_a_correlation_matrix_gives_the_two_particle_energy(report):
    matrix = report.correlation_matrix("a_1^{++}")
    assert isinstance(matrix, Corr)
    assert (matrix.T, matrix.N, matrix[7]) == (16, len(matrix.labels), None)
    assert matrix.labels[0].startswith("φ(0)φ(0,0,0)")
    assert matrix[1][0, 1] is matrix[1][1, 0]
    ground = matrix.projected(matrix.GEVP(0, ts=1, sort=None)[0])
    energy = np.log(ground[0] / ground[1])
    energy.gamma_method(S=0)
    assert abs(energy.value - 2 * ENERGY) < 4 * energy.dvalue < 0.3


@pytest.mark.slow
def test_one_operator_gives_a_plain_correlator_with_the_errors_of_the_report(report):
    energy = report.correlation_matrix("A1+-").m_eff("cosh")[0]
    energy.gamma_method(S=0)
    own = report.levels[0].effective[0]
    assert (energy.value, energy.dvalue) == pytest.approx((own.value, own.dvalue), rel=0.03)


def test_lattices_are_told_apart(simulate):
    short = {"lattice": LATTICE, "variational": {"sectors": "A1+-", "T": 4, "measurements": 2}}
    report = build_report([simulate(short, 32), simulate(short | {"lattice": LATTICE | {"L": 3}}, 32)])
    with pytest.raises(GlueballError, match="give L or T"):
        report.correlation_matrix("A1+-")
    assert "L = 3" in report.correlation_matrix("A1+-", L=3).tag


@pytest.mark.slow
def test_every_named_plot_draws(report):
    assert {"spectrum", "decay in t", "effective mass"} <= set(report.plot_names)
    for name in report.plot_names:
        figure = report.plot(name)
        assert isinstance(figure, Figure)
        assert all(axes.has_data() for axes in figure.axes)
    assert len(report.plot("effective_mass").axes) == 2
    assert len(report.plot("Effective mass", sector="A1++").axes) == 1
    report.plot("decay").savefig(io.BytesIO(), format="pdf")
    assert report.plot()._repr_png_().startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda report: report.correlation_matrix("E++"), r"the folders hold A1\+- at L = 2, T = 16"),
        (lambda report: report.correlation_matrix("B1"), "cannot read"),
        (lambda report: report.correlation_matrix(3), "a sector is a text"),
        (lambda report: report.plot("effective"), "'effective energy', 'effective mass'"),
        (lambda report: report.plot("pie"), "'spectrum'"),
        (lambda report: report.plot("history", sector="E++"), "no panel"),
    ],
)
def test_what_is_not_there_gets_one_message(report, ask, message):
    with pytest.raises(GlueballError, match=message):
        ask(report)


@pytest.mark.slow
def test_tables_show_with_their_warnings_and_keep_text_as_text(report):
    warned = replace(report, warnings=("<b>beware",))
    for shown in (warned, warned.energies):
        assert "<table>" in shown._repr_html_()
        assert "&lt;b&gt;beware" in shown._repr_html_()
        assert all(text in str(shown) for text in ("A1+-", "<b>beware"))


@pytest.mark.slow
def test_a_report_can_be_pickled_and_has_no_made_up_attribute(report):
    assert str(pickle.loads(pickle.dumps(report))) == str(report)
    assert not hasattr(report, "ratio")


def test_a_plan_and_a_fit_show_as_tables(tmp_path):
    plan = glueball.plan({"lattice": LATTICE, "variational": {"sectors": "A1+-"}}, error=0.01, workers=1)
    assert isinstance(plan, glueball.Plan)
    assert f"--configs {plan.configs}" in plan._repr_html_()
    (tmp_path / "table.csv").write_text("T,ratio\n4,1.0(1)e-2\n6,1.0(1)e-3\n")
    assert "1.15(7)" in glueball.fit(tmp_path / "table.csv")._repr_html_()
