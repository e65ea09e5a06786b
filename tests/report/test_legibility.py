"""The stored examples read well in a terminal and as figures."""

from pathlib import Path

import pytest

import glueball
from glueball._display.canvas import Plot, panels
from glueball._report.export.tables import table_files

STUDIES = Path(__file__).parents[2] / "studies"


@pytest.mark.slow
def test_a_spectrum_at_rest_fits_80_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = str(glueball.report(STUDIES / "continuum" / "beta5.8-L10-T16"))
    assert "mass/GeV" in text and max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize("count", [1, 3, 6])
def test_a_legend_stays_on_the_page_and_below_the_title(count):
    def draw(axes):
        for _ in range(count):
            axes.errorbar(0, 0, 1, fmt="o", label="flux pair: 1.104(37)[0.021]")

    figure = panels([Plot("Effective mass", "A1++, L = 12, T = 16, beta = 5.8941", draw)])
    figure.draw_without_rendering()
    (axes,) = figure.axes
    legend, title = axes.get_legend().get_window_extent(), axes._left_title.get_window_extent()
    assert legend.x1 <= figure.bbox.x1 and legend.y1 <= title.y0 < title.y1 <= figure.bbox.y1
    assert axes.bbox.width > 0.7 * figure.bbox.width


def test_a_finished_flow_is_not_told_to_run_longer_for_a_table():
    with pytest.raises(glueball.GlueballError, match="these folders give none"):
        table_files(glueball.report(STUDIES / "flow"))
