"""Plots of results: the decay in T, effective energies, and the dispersion relation."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from glueball._display.canvas import Plot, band, points, whole_numbers
from glueball._fits.series import Series
from glueball._interface.reporter import Results
from glueball._methods.ratios.analysis.spectrum import Dispersion
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show


def result_plots(report: Results) -> Iterator[Plot]:
    for kind, draw in (("Decay in T", _decay), ("Effective energy", _effective_energy)):
        for fit in report.fits:
            yield Plot(kind, f"{fit.sector}, L = {fit.L}", partial(draw, fit.series))
    for dispersion in report.dispersions:
        yield Plot("Dispersion relation", dispersion.label, partial(_dispersion, dispersion))


def _decay(series: Series, axes: Axes) -> None:
    axes.set(xlabel="T", ylabel="Z(sector) / Z(vacuum sector)", yscale="log")
    _series_points(axes, series, "ratio")
    bounds = [(point.T, point.energy_bound) for point in series.points if point.energy_bound is not None]
    if bounds:
        ceilings = [series.multiplicity * np.exp(-bound * T) for T, bound in bounds]
        axes.plot([T for T, _ in bounds], ceilings, "v", color="C0", label="upper bound")
    if fit := series.decay:
        times = np.array([min(fit.times) - 0.3, max(fit.times) + 0.3])
        label = f"{show(fit.multiplicity)} exp(−{show(fit.energy)} T)"
        axes.plot(
            times, np.exp(fit.log_multiplicity.value - fit.energy.value * times), "C1", lw=1, label=label
        )


def _effective_energy(series: Series, axes: Axes) -> None:
    axes.set(xlabel="T", ylabel=f"energy at multiplicity {series.multiplicity}")
    _series_points(axes, series, "energy")
    bounds = [(point.T, point.energy_bound) for point in series.points if point.energy_bound is not None]
    if bounds:
        axes.plot(*zip(*bounds, strict=True), "^", color="C0", label="lower bound")
    if fit := series.constant:
        band(axes, fit.constant, "C1", f"constant fit {show(fit.constant)}")


def _series_points(axes: Axes, series: Series, quantity: str) -> None:
    whole_numbers(axes)
    unfitted: dict[str, Any] = {"markerfacecolor": "white", "label": "not fitted"}
    for fitted, style in ((True, {}), (False, unfitted)):
        chosen = [point for point in series.points if point.energy is not None and point.fitted == fitted]
        points(axes, [p.T for p in chosen], [getattr(p, quantity) for p in chosen], color="C0", **style)


def _dispersion(dispersion: Dispersion, axes: Axes) -> None:
    fit = dispersion.fit
    axes.set(xlabel="p²", ylabel="E²")
    for L in sorted({ratio.L for ratio in dispersion.ratios}):
        chosen = [n for n, ratio in enumerate(dispersion.ratios) if ratio.L == L and ratio.energy is not None]
        squares = [analysed(energy**2) for n in chosen if (energy := fit.energies[n]) is not None]
        points(axes, [fit.momenta_squared[n] for n in chosen], squares, label=f"L = {L}")
    x = np.array([0, 1.1 * max(fit.momenta_squared) or 1])
    axes.plot(x, fit.fixed.mass_squared.value + x, "k--", lw=1, label="M² + p²")
    if (free := fit.free) and free.slope is not None:
        axes.plot(
            x, free.mass_squared.value + free.slope.value * x, "k", lw=1, label=f"M² + {show(free.slope)} p²"
        )
