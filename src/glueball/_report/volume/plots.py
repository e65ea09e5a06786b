"""Each sector's masses against L, beside the flux loops that they may mix with."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from glueball._continuum.output.tables import MATH
from glueball._continuum.units import WORDS
from glueball._display.canvas import Plot, points
from glueball._report.results import Results
from glueball._report.volume.boxes import BoxMass, box_masses
from glueball._statistics.doubts import doubts_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIDE_BY_SIDE = 0.015  # of the range of L


def volume_plots(part: Results) -> Iterator[Plot]:
    masses = box_masses(part)
    loops = [one for one in masses if one.kind == "two loops"]
    for sector, group in groupby((one for one in masses if one.kind != "two loops"), lambda one: one.sector):
        shown = [*group, *loops]
        subject = f"{sector}, L = {min(one.L for one in shown)} to {max(one.L for one in shown)}"
        yield Plot("Volume", subject, partial(_against_L, shown), doubts_of(shown), sector=sector)


def _against_L(masses: Sequence[BoxMass], axes: Axes) -> None:
    lengths = dict(sorted({one.L: one.length for one in masses}.items()))
    step = _SIDE_BY_SIDE * (max(lengths) - min(lengths))
    name_method = len({one.method for one in masses if one.kind == "state"}) > 1
    for number, (label, group) in enumerate(groupby(masses, lambda one: _label(one, name_method))):
        own = list(group)
        color = {"state": f"C{number}", "pair": "black", "two loops": "0.55"}[own[0].kind]
        x = [one.L + (step * number if one.kind != "two loops" else 0) for one in own]
        values = [one.mass.value for one in own]
        doubted = [bool(one.doubts) for one in own]
        points(axes, x, [one.mass for one in own], doubted=doubted, color=color, label=label)
        axes.plot(x, values, "-" if own[0].kind == "state" else "--", color=color, lw=0.6)
        totals = [math.hypot(one.mass.dvalue, one.systematic or 0) for one in own]
        axes.errorbar(x, values, totals, fmt="none", color=color, alpha=0.3, lw=4)
    axes.set_xticks(list(lengths), [f"{L} ({size:.1f})" if size else str(L) for L, size in lengths.items()])
    axes.set(
        xlabel=r"$L$ (and $L\sqrt{\sigma}$)" if masses[0].length else "$L$", ylabel="mass in lattice units"
    )
    if scaled := masses[0].scaled:
        unit = float(masses[0].mass.value / scaled.scaled.value)
        right = axes.secondary_yaxis("right", (lambda y: y / unit, lambda y: y * unit))  # type: ignore[operator]
        right.set_ylabel(MATH[WORDS[scaled.scale].mass])
        axes.figure.set_layout_engine("constrained")  # type: ignore[union-attr]


def _label(one: BoxMass, name_method: bool) -> str:
    if one.kind != "state":
        return {"pair": "flux pair", "two loops": "twice the loop"}[one.kind]
    return f"state {one.state}" + f", {one.method}" * name_method
