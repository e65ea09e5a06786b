"""The energy along the flow, and the history of the topological charge."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from glueball._display.canvas import Plot
from glueball._display.marks import marked
from glueball._methods.flow.analysis import FlowResult
from glueball._statistics.notation import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 400  # of a history, unless one chain has more


def flow_plots(results: Iterable[FlowResult]) -> Iterator[Plot]:
    for result in results:
        yield Plot("Flow", result.place, partial(_energy, result), result.doubts, result.L)
        yield Plot("Topological charge", result.place, partial(_history, result), result.doubts, result.L)


def _energy(result: FlowResult, axes: Axes) -> None:
    times = np.linspace(result.folders[0].curves.times[0], result.time, 60)
    axes.set(xlabel="$t/a^2$", ylabel=r"$t^2 \langle E \rangle$")
    axes.plot(times, [result.mean_energy(time) for time in times])
    axes.axhline(result.reference, color="grey", lw=0.8, ls="--")
    if result.t0 is not None:
        label = f"$t_0/a^2$ = {marked(show(result.t0), result.doubts)}"
        axes.errorbar(result.t0.value, result.reference, xerr=result.t0.dvalue, fmt="o", ms=4, label=label)


def _history(result: FlowResult, axes: Axes) -> None:
    time = result.quoted_time
    chains = [(n % 2, chain) for own in result.folders for n, chain in enumerate(own.curves.charge(time))]
    position = 0
    for n, (hot, chain) in enumerate(chains):
        if position >= _MOST_POINTS:
            break
        label = ("hot start" if hot else "cold start") if n < 2 and not result.of_files else None
        axes.plot(position + np.arange(len(chain)), chain, ".-", color=f"C{hot}", lw=0.5, ms=2, label=label)
        position += len(chain)
    shown = f", first {position} of {result.configurations}" if position < result.configurations else ""
    xlabel = "file" if result.of_files else "measurement, chain after chain"
    axes.set(xlabel=xlabel + shown, ylabel=f"Q at $t/a^2$ = {time:.3g}\n(MILC and GLU give \N{MINUS SIGN}Q)")
    axes.set_ylim(-(reach := max(1.2, *np.abs(axes.get_ylim()))), reach)
    axes.locator_params("y", integer=True)
    axes.grid(axis="y", lw=0.3)
