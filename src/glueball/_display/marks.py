"""How tables and figures show that a number is in doubt."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from glueball._display.table import Table, is_text_column

MARK = "?"
_EXPLAINED = f"{MARK} marks a number in doubt: "
_MEASURED = r"\d\(\d|^[<>] "


def marked(number: str, doubts: Sequence[str]) -> str:
    return number + MARK if doubts else number


def reasons(doubts: Iterable[str]) -> str:
    """The first clause of each, since the warnings give the evidence and the remedy."""
    return "; ".join(dict.fromkeys(re.split("[:;] ", doubt)[0] for doubt in doubts))


def mark_notes(doubts: Iterable[str]) -> list[str]:
    return [f"{_EXPLAINED}{text}."] if (text := reasons(doubts)) else []


def marked_reasons(note: str) -> list[str]:
    """Those that a note of `mark_notes` names. Any other note names none."""
    return note.removeprefix(_EXPLAINED)[:-1].split("; ") if note.startswith(_EXPLAINED) else []


def with_marks(
    table: Table, doubts: Sequence[Sequence[str]], columns: Sequence[str] = (), also: Sequence[str] = ()
) -> Table:
    """Marks the values with errors, and the bounds, of each row with doubts, and says why in the first note.

    `doubts` has those of each row. With `columns`, the numbers under those headings are marked instead.
    `also` are the doubts of numbers that are marked in its notes.
    """
    chosen = [heading in columns if columns else not is_text_column(heading) for heading in table.headings]
    number = r"\d" if columns else _MEASURED
    rows = [
        [
            marked(cell, own) if is_chosen and re.search(number, cell) else cell
            for cell, is_chosen in zip(row, chosen, strict=True)
        ]
        for row, own in zip(table.rows, doubts, strict=True)
    ]
    explained = mark_notes(one for own in (*doubts, also) for one in own)
    return replace(table, rows=rows, notes=[*explained, *table.notes])
