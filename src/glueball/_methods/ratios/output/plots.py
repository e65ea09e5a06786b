"""Plots of results: the decay in T, effective energies, and the dispersion relation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from glueball._display.canvas import Plot, band, bound_points, points, whole_numbers
from glueball._display.marks import marked
from glueball._fits.series import Point, Series
from glueball._methods.ratios.analysis.spectrum import Dispersion, SectorFit
from glueball._statistics.doubts import doubts_of
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def result_plots(fits: Sequence[SectorFit], dispersions: Sequence[Dispersion]) -> Iterator[Plot]:
    for kind, draw in (("Decay in T", _decay), ("Effective energy", _effective_energy)):
        for fit in fits:
            subject, doubts = f"{fit.sector}, L = {fit.L}", doubts_of([fit, *fit.series.points])
            yield Plot(kind, subject, partial(draw, fit.series), doubts, fit.L, fit.sector)
    for one in dispersions:
        yield Plot("Dispersion relation", one.label, partial(_dispersion, one), one.doubts)


def _decay(series: Series, axes: Axes) -> None:
    axes.set(xlabel="T", ylabel="Z(sector) / Z(vacuum sector)", yscale="log")
    _series_points(axes, series, "ratio")
    ceilings = [(p.T, series.multiplicity * np.exp(-bound * p.T), p.doubts) for p, bound in _bounds(series)]
    bound_points(axes, ceilings, "v", color="C0", label="upper bound")
    if fit := series.decay:
        times = np.array([min(fit.times) - 0.3, max(fit.times) + 0.3])
        label = marked(f"{show(fit.multiplicity)} exp(−{show(fit.energy)} T)", series.doubts)
        axes.plot(
            times, np.exp(fit.log_multiplicity.value - fit.energy.value * times), "C1", lw=1, label=label
        )


def _effective_energy(series: Series, axes: Axes) -> None:
    axes.set(xlabel="T", ylabel=f"energy at multiplicity {series.multiplicity}")
    _series_points(axes, series, "energy")
    floors = [(point.T, bound, point.doubts) for point, bound in _bounds(series)]
    bound_points(axes, floors, "^", color="C0", label="lower bound")
    if fit := series.constant:
        band(axes, fit.constant, "C1", marked(f"constant fit {show(fit.constant)}", series.doubts))


def _bounds(series: Series) -> list[tuple[Point, float]]:
    return [(point, point.energy_bound) for point in series.points if point.energy_bound is not None]


def _series_points(axes: Axes, series: Series, quantity: str) -> None:
    whole_numbers(axes)
    for fitted, color, label in ((True, "C0", None), (False, "gray", "not fitted")):
        chosen = [point for point in series.points if point.energy is not None and point.fitted == fitted]
        values, doubted = [getattr(p, quantity) for p in chosen], [bool(p.doubts) for p in chosen]
        points(axes, [point.T for point in chosen], values, doubted=doubted, color=color, label=label)


def _dispersion(dispersion: Dispersion, axes: Axes) -> None:
    fit = dispersion.fit
    axes.set(xlabel="p²", ylabel="E²")
    for number, L in enumerate(sorted({ratio.L for ratio in dispersion.ratios})):
        chosen = [n for n, ratio in enumerate(dispersion.ratios) if ratio.L == L and ratio.energy is not None]
        squares = [analysed(energy**2) for n in chosen if (energy := fit.energies[n]) is not None]
        x, doubted = (
            [fit.momenta_squared[n] for n in chosen],
            [bool(dispersion.ratios[n].doubts) for n in chosen],
        )
        points(axes, x, squares, doubted=doubted, color=f"C{number}", label=f"L = {L}")
    p2 = np.array([0, 1.1 * max(fit.momenta_squared) or 1])
    axes.plot(p2, fit.fixed.mass_squared.value + p2, "k--", lw=1, label="M² + p²")
    if (free := fit.free) and free.slope is not None:
        axes.plot(
            p2,
            free.mass_squared.value + free.slope.value * p2,
            "k",
            lw=1,
            label=f"M² + {marked(show(free.slope), dispersion.doubts)} p²",
        )
