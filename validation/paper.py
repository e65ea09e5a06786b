"""Our finished rows of Table 2 and their fits, and the paper's figures with both sets of points.

python validation/paper.py FIGURE.png
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from pyerrors import Obs

import glueball
from glueball._display.canvas import Plot, band, panels, points, whole_numbers
from glueball._fits.decay import effective_energy, energy_bound
from glueball._fits.scale import Scale
from glueball._fits.series import Series, fit_series
from glueball._fits.table.fit import SeriesKey, fit_table
from glueball._fits.window import is_resolved
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.samples import ratio_samples, stored_limit
from glueball._statistics.linear import analysed
from glueball._statistics.notation import rounded_down, rounded_up, show
from glueball._store.reader import read_folder

HERE, TMIN = Path(__file__).parents[1] / "studies" / "paper", 5
ROWS = {"A1": 4, "A2": 5, "A3": 6, "A4": 8, "A5": 12, "B3": 6, "orthogonal": 6}  # with their T
MOMENTA = {"p=1,0,0 C=+": 1, "p=2,0,0 C=+": 2}
FIRST_MOMENTUM = SeriesKey(L=8, n=1)

Results = dict[SeriesKey, Series]
# Each source has a colour, and a shift along the axis that keeps its points apart from the other's.
Sources = list[tuple[str, Results, str, float]]


def is_finished(name: str, T: int) -> bool:
    """A run is judged only once its budget is spent."""
    if not (HERE / name).exists():
        return False
    folder = read_folder(HERE / name)
    samples, budget = ratio_samples(folder, T), stored_limit(folder, T) or 1
    if (done := len(samples.configs) if samples else 0) < budget:
        print(f"{name} is left out, with {done} of its {budget} configurations.")
    return done >= budget


def print_row(path: Path) -> None:
    report = glueball.report(path)
    share = next(ratio for ratio in report.ratios if ratio.sector == ratio.vacuum)
    hours = report.core_seconds / 3600
    print(f"{path.name}: {share.configs} configurations, {hours:.1f} core-hours, share {show(share.ratio)}")
    for ratio in report.ratios:
        if ratio is not share:
            neglected = ""
            if ratio.is_subtracted:
                neglected = f", which neglects < {rounded_up(ratio.subtraction.neglected)}"
            print(f"  {ratio.sector}: {show(ratio.ratio)} of Z{neglected}; plain {show(ratio.plain)}")
            print(f"  over the vacuum sector {with_energy(ratio.over_vacuum, ratio.T)}")
            if ratio.is_subtracted:
                print(f"  plainly {with_energy(analysed(ratio.plain / share.ratio), ratio.T)}")


def with_energy(ratio: Obs, T: int) -> str:
    if is_resolved(ratio):
        return f"{show(ratio)}, E {show(effective_energy(ratio, T))}"
    return f"{show(ratio)}, E > {rounded_down(energy_bound(ratio, T))}"


def as_series(ratios: tuple[Ratio, ...]) -> Results:
    groups: dict[SeriesKey, list[Ratio]] = {}
    for ratio in ratios:
        if ratio.sector in MOMENTA:
            groups.setdefault(SeriesKey(ratio.L, MOMENTA[ratio.sector]), []).append(ratio)
    return {
        key: fit_series(
            [ratio.T for ratio in group],
            [ratio.over_vacuum for ratio in group],
            momentum_squared=Scale().momentum_squared([key.n], key.L),
            tmin=TMIN,
        )
        for key, group in groups.items()
    }


def against_time(sources: Sources, quantity: str, axes: Axes) -> None:
    whole_numbers(axes)
    for name, results, colour, shift in sources:
        series = results[FIRST_MOMENTUM]
        resolved = [point for point in series.points if point.energy is not None]
        values = [getattr(point, quantity) for point in resolved]
        points(axes, [point.T + shift for point in resolved], values, color=colour, label=name)
        for point in series.points:
            if (bound := point.energy_bound) is not None:
                value, marker = (np.exp(-bound * point.T), "v") if quantity == "ratio" else (bound, "^")
                axes.plot(point.T + shift, value, marker, color=colour)
        if quantity == "energy" and (energy := series.points[-1].energy) is not None:
            band(axes, energy, colour)
        if quantity == "ratio" and (fit := series.decay):
            times = np.array([min(fit.times), max(fit.times)])
            axes.plot(times, np.exp(fit.log_multiplicity.value - fit.energy.value * times), colour, lw=0.8)
    if quantity == "ratio":
        axes.set(xlabel="T", ylabel="Z(p,+) / Z(0,+)", yscale="log")
    else:
        axes.set(xlabel="T", ylabel="E at multiplicity 1")


def against_momentum(sources: Sources, axes: Axes) -> None:
    axes.set(xlabel="p²", ylabel="E²")
    for name, results, colour, shift in sources:
        longest = [(series.momentum_squared + shift / 8, series.points[-1]) for series in results.values()]
        squares = [(x, analysed(point.energy**2)) for x, point in longest if point.energy is not None]
        points(axes, [x for x, _ in squares], [square for _, square in squares], color=colour, label=name)
        for x, point in longest:
            if point.energy_bound is not None:
                axes.plot(x, point.energy_bound**2, "^", color=colour)
        if (mass := results[FIRST_MOMENTUM].points[-1].mass) is not None:
            axes.axline((0, mass.value**2), slope=1, color=colour, ls="--", lw=0.8)


def main(figure: str) -> None:
    rows = [HERE / name for name, T in ROWS.items() if is_finished(name, T)]
    for path in rows:
        print_row(path)
    report = glueball.report(rows, tmin=TMIN)
    print(f"\n{report}")
    published = fit_table(HERE / "published.csv", TMIN, 5.7).series
    sources = [("the paper", published, "C1", -0.08), ("ours", as_series(report.ratios), "C0", 0.08)]
    plots = [
        Plot("", "L = 8, with the fit to T ≥ 5", partial(against_time, sources, "ratio")),
        Plot("", "L = 8; each band is from the longest T", partial(against_time, sources, "energy")),
        Plot("", "The longest T of each L, with M² + p² from L = 8", partial(against_momentum, sources)),
    ]
    panels(plots).savefig(figure, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
