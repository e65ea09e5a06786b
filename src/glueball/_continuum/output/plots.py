"""Each extrapolation, and the spectrum by J^PC beside the published one."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from glueball._continuum.analysis import Continuum
from glueball._continuum.estimate import Estimate, mixed
from glueball._continuum.limits import ContinuumValue, Limit
from glueball._continuum.published import R0_SQRT_SIGMA, SPECTRA, SQRT_SIGMA_GEV, THEIR_SCALE, credit
from glueball._continuum.spins import Glueball
from glueball._display.canvas import Plot
from glueball._display.marks import marked
from glueball._fits.scale import R0_FM
from glueball._statistics.notation import with_error

_RATIO = r"$M/\sqrt{\sigma}$"
_BAND_POINTS = 13
_BESIDE, _PLACES = 0.15, 4
_LARGEST_ERROR = 0.25  # relative: one such bar would set the scale of the whole spectrum


def continuum_plots(continuum: Continuum) -> Iterator[Plot]:
    group = f"SU({continuum.colours})"
    if shown := [one for one in continuum.glueballs if one.jpc and one.error < _LARGEST_ERROR * one.value]:
        doubts = [doubt for one in shown for doubt in one.doubts]
        yield Plot("Continuum spectrum", group, partial(_spectrum, shown, continuum.colours), doubts)
    for limit in continuum.limits:
        excited = f", state {limit.state}" if limit.state else ""
        yield Plot(
            "Continuum", f"{limit.sector}, {group}{excited}", partial(_extrapolation, limit), limit.doubts
        )


def _extrapolation(limit: Limit, axes: Axes) -> None:
    sigmas = [point.tension.sqrt_sigma.value**2 for point in limit.points]
    grid = np.linspace(0, 1.06 * max(sigmas), _BAND_POINTS)
    heights = [mixed([1, x], [limit._line.intercept, limit._line.slope]) for x in grid]
    middle, width = np.array([(height.value, height.error) for height in heights]).T
    axes.fill_between(grid, middle - width, middle + width, color="C0", alpha=0.15, lw=0)
    axes.plot(grid, middle, color="C0", lw=0.8, label=rf"$\chi^2$/dof = {limit.chi2_dof:.1f}")
    for x, point in zip(sigmas, limit.points, strict=True):
        _point(axes, x, point._estimate, "C0", "x" if point.doubts else "o")
    marker = "x" if limit.doubts else "s"
    _point(axes, 0, limit, "black", marker)
    label = f"continuum: {marked(with_error(limit.value, limit.error), limit.doubts)}"
    axes.plot([], [], marker, color="black", markersize=4, label=label)
    axes.set(xlabel=r"$a^2\sigma$", ylabel=_RATIO, xlim=(-0.04 * grid[-1], grid[-1]))


def _spectrum(glueballs: Sequence[Glueball], colours: int, axes: Axes) -> None:
    published = SPECTRA[colours]
    names = {one.jpc or "" for one in glueballs} | {jpc for jpc, _ in published}
    columns = sorted(names, key=lambda jpc: jpc[::-1])
    for one in glueballs:
        # The bars of a column's states may overlap in height, so each has its own place.
        x = columns.index(one.jpc or "") + _BESIDE * (1 - one.state % _PLACES)
        _point(axes, x, one, "C0", "x" if one.doubts else "o", hollow=one.tentative)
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
    axes.plot([], [], "D", color="C3", markersize=3, label=credit(colours))
    for place in range(1, len(columns)):
        if columns[place][1:] != columns[place - 1][1:]:
            axes.axvline(place - 0.5, color="0.85", lw=0.6)
    labels = [f"${jpc[0]}^{{{''.join(f'{{{sign}}}' for sign in jpc[1:])}}}$" for jpc in columns]
    axes.set_xticks(range(len(columns)), labels, fontsize=9 if len(columns) < 12 else 7)
    axes.set(xlabel="$J^P$" if colours == 2 else "$J^{PC}$", ylabel=_RATIO, xlim=(-0.6, len(columns) - 0.4))
    axes.set_ylim(bottom=0)
    gev = axes.secondary_yaxis("right", (lambda y: y * SQRT_SIGMA_GEV, lambda y: y / SQRT_SIGMA_GEV))  # type: ignore[operator]
    scale = rf"$r_0\sqrt{{\sigma}}$ = {R0_SQRT_SIGMA[0]:.3f}, $r_0$ = {R0_FM} fm"
    gev.set_ylabel(f"$M$ in GeV{'' if colours == 3 else ' by convention'}\n({scale})")
    if colours == 3:
        axes.set_xlabel(f"{axes.get_xlabel()}\n{THEIR_SCALE}", fontsize=8)
    axes.legend(loc="lower right", frameon=True, edgecolor="none", framealpha=1)
    axes.set_title(axes.get_title("left"), loc="left", y=1)
    axes.figure.set_layout_engine("constrained")  # type: ignore[union-attr]


def _point(
    axes: Axes, x: float, y: Estimate | ContinuumValue, color: str, marker: str, hollow: bool = False
) -> None:
    """The caps mark the statistical error, and the whole bar the total."""
    axes.errorbar(x, y.value, y.error, color=color, lw=0.8)
    face, size = "white" if hollow else color, 6 if marker == "x" else 4
    axes.errorbar(
        x, y.value, y.statistical, fmt=marker, color=color, mfc=face, markersize=size, capsize=2, lw=0.8
    )
