"""The plot of the summary: each sector's lowest energy, by each method."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from pyerrors import Obs

from glueball._display.canvas import Plot, bound_points, plain, points
from glueball._interface.reporter import Energy
from glueball._report.results import Results
from glueball._statistics.doubts import doubts_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIDE_BY_SIDE = 0.18
_MOST_UPRIGHT_CHARACTERS, _TURNED_CHARACTERS = 48, 12


def spectrum_plots(report: Results) -> Iterator[Plot]:
    rows = [row for row in report._energies if _shown(row) is not None]
    if rows:
        yield Plot("Spectrum", report.theory, partial(_spectrum, rows), doubts_of(rows))


def _shown(row: Energy) -> Obs | float | None:
    return next(
        (value for value in (row.energy, row.upper_bound, row.lower_bound) if value is not None), None
    )


def _spectrum(rows: Sequence[Energy], axes: Axes) -> None:
    sectors = list(dict.fromkeys(row.sector for row in rows))
    volumes = {row.L for row in rows}
    series = list(dict.fromkeys((row.method, row.L) for row in rows))
    for number, (method, L) in enumerate(series):
        color, offset = f"C{number}", _SIDE_BY_SIDE * (number - (len(series) - 1) / 2)
        own = [
            (sectors.index(row.sector) + offset, row) for row in rows if (row.method, row.L) == (method, L)
        ]
        axes.plot(
            [], [], "o", color=color, markersize=4, label=method + (f", L = {L}" if len(volumes) > 1 else "")
        )
        for x, row in own:
            _draw(axes, x, row, color)
    for marker, name in (("v", "upper_bound"), ("^", "lower_bound")):
        if any(getattr(row, name) is not None for row in rows):
            axes.plot([], [], marker, color="gray", markerfacecolor="white", label=name.replace("_", " "))
    widest = max(len(word) for sector in sectors for word in sector.split())
    crowded = len(sectors) * widest > _MOST_UPRIGHT_CHARACTERS
    width = _TURNED_CHARACTERS if crowded else _MOST_UPRIGHT_CHARACTERS // len(sectors)
    labels = [
        textwrap.fill(plain(sector), width, break_long_words=False, break_on_hyphens=False)
        for sector in sectors
    ]
    axes.set_xticks(range(len(sectors)), labels, rotation=90 * crowded, fontsize=7 if crowded else 9)
    axes.set(xlim=(-0.6, len(sectors) - 0.4), ylabel="energy in lattice units")
    if crowded or any("\n" in label for label in labels):
        axes.figure.set_layout_engine("constrained")  # type: ignore[union-attr]


def _draw(axes: Axes, x: float, row: Energy, color: str) -> None:
    if row.energy is not None:
        points(axes, [x], [row.energy], doubted=bool(row.doubts), color=color)
        if row.systematic:
            total = math.hypot(row.energy.dvalue, row.systematic)
            axes.errorbar(x, row.energy.value, total, color=color, alpha=0.3, lw=4)
    elif (bound := row.upper_bound) is not None:
        axes.errorbar(x, bound.value, bound.dvalue, color=color, lw=0.8)
        bound_points(axes, [(x, bound.value, row.doubts)], "v", color=color, markerfacecolor="white")
    elif row.lower_bound is not None:
        bound_points(axes, [(x, row.lower_bound, row.doubts)], "^", color=color, markerfacecolor="white")
