"""The dependence on the volume as tables, and as a line of the first screen."""

from collections.abc import Iterator, Sequence

from glueball._display.marks import mark_notes, marked, with_marks
from glueball._display.table import Table, narrowed
from glueball._fits.tables import SYSTEMATIC
from glueball._interface.reporter import Results
from glueball._report.volume.boxes import BoxMass, box_masses
from glueball._statistics.notation import show, with_systematic

_COMPARISONS = {
    "pair": "pair is the sector's lowest pair of flux loops.",
    "two loops": "two loops is twice the loop's energy: a state of A1++ or E++ near it mixes with a pair.",
}


def volume_tables(part: Results) -> Iterator[Table]:
    if masses := box_masses(part):
        yield _masses(masses, part.theory, part._continuum.unit.words.mass)
        yield _shifts(masses, part.theory)


def shift_notes(part: Results, name_beta: bool) -> Iterator[str]:
    """Of the lowest states, the one that moves by the most errors."""
    shifts = [(one.shift, one) for one in box_masses(part) if one.shift and one.state == 0]
    if shifts:
        shift, one = max(shifts, key=lambda pair: pair[0].distance)
        where = f" at beta = {part.beta:g}" if name_beta else ""
        distance = marked(f"{shift.distance:.1f}", shift.doubts)
        yield (
            f"Of the lowest states{where}, {one.sector} moves most between its two largest boxes: by "
            f"{distance} total errors, from L = {shift.from_L} to {one.L}."
        )
        yield from mark_notes(shift.doubts)


def _masses(masses: Sequence[BoxMass], theory: str, scaled: str) -> Table:
    rows = [
        [
            "two loops" if one.kind == "two loops" else one.sector,
            {"state": str(one.state), "pair": "pair", "two loops": "-"}[one.kind],
            *(one.method, str(one.L), str(one.T), "-" if one.length is None else f"{one.length:.2f}"),
            with_systematic(one.mass, one.systematic),
            with_systematic(one.scaled.scaled, one.scaled.systematic) if one.scaled else "-",
        ]
        for one in masses
    ]
    notes = [SYSTEMATIC] * any(one.systematic is not None for one in masses)
    notes += [text for kind, text in _COMPARISONS.items() if any(one.kind == kind for one in masses)]
    notes += ["Every row takes sigma from the same box, the largest that gives it."] * any(
        one.length for one in masses
    )
    headings = ["sector", "state", "method", "L", "T", "L sqrt(sigma)", "mass", scaled]
    table = Table(f"Masses against L: {theory}", headings, rows, notes)
    table = with_marks(table, [one.doubts for one in masses], ["mass"])
    table = with_marks(table, [one.scaled.doubts if one.scaled else () for one in masses], headings[-1:])
    return narrowed(table, ["T", "method"])


def _shifts(masses: Sequence[BoxMass], theory: str) -> Table:
    moved = [(one, one.shift) for one in masses if one.shift]
    rows = [
        [
            *(one.sector, str(one.state), one.method, f"{shift.from_L} to {one.L}", show(shift.difference)),
            *(f"{shift.statistical_distance:.1f}", f"{shift.distance:.1f}"),
        ]
        for one, shift in moved
    ]
    headings = ["sector", "state", "method", "L", "change", "errors", "with [ ]"]
    note = "States are matched by their number, which a pair of flux loops can shift in a small box."
    table = Table(f"Between the two largest boxes: {theory}", headings, rows, [note])
    return narrowed(with_marks(table, [shift.doubts for _, shift in moved], headings[-3:]), ["method"])
