"""The spectrum of a scan that has a continuum limit."""

from dataclasses import replace

from glueball._action import labels
from glueball._continuum.output.tables import VOLUME, named_tables
from glueball._continuum.spins import Glueball
from glueball._display.table import Table
from glueball._report.results import Results

_LARGEST_ERROR = 0.1  # relative, of an excited state that is shown


def glueball_table(report: Results) -> Table | None:
    """The glueballs by spin, or the irreps if only the flow gives a scale, less the uncertain excitations."""
    whole = report._continuum if report._continuum.glueballs else report._continuum.of_t0
    if not whole.limits:
        return None
    glueballs = tuple(filter(_is_certain, report._continuum.glueballs))
    shown = replace(whole, glueballs=glueballs, limits=tuple(one for one in whole.limits if one.state == 0))
    table = named_tables(shown)["spins" if glueballs else "continuum"]
    actions = (point.action for limit in whole.limits for point in limit.points)
    remarks = [f"The fits use {labels(actions)}.", VOLUME]
    if any(one.tentative for one in glueballs):
        remarks.append("A spin with ? is tentative.")
    if hidden := len(whole.glueballs if glueballs else whole.limits) - len(table.rows):
        remarks.append(f"The details add the less certain excited states ({hidden}).")
    # What the report notes of each lattice's own GeV does not hold for these.
    return table.noted(*report._study.analysis.notes, *report._continuum.notes, " ".join(remarks))


def _is_certain(glueball: Glueball) -> bool:
    return glueball.state == 0 or (
        glueball.reason is None and glueball.error < _LARGEST_ERROR * glueball.value
    )
