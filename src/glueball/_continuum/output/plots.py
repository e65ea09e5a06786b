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
from glueball._continuum.spacing import ScaledMass
from glueball._continuum.spins import Glueball
from glueball._continuum.terms import Place
from glueball._continuum.units import Unit
from glueball._display.canvas import Plot
from glueball._display.marks import marked
from glueball._statistics.notation import with_error
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BAND_POINTS = 17
_APART = 0.012  # of the axis, between the two methods on one lattice
_BESIDE, _PLACES = 0.15, 4
_PUBLISHED = (("D", "C3", 1), ("s", "C2", -1))  # the marker, the colour and the side of each spectrum
_LARGEST_ERROR = 0.25  # relative: one such bar would set the scale of the whole spectrum


def continuum_plots(continuum: Continuum) -> Iterator[Plot]:
    group = f"SU({continuum.colours})"
    if shown := [one for one in continuum.glueballs if one.jpc and one.error < _LARGEST_ERROR * one.value]:
        doubts = [doubt for one in shown for doubt in one.doubts]
        yield Plot("Continuum spectrum", group, partial(_spectrum, shown, continuum.unit), doubts)
    for limit in continuum.limits:
        subject = f"{limit.sector}, {group}" + f", state {limit.state}" * bool(limit.state)
        draw = partial(_extrapolation, limit, _by_ratios(continuum, limit))
        yield Plot("Continuum", subject, draw, limit.doubts, sector=limit.sector)


def _by_ratios(continuum: Continuum, limit: Limit) -> list[ScaledMass]:
    """The ratios' masses of the same state, which enter no fit. They see the scalar glueball in motion."""

    def is_same(mass: ScaledMass) -> bool:
        group = SymmetryGroup(mass.L, continuum.colours)
        own, wanted = (parse_sector(one.sector, group) for one in (mass, limit))
        return own.terms == wanted.terms or (wanted.holds_vacuum and own.is_moving_scalar)

    return [mass for mass in continuum.masses if mass.method == "ratio" and not limit.state and is_same(mass)]


def _extrapolation(limit: Limit, by_ratios: Sequence[ScaledMass], axes: Axes) -> None:
    grid = np.linspace(0, 1.06 * max(point.a2 for point in (*limit.points, *by_ratios)), _BAND_POINTS)
    families: dict[tuple[str, int], list[ScaledMass]] = {}
    for point in limit.points:
        families.setdefault((point.action.key, round(point._xi)), []).append(point)
    for n, ((action, xi), own) in enumerate(sorted(families.items())):
        reach = grid * own[0].a2 / limit.points[0].a2
        heights = (limit._curve.at(Place(x, action, own[0]._xi)) for x in reach)
        middle, width = np.array([(height.value, height.dvalue) for height in heights]).T
        axes.fill_between(reach, middle - width, middle + width, color=f"C{n}", alpha=0.15, lw=0)
        label = [rf"{action}, $\xi\approx{xi}$"] * (len(families) > 1)
        label += [rf"$\chi^2$/dof = {limit.chi2_dof:.1f}"] if limit.dof and not n else []
        axes.plot(reach, middle, color=f"C{n}", lw=0.8, label="; ".join(label) or None)
        for point in own:
            total = math.hypot(point.scaled.dvalue, point._window)
            _point(axes, point.a2, point.scaled, total, f"C{n}", "x" if point.doubts else "o")
    for point in by_ratios:
        total, beside = math.hypot(point.scaled.dvalue, point._window), point.a2 + _APART * grid[-1]
        _point(axes, beside, point.scaled, total, "C3", "x" if point.doubts else "D", hollow=True)
    if by_ratios:
        axes.plot([], [], "D", color="C3", mfc="white", markersize=4, label="by ratios, not fitted")
    marker = "x" if limit.doubts else "s"
    _point(axes, 0, limit.scaled, limit.error, "black", marker)
    result = f"continuum: {marked(with_error(limit.value, limit.error), limit.doubts)}"
    axes.plot([], [], marker, color="black", markersize=4, label=result)
    words = limit._unit.words
    axes.set(xlabel=MATH[words.a2], ylabel=MATH[words.mass], xlim=(-0.04 * grid[-1], grid[-1]))


def _spectrum(glueballs: Sequence[Glueball], unit: Unit, axes: Axes) -> None:
    colours, columns = unit.colours, sorted({one.jpc or "" for one in glueballs}, key=lambda jpc: jpc[::-1])
    for one in glueballs:
        # The bars of a column's states may overlap in height, so each has its own place.
        x = columns.index(one.jpc or "") + _BESIDE * (1 - one.state % _PLACES)
        _point(axes, x, one.scaled, one.error, "C0", "x" if one.doubts else "o", hollow=one.tentative)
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
    for spectrum, (marker, color, side) in zip(unit.spectra, _PUBLISHED, strict=False):
        shown = {state: mass for state, mass in spectrum.masses.items() if state[0] in columns}
        for (jpc, state), (value, error) in shown.items():
            x = columns.index(jpc) + _BESIDE * (1 + side - state % _PLACES)
            axes.errorbar(x, value, error, fmt=marker, color=color, markersize=3, lw=0.8)
        if shown:
            axes.plot([], [], marker, color=color, markersize=3, label=spectrum.credit)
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
    axes.legend(loc="lower center", ncols=2, fontsize=7, frameon=True, edgecolor="0.8", framealpha=1)
    axes.set_title(axes.get_title("left"), loc="left", y=1)
    axes.figure.set_layout_engine("constrained")  # type: ignore[union-attr]


def _point(axes: Axes, x: float, y: Obs, total: float, color: str, marker: str, hollow: bool = False) -> None:
    """The caps mark the statistical error, and the whole bar the total."""
    axes.errorbar(x, y.value, total, color=color, lw=0.8)
    face, size = "white" if hollow else color, 6 if marker == "x" else 4
    axes.errorbar(x, y.value, y.dvalue, fmt=marker, color=color, mfc=face, markersize=size, capsize=2, lw=0.8)
