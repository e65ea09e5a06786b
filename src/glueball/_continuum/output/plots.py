"""Each extrapolation, and the spectrum by J^PC beside the published one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from pyerrors import Obs

from glueball._continuum.analysis import Continuum
from glueball._continuum.limits import Limit
from glueball._continuum.output.tables import MATH
from glueball._continuum.published import credit
from glueball._continuum.spins import Glueball
from glueball._continuum.units import Unit
from glueball._display.canvas import Plot
from glueball._display.marks import marked
from glueball._statistics.notation import with_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BAND_POINTS = 17
_BESIDE, _PLACES = 0.15, 4
_LARGEST_ERROR = 0.25  # relative: one such bar would set the scale of the whole spectrum


def continuum_plots(continuum: Continuum) -> Iterator[Plot]:
    group = f"SU({continuum.colours})"
    if shown := [one for one in continuum.glueballs if one.jpc and one.error < _LARGEST_ERROR * one.value]:
        doubts = [doubt for one in shown for doubt in one.doubts]
        yield Plot("Continuum spectrum", group, partial(_spectrum, shown, continuum.unit), doubts)
    for limit in continuum.limits:
        subject = f"{limit.sector}, {group}" + f", state {limit.state}" * bool(limit.state)
        yield Plot("Continuum", subject, partial(_extrapolation, limit), limit.doubts, sector=limit.sector)


def _extrapolation(limit: Limit, axes: Axes) -> None:
    grid = np.linspace(0, 1.06 * max(point.a2 for point in limit.points), _BAND_POINTS)
    middle, width = np.array([(height.value, height.dvalue) for height in map(limit._curve.at, grid)]).T
    axes.fill_between(grid, middle - width, middle + width, color="C0", alpha=0.15, lw=0)
    quality = rf"$\chi^2$/dof = {limit.chi2_dof:.1f}" if limit.dof else None
    axes.plot(grid, middle, color="C0", lw=0.8, label=quality)
    for point in limit.points:
        total = math.hypot(point.scaled.dvalue, point._window)
        _point(axes, point.a2, point.scaled, total, "C0", "x" if point.doubts else "o")
    marker = "x" if limit.doubts else "s"
    _point(axes, 0, limit.scaled, limit.error, "black", marker)
    label = f"continuum: {marked(with_error(limit.value, limit.error), limit.doubts)}"
    axes.plot([], [], marker, color="black", markersize=4, label=label)
    words = limit._unit.words
    axes.set(xlabel=MATH[words.a2], ylabel=MATH[words.mass], xlim=(-0.04 * grid[-1], grid[-1]))


def _spectrum(glueballs: Sequence[Glueball], unit: Unit, axes: Axes) -> None:
    colours, columns = unit.colours, sorted({one.jpc or "" for one in glueballs}, key=lambda jpc: jpc[::-1])
    published = {state: mass for state, mass in unit.published.items() if state[0] in columns}
    for one in glueballs:
        # The bars of a column's states may overlap in height, so each has its own place.
        x = columns.index(one.jpc or "") + _BESIDE * (1 - one.state % _PLACES)
        _point(axes, x, one.scaled, one.error, "C0", "x" if one.doubts else "o", hollow=one.tentative)
    for (jpc, state), (value, error) in published.items():
        x = columns.index(jpc) + _BESIDE * (2 - state % _PLACES)
        axes.errorbar(x, value, error, fmt="D", color="C3", markersize=3, lw=0.8)
    kinds = {
        "in doubt" if one.doubts else "tentative spin" if one.tentative else "this work" for one in glueballs
    }
    for label, marker, face in (
        ("this work", "o", "C0"),
        ("tentative spin", "o", "white"),
        ("in doubt", "x", "C0"),
    ):
        if label in kinds:
            axes.plot([], [], marker, color="C0", markerfacecolor=face, markersize=4, label=label)
    if published:
        axes.plot([], [], "D", color="C3", markersize=3, label=credit(colours))
    for place in range(1, len(columns)):
        if columns[place][1:] != columns[place - 1][1:]:
            axes.axvline(place - 0.5, color="0.85", lw=0.6)
    labels = [f"${jpc[0]}^{{{''.join(f'{{{sign}}}' for sign in jpc[1:])}}}$" for jpc in columns]
    axes.set_xticks(range(len(columns)), labels, fontsize=9 if len(columns) < 12 else 7)
    axes.set(xlabel="$J^P$" if colours == 2 else "$J^{PC}$", xlim=(-0.6, len(columns) - 0.4))
    axes.set_ylabel(MATH[unit.words.mass])
    axes.set_ylim(bottom=0)
    size = unit.gev
    gev = axes.secondary_yaxis("right", (lambda y: y * size, lambda y: y / size))  # type: ignore[operator]
    scale = " ".join(MATH.get(word, word) for word in unit.size.split())
    gev.set_ylabel(f"$M$ in GeV{'' if colours == 3 else ' by convention'}\n({scale})")
    if unit.their_gev:
        axes.set_xlabel(f"{axes.get_xlabel()}\n{unit.their_gev}", fontsize=8)
    axes.legend(loc="lower right", frameon=True, edgecolor="none", framealpha=1)
    axes.set_title(axes.get_title("left"), loc="left", y=1)
    axes.figure.set_layout_engine("constrained")  # type: ignore[union-attr]


def _point(axes: Axes, x: float, y: Obs, total: float, color: str, marker: str, hollow: bool = False) -> None:
    """The caps mark the statistical error, and the whole bar the total."""
    axes.errorbar(x, y.value, total, color=color, lw=0.8)
    face, size = "white" if hollow else color, 6 if marker == "x" else 4
    axes.errorbar(x, y.value, y.dvalue, fmt=marker, color=color, mfc=face, markersize=size, capsize=2, lw=0.8)
