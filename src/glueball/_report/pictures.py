"""A report's plots, and finding one by its name."""

import re

from matplotlib.figure import Figure

from glueball._display.canvas import Plot, panels
from glueball._errors import GlueballError
from glueball._interface.reporter import Results
from glueball._interface.stored import Study
from glueball._methods import METHODS
from glueball._report.spectrum import spectrum_plots


def all_plots(report: Results, study: Study) -> list[Plot]:
    own = [plot for method in METHODS for plot in method.reporter().plots(report, study)]
    return [*spectrum_plots(report), *own]


def plot_names(report: Results, study: Study) -> tuple[str, ...]:
    return tuple(dict.fromkeys(plot.kind.lower() for plot in all_plots(report, study)))


def named_figure(report: Results, study: Study, name: str, sector: str | None) -> Figure:
    """Any words of a name will do, if no other name has them too."""
    names, wanted = plot_names(report, study), _words(str(name))
    matches = [known for known in names if wanted == _words(known)] or [
        known for known in names if wanted and wanted <= _words(known)
    ]
    if len(matches) != 1:
        choices = ", ".join(map(repr, matches or names)) or "none, since they have too few samples"
        raise GlueballError(f"{name!r} names no single plot of these folders; the choices are {choices}")
    plots = [plot for plot in all_plots(report, study) if plot.kind.lower() == matches[0]]
    chosen = [plot for plot in plots if sector is None or plot.subject.startswith(f"{sector}, L = ")]
    if not chosen:
        subjects = "; ".join(plot.subject for plot in plots)
        raise GlueballError(f"the plot {matches[0]!r} has no panel for {sector!r}, only for {subjects}")
    return panels(chosen)


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.lower()))
