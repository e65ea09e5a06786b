"""The census as tables."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from glueball._display.marks import marked, with_marks
from glueball._display.table import Table
from glueball._fits.tables import agreement_notes, energy_cell
from glueball._fits.window import is_resolved
from glueball._methods.census.analysis.counts import Count
from glueball._statistics.notation import rounded_up, show, with_systematic

APPROXIMATE = (
    "The census is approximate. Its [ ] is from the scatter of c and the standard energies' windows."
)


def surveys(counts: Sequence[Count]) -> Iterator[list[Count]]:
    """The counts that came from one set of sweeps."""
    return (list(group) for _, group in groupby(counts, lambda count: id(count.calibrators[0].force_squared)))


def census_tables(counts: Sequence[Count]) -> Iterator[Table]:
    for group in surveys(counts):
        first = group[0]
        place = f"L = {first.L}, slab = {first.slab}"
        bounded = any(count.states is None and count.states_bound for count in group)
        table = Table(
            f"Census (approximate), {place}, from {first.rings} rings",
            ["sector", "states", "explained", "energy", "standard", "J"],
            list(map(_row, group)),
            [
                APPROXIMATE,
                "states counts at the standard energy, and heavier states add a part of one each.",
                *(["With no signal, < marks the most states that the force allows."] * bounded),
                "explained is the part of the squared force J that the best operator accounts for.",
                "energy holds if the sector has a single multiplet. > marks a bound on all of its states.",
                *agreement_notes(count.agreement for count in group),
            ],
        )
        yield with_marks(table, [count.doubts for count in group])
        scatters = sorted({f"{count.scatter:.0%}" for count in group if count.scatter is not None})
        table = Table(
            f"Calibration of the census, {place}",
            ["sector", "c", "standard", "J"],
            [
                [
                    r.sector,
                    show(r.c) if r.c is None or is_resolved(r.force_squared) else "no signal",
                    with_systematic(r.standard_energy, r.standard_energy_systematic),
                    show(r.force_squared),
                ]
                for r in first.calibrators
            ],
            [f"The scatter of c is taken as {' or '.join(scatters)}."] if scatters else [],
        )
        yield with_marks(table, [row.doubts for row in first.calibrators])


def states_cell(count: Count) -> str:
    if count.states is not None:
        return with_systematic(count.states, count.states_systematic)
    if count.states_bound:
        return marked(f"no signal, < {float(rounded_up(count.states_bound)):g}", count.doubts)
    return "-" if is_resolved(count.force_squared) else "no signal"


def _row(count: Count) -> list[str]:
    return [
        count.sector,
        states_cell(count),
        show(count.explained),
        energy_cell(
            count.energy, count.energy_bound if count.energy is None else None, count.energy_systematic
        ),
        with_systematic(count.standard_energy, count.standard_energy_systematic),
        show(count.force_squared),
    ]
