"""The effective masses of the standard method."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from glueball._display.canvas import Plot, points, whole_numbers
from glueball._display.marks import marked
from glueball._states.fitting.periodic import effective_energy
from glueball._states.fitting.windows import Fit
from glueball._states.level import Level
from glueball._statistics.doubts import doubts_of
from glueball._statistics.notation import with_systematic

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGIN, _CURVE_POINTS = 0.15, 25


def level_plots(levels: Sequence[Level], pairs: Sequence[Level]) -> Iterator[Plot]:
    subjects: dict[str, list[Level]] = {}
    for level in (*levels, *pairs):
        if level.effective:
            subjects.setdefault(_subject(level), []).append(level)
    for subject, states in subjects.items():
        draw = partial(_effective_mass, states)
        yield Plot("Effective mass", subject, draw, doubts_of(states), states[0].L, states[0].sector)


def _subject(level: Level) -> str:
    kind = f", {'with' if level.blocking else 'no'} blocking" if level.superseded else ""
    return f"{level.sector}, L = {level.L}, T = {level.T}{kind}"


def _effective_mass(levels: Sequence[Level], axes: Axes) -> None:
    axes.set(xlabel="t", ylabel="effective energy between t and t + 1")
    whole_numbers(axes)
    axes.margins(0.1)
    for number, level in enumerate(levels):
        color = f"C{number}"
        label = ("flux pair" if level.pair else f"state {level.state}") + (
            ""
            if level.energy is None
            else f": {marked(with_systematic(level.energy, level.systematic), level.doubts)}"
        )
        points(
            axes,
            range(len(level.effective)),
            level.effective,
            doubted=bool(level.doubts),
            color=color,
            label=label,
        )
        if level.fit:
            _fit(axes, level.fit, level.T, color)


def _fit(axes: Axes, fit: Fit, T: int, color: str) -> None:
    """The energy with its total error, and the fit's own effective energy, over the fitted steps."""
    first, last = min(one.first for one in fit.windows), fit.window[1]
    ends, energy = [first - _MARGIN, last - 1 + _MARGIN], fit.energy.value
    error = math.hypot(fit.energy.dvalue, fit.systematic)
    axes.fill_between(ends, energy - error, energy + error, color=color, alpha=0.2, lw=0)
    times = np.linspace(first, last - 1, _CURVE_POINTS)
    ratios = fit.curve(times + 1) / fit.curve(times)
    curve = [effective_energy(r, t, T) if 0 < r < 1 else math.nan for r, t in zip(ratios, times, strict=True)]
    axes.plot(times, curve, color=color, lw=0.8)
