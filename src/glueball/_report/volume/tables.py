"""The dependence on the volume as tables, and as a line of the first screen."""

from collections.abc import Iterator, Sequence

from glueball._display.columns import Column, systematic_note, tabulate
from glueball._display.marks import marked
from glueball._display.table import Table
from glueball._report.results import Results
from glueball._report.volume.boxes import BoxMass, box_masses

_COMPARISONS = {
    "pair": "pair is the sector's lowest pair of flux loops.",
    "two loops": "two loops is twice the loop's energy: a state of A1++ or E++ near it mixes with a pair.",
}
_METHOD = Column("method", titled=True)
_ONE_SIGMA = "Every row takes sigma from the same box, the largest that gives it."


def volume_tables(part: Results) -> Iterator[Table]:
    if masses := box_masses(part):
        yield _masses(masses, part.theory, part._continuum.unit.words.mass)
        yield _shifts([one for one in masses if one.shift], part.theory)


def with_largest_shift(table: Table, part: Results, name_beta: bool) -> Table:
    """A note on the lowest state that moves by the most errors."""
    if not (shifts := [(one.shift, one) for one in box_masses(part) if one.shift and one.state == 0]):
        return table
    shift, one = max(shifts, key=lambda pair: pair[0].distance)
    where = f" at {part._coupling}" if name_beta else ""
    distance = marked(f"{shift.distance:.1f}", shift.doubts)
    note = (
        f"Of the lowest states{where}, {one.sector} moves most between its two largest boxes: by "
        f"{distance} total errors, from L = {shift.from_L} to {one.L}."
    )
    return table.noted(note, doubts=shift.doubts)


def _masses(masses: Sequence[BoxMass], theory: str, scaled: str) -> Table:
    columns = (
        Column("sector", lambda one: "two loops" if one.kind == "two loops" else one.sector),
        Column("state", lambda one: "pair" if one.kind == "pair" else one.state),
        *(_METHOD, "L", Column("T", titled=True)),
        Column("L sqrt(sigma)", "length", format=".2f", note=_ONE_SIGMA, optional=True),
        Column("mass", systematic="systematic"),
        Column(scaled, "scaled.scaled", "scaled.systematic", doubts="scaled.doubts", optional=True),
    )
    notes = [text for kind, text in _COMPARISONS.items() if any(one.kind == kind for one in masses)]
    return tabulate(f"Masses against L: {theory}", masses, columns, [*systematic_note(masses), *notes])


def _shifts(moved: Sequence[BoxMass], theory: str) -> Table:
    columns = (
        *("sector", "state", _METHOD),
        Column("L", lambda one: f"{one.shift.from_L} to {one.L}"),
        Column("change", "shift.difference", doubts="shift.doubts"),
        Column("errors", "shift.statistical_distance", format=".1f", doubts="shift.doubts"),
        Column("with [ ]", "shift.distance", format=".1f", doubts="shift.doubts"),
    )
    note = "States are matched by their number, which a pair of flux loops can shift in a small box."
    return tabulate(f"Between the two largest boxes: {theory}", moved, columns, [note])
