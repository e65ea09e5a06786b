"""The notes under tables. Those that hold for several are said once."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from glueball._display.marks import mark_notes, troubles
from glueball._display.table import Table

_SHORTEST_CITED = 40  # characters: a shorter note is no longer than a reference to it


class Aside(str):
    """A note that the first screen of a report leaves to the details."""


def all_notes(table: Table) -> list[str]:
    return list(dict.fromkeys([*table.notes, *mark_notes(table.doubts)]))


def said_once(tables: Sequence[Table]) -> list[Table]:
    """A repeated note is numbered where it first stands, and the later tables cite it."""
    counts = Counter(note for table in tables for note in _citable(table))
    numbers: dict[str, int] = {}
    result = []
    for table in tables:
        repeated = [note for note in _citable(table) if counts[note] > 1]
        cited = {note: numbers[note] for note in repeated if note in numbers}
        first = {note: n for n, note in enumerate((t for t in repeated if t not in cited), len(numbers) + 1)}
        numbers |= first
        kept = [note for note in dict.fromkeys([*table.notes, *_single_marks(table)]) if note not in cited]
        result.append(replace(table, notes=kept, doubts=(), numbers=first, cited=sorted(cited.values())))
    return result


def numbered(note: str, table: Table) -> str:
    return f"Note {table.numbers[note]}: {note.removeprefix('Note: ')}" if note in table.numbers else note


def citation(table: Table, form: Callable[[int], str] = str) -> list[str]:
    if len(table.cited) < 2:
        return [f"Note {form(number)} holds here too." for number in table.cited]
    *others, last = map(form, table.cited)
    return [f"Notes {', '.join(others)} and {last} hold here too."]


def _single_marks(table: Table) -> list[str]:
    """Each reason for doubt is a note of its own, since tables share some reasons and not others."""
    return [note for trouble in troubles(table.doubts) for note in mark_notes([trouble])]


def _citable(table: Table) -> list[str]:
    """The sentences of a titled paragraph are its content, and stay."""
    long = [note for note in table.notes if table.rows and len(note) >= _SHORTEST_CITED]
    return list(dict.fromkeys([*long, *_single_marks(table)]))
