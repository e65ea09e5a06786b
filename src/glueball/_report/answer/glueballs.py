"""The spectrum of a scan that has a continuum limit."""

import re
from dataclasses import replace

from glueball._continuum.output.tables import named_tables
from glueball._display.table import Table
from glueball._interface.reporter import Results

_LARGEST_ERROR = 0.1  # relative, of an excited state that is shown
_VOLUME = "No error covers the finite volume."
_LATTICE_UNITS = re.compile(r"\b(GeV|fm)\b")
_MISSING_EXCITATION = re.compile(r"No continuum value \w+ state [1-9]")


def glueball_table(report: Results) -> Table | None:
    """The glueballs by spin, or the irreps if only the flow gives a scale, less the uncertain excitations."""
    continuum = report._continuum if report.spins else report._continuum.of_t0
    if not continuum.limits:
        return None
    table = named_tables(continuum)["spins" if report.spins else "continuum"]
    if report.spins:
        shown = [
            one.state == 0 or (one.reason is None and one.error < _LARGEST_ERROR * one.value)
            for one in report.spins
        ]
    else:
        shown = [one.state == 0 for one in continuum.limits]
    betas = sorted({point.beta for limit in continuum.limits for point in limit.points})
    remarks = [f"The fits use beta = {', '.join(f'{beta:g}' for beta in betas)}.", _VOLUME]
    if any(one.tentative and is_shown for one, is_shown in zip(report.spins, shown, strict=False)):
        remarks.append("A spin with ? is tentative.")
    if not all(shown):
        remarks.append(f"The details add the less certain excited states ({shown.count(False)}).")
    notes = [note for note in (*table.notes, *report.notes) if _leads(note, report)]
    rows = [row for row, is_shown in zip(table.rows, shown, strict=True) if is_shown]
    return replace(table, rows=rows, notes=[*notes, " ".join(remarks)])


def _leads(note: str, report: Results) -> bool:
    """The details keep the reasons for a spin or a missing excitation, and each lattice's own GeV."""
    if note in report._study.analysis.notes:
        return True
    return not (
        note == _VOLUME
        or _MISSING_EXCITATION.match(note)
        or any(one.reason in note for one in report.spins if one.reason)
        or (_LATTICE_UNITS.search(note) and any(note in part.notes for part in report.parts))
    )
