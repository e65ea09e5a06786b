"""The effective masses of the standard method."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from matplotlib.axes import Axes

from glueball._display.canvas import Plot, band, points, whole_numbers
from glueball._methods.variational.levels import Level
from glueball._statistics.notation import with_systematic


def level_plots(levels: Sequence[Level]) -> Iterator[Plot]:
    with_signal = (level for level in levels if level.effective)
    for (L, T, sector), states in groupby(with_signal, lambda level: (level.L, level.T, level.sector)):
        yield Plot("Effective mass", f"{sector}, L = {L}, T = {T}", partial(_effective_mass, list(states)))


def _effective_mass(levels: Sequence[Level], axes: Axes) -> None:
    axes.set(xlabel="t", ylabel="effective energy between t and t + 1")
    whole_numbers(axes)
    axes.margins(0.1)
    for level in levels:
        color = f"C{level.state}"
        label = f"state {level.state}" + (
            "" if level.energy is None else f": {with_systematic(level.energy, level.systematic)}"
        )
        points(axes, range(len(level.effective)), level.effective, color=color, label=label)
        if level.energy is not None:
            band(axes, level.energy, color)
