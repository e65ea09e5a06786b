"""Plots of the samples behind the ratios. They are binned, so their size does not grow with the run."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from glueball._display.canvas import Plot, whole_numbers
from glueball._interface.stored import StoredRun
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.replicas import Replicas, gather_replicas
from glueball._methods.ratios.samples import RatioSamples, stored_ratios

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BLOCKS = 150
_WEIGHT_BINS = 60


def sample_plots(runs: Sequence[StoredRun], ratios: Sequence[Ratio]) -> Iterator[Plot]:
    doubts = {(ratio.L, ratio.T, ratio.sector): ratio.doubts for ratio in ratios}
    for replicas in gather_replicas(runs):
        L, T, sector = place = replicas.L, replicas.T, replicas.sector.name
        subject = f"{sector}, L = {L}, T = {T}"
        yield Plot("Monte Carlo history", subject, partial(_history, replicas), doubts[place], L, sector)
    lattices: dict[tuple[int, int], list[RatioSamples]] = {}
    for run in runs:
        for T, samples in stored_ratios(run).items():
            lattices.setdefault((run.L, T), []).append(samples)
    for (L, T), all_samples in lattices.items():
        yield Plot("Spread of the weights", f"L = {L}, T = {T}", partial(_weights, all_samples), L=L)


def _history(replicas: Replicas, axes: Axes) -> None:
    values = replicas.history(replicas.best)
    size = math.ceil(len(values) / _MOST_BLOCKS)
    starts = np.arange(0, len(values), size)
    ends = np.append(starts[1:], len(values))
    sums = np.add.reduceat(values, starts)
    if size > 1:
        # Block means alone would hide the rare large sample that this plot is there to show.
        low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        axes.fill_between(ends, low, high, step="mid", color="C0", alpha=0.2, lw=0, label="range")
    axes.plot(
        ends,
        sums / (ends - starts),
        "C0.-",
        lw=0.6,
        ms=2,
        label=f"means of {size}" if size > 1 else "samples",
    )
    axes.plot(ends, sums.cumsum() / ends, "C1", label="running mean")
    axes.set(xlabel="configuration", ylabel="Z(sector) / Z")
    whole_numbers(axes)


def _weights(all_samples: Sequence[RatioSamples], axes: Axes) -> None:
    families = [weights for samples in all_samples for weights in samples.log_weights]
    for label, legs in (("first leg", slice(1)), ("further legs", slice(1, None))):
        values = np.concatenate([weights[:, legs].ravel() for weights in families])
        values = values[np.isfinite(values)].astype(float)
        if values.size:
            axes.stairs(*np.histogram(values, _WEIGHT_BINS), label=f"{label}: width {values.std():.2g}")
    axes.set(xlabel="ln(weight) of one leg", ylabel="legs", yscale="log")
