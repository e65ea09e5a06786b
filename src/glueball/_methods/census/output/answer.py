"""The census on a report's first screen: the counts that have a signal."""

from collections.abc import Iterator, Sequence

from glueball._display.marks import with_marks
from glueball._display.table import Table
from glueball._methods.census.analysis.counts import Count
from glueball._statistics.notation import with_systematic


def census_answer(counts: Sequence[Count]) -> Iterator[Table]:
    if counted := [count for count in counts if count.states is not None]:
        rows = [
            [
                *(count.sector, str(count.L), str(count.slab)),
                with_systematic(count.states, count.states_systematic),
                with_systematic(count.standard_energy, count.standard_energy_systematic),
            ]
            for count in counted
        ]
        note = "The census's energies above hold if the sector has a single multiplet."
        table = Table("Approximate counts", ["sector", "L", "slab", "states", "at the energy"], rows, [note])
        yield with_marks(table, [count.doubts for count in counted])
    elif counts:
        yield Table("Approximate counts", notes=["The census has no count in any sector."])
