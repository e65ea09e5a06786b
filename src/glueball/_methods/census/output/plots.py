"""The counts of the census, each beside the part of it that the best operator explains."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from glueball._display.canvas import Plot, plain, points
from glueball._methods.census.analysis.counts import Count
from glueball._methods.census.output.tables import surveys
from glueball._statistics.doubts import doubts_of
from glueball._statistics.linear import analysed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIDE_BY_SIDE = 0.15
_MOST_UPRIGHT_CHARACTERS = 48


def census_plots(counts: Sequence[Count]) -> Iterator[Plot]:
    for group in surveys(counts):
        if counted := [count for count in group if count.states is not None]:
            subject = f"approximate counts, L = {group[0].L}, slab = {group[0].slab}"
            yield Plot("Census", subject, partial(_counts, counted), doubts_of(counted), group[0].L)


def _counts(counts: Sequence[Count], axes: Axes) -> None:
    highest = 2.0
    for x, count in enumerate(counts):
        assert count.states is not None
        total = math.hypot(count.states.dvalue, count.states_systematic or 0)
        highest = max(highest, count.states.value + total)
        labels = ["states", "with the systematic", "explained"] if x == 0 else [None] * 3
        points(axes, [x], [count.states], doubted=bool(count.doubts), color="C0", label=labels[0])
        axes.errorbar(x, count.states.value, total, color="C0", alpha=0.3, lw=4, label=labels[1])
        if count.explained is not None:
            known = analysed(count.states * count.explained)
            points(
                axes, [x + _SIDE_BY_SIDE], [known], doubted=bool(count.doubts), color="C1", label=labels[2]
            )
    axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.grid(axis="y", lw=0.5)
    names = [plain(count.sector) for count in counts]
    crowded = len(names) * max(map(len, names)) > _MOST_UPRIGHT_CHARACTERS
    axes.set_xticks(range(len(names)), names, rotation=90 * crowded, fontsize=7 if crowded else 9)
    axes.set(xlim=(-0.6, len(names) - 0.4), ylabel="states at the standard energy")
    axes.set_ylim(min(0, axes.get_ylim()[0]), 1.1 * highest)
    if crowded:
        axes.figure.set_layout_engine("constrained")  # type: ignore[union-attr]
