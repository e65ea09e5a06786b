"""Notes that hold for several tables, said once."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from glueball._display.marks import mark_notes, marked_reasons
from glueball._display.table import Table

_SHORTEST_CITED = 40  # characters: a shorter note is no longer than a reference to it


def said_once(tables: Sequence[Table]) -> list[Table]:
    """A repeated note is numbered where it first stands, and the later tables cite it."""
    notes = [_single_notes(table) for table in tables]
    counts = Counter(note for table, own in zip(tables, notes, strict=True) for note in _citable(table, own))
    numbers: dict[str, int] = {}
    result = []
    for table, own in zip(tables, notes, strict=True):
        repeated = [note for note in _citable(table, own) if counts[note] > 1]
        cited = {note: numbers[note] for note in repeated if note in numbers}
        first = {note: n for n, note in enumerate((t for t in repeated if t not in cited), len(numbers) + 1)}
        numbers |= first
        kept = [note for note in own if note not in cited]
        result.append(replace(table, notes=kept, numbers=first, cited=sorted(cited.values())))
    return result


def _citable(table: Table, notes: Sequence[str]) -> list[str]:
    """The sentences of a titled paragraph are its content, and stay."""
    return [note for note in notes if marked_reasons(note) or (table.rows and len(note) >= _SHORTEST_CITED)]


def _single_notes(table: Table) -> list[str]:
    """Each reason for doubt is a note of its own, since tables share some reasons and not others."""
    split = ([mark_notes([why])[0] for why in marked_reasons(note)] or [note] for note in table.notes)
    return list(dict.fromkeys(note for own in split for note in own))


def numbered(note: str, table: Table) -> str:
    return f"Note {table.numbers[note]}: {note.removeprefix('Note: ')}" if note in table.numbers else note


def citation(table: Table, form: Callable[[int], str] = str) -> list[str]:
    if len(table.cited) < 2:
        return [f"Note {form(number)} holds here too." for number in table.cited]
    *others, last = map(form, table.cited)
    return [f"Notes {', '.join(others)} and {last} hold here too."]
