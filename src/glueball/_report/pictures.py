"""A report's plots, and finding one by its name."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from glueball._continuum.output.plots import continuum_plots
from glueball._display.canvas import Plot, panels
from glueball._errors import GlueballError
from glueball._report.outline import CONTINUUM, VOLUME, lattice_title
from glueball._report.results import Results
from glueball._report.spectrum import spectrum_plots
from glueball._report.volume.plots import volume_plots

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def all_plots(report: Results) -> list[Plot]:
    plots = [
        *(replace(plot, section=CONTINUUM) for plot in continuum_plots(report._continuum)),
        *(plot for part in report.parts for plot in _plots(part, part is not report)),
    ]
    kinds = [plot.kind for plot in plots]
    return sorted(plots, key=lambda plot: kinds.index(plot.kind)) if len(report.parts) > 1 else plots


def _plots(part: Results, name_beta: bool) -> list[Plot]:
    own = [
        *(replace(plot, section=VOLUME) for plot in volume_plots(part)),
        *(
            replace(plot, section=lattice_title(part, plot.L))
            for reporter in part._reporters
            for plot in reporter.plots()
        ),
    ]
    if name_beta:
        own = [replace(plot, subject=f"{plot.subject}, {part._coupling}") for plot in own]
    return [*(replace(plot, section=lattice_title(part)) for plot in spectrum_plots(part)), *own]


def plot_names(report: Results) -> tuple[str, ...]:
    return tuple(dict.fromkeys(plot.kind.lower() for plot in all_plots(report)))


def named_figure(report: Results, name: str, sector: str | None) -> Figure:
    """Any words of a name will do, if no other name has them too."""
    names, wanted = plot_names(report), _words(str(name))
    matches = [known for known in names if wanted == _words(known)] or [
        known for known in names if wanted and wanted <= _words(known)
    ]
    if len(matches) != 1:
        choices = ", ".join(map(repr, matches or names)) or "none, since they have too few samples"
        raise GlueballError(f"{name!r} names no single plot of these folders; the choices are {choices}")
    plots = [plot for plot in all_plots(report) if plot.kind.lower() == matches[0]]
    chosen = [plot for plot in plots if sector in (None, plot.sector)]
    if not chosen:
        subjects = "; ".join(plot.subject for plot in plots)
        raise GlueballError(f"the plot {matches[0]!r} has no panel for {sector!r}, only for {subjects}")
    return panels(chosen)


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.lower()))
