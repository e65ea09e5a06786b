"""The census as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from glueball._display.columns import Column, tabulate
from glueball._display.marks import marked
from glueball._display.table import Table
from glueball._fits.tables import agreement_notes
from glueball._fits.window import is_resolved
from glueball._methods.census.analysis.counts import Count
from glueball._statistics.notation import rounded_up

APPROXIMATE = (
    "The census is approximate. Its [ ] is from the scatter of c and the standard energies' windows."
)


def _no_count(count: Count) -> str | None:
    if count.states_bound:
        return marked(f"no signal, < {float(rounded_up(count.states_bound)):g}", count.doubts)
    return None if is_resolved(count.force_squared) else "no signal"


_STATES = Column("states", systematic="states_systematic", missing=_no_count)
_ENERGY = Column("energy", systematic="energy_systematic", above="energy_bound")
_STANDARD = Column("standard", "standard_energy", "standard_energy_systematic")
_FORCE = Column("J", "force_squared")
_C = Column("c", lambda row: row.c if row.c is None or is_resolved(row.force_squared) else "no signal")


def surveys(counts: Sequence[Count]) -> Iterator[list[Count]]:
    """The counts that came from one set of sweeps."""
    return (list(group) for _, group in groupby(counts, lambda count: id(count.calibrators[0].force_squared)))


def census_tables(counts: Sequence[Count]) -> Iterator[Table]:
    for group in surveys(counts):
        first = group[0]
        place = f"L = {first.L}, slab = {first.slab}"
        bounded = any(count.states is None and count.states_bound for count in group)
        notes = [
            APPROXIMATE,
            "states counts at the standard energy, and heavier states add a part of one each.",
            *(["With no signal, < marks the most states that the force allows."] * bounded),
            "explained is the part of the squared force J that the best operator accounts for.",
            "energy holds if the sector has a single multiplet. > marks a bound on all of its states.",
            *agreement_notes(count.agreement for count in group),
        ]
        title = f"Census (approximate), {place}, from {first.rings} rings"
        yield tabulate(title, group, ["sector", _STATES, "explained", _ENERGY, _STANDARD, _FORCE], notes)
        scatters = " or ".join(sorted({f"{one.scatter:.0%}" for one in group if one.scatter is not None}))
        notes = [f"The scatter of c is taken as {scatters}."] if scatters else []
        title = f"Calibration of the census, {place}"
        yield replace(tabulate(title, first.calibrators, ["sector", _C, _STANDARD, _FORCE], notes), L=first.L)


def census_answer(counts: Sequence[Count]) -> Iterator[Table]:
    """For the first screen: the counts that have a signal."""
    if counted := [count for count in counts if count.states is not None]:
        energy = replace(_STANDARD, heading="at the energy")
        note = "The census's energies above hold if the sector has a single multiplet."
        yield tabulate("Approximate counts", counted, ["sector", "L", "slab", _STATES, energy], [note])
    elif counts:
        yield Table("Approximate counts", notes=["The census has no count in any sector."])
