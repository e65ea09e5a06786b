"""The effective masses of the standard method."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.axes import Axes

from glueball._display.canvas import Plot, band, points, whole_numbers
from glueball._display.marks import marked
from glueball._methods.variational.levels import Level
from glueball._statistics.doubts import doubts_of
from glueball._statistics.notation import with_systematic


def level_plots(levels: Sequence[Level], pairs: Sequence[Level]) -> Iterator[Plot]:
    subjects: dict[str, list[Level]] = {}
    for level in (*levels, *pairs):
        if level.effective:
            subjects.setdefault(_subject(level), []).append(level)
    for subject, states in subjects.items():
        yield Plot("Effective mass", subject, partial(_effective_mass, states), doubts_of(states))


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
        if level.energy is not None:
            band(axes, level.energy, color)
