"""A table as plain text, which the terminal and the HTML page both render."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self


@dataclass(frozen=True)
class Table:
    """A column headed "sector" holds the user's text, and may wrap. Without rows it is a titled paragraph.

    `doubts` are those of its marked numbers, and a note names them. `L` is the box that it is about, if one.
    `numbers` has those of its notes that later tables cite, and `cited` the earlier notes that hold here too.
    """

    title: str
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    doubts: Sequence[str] = ()
    L: int | None = None
    numbers: Mapping[str, int] = field(default_factory=dict)
    cited: Sequence[int] = ()

    def noted(self, *notes: str, doubts: Sequence[str] = ()) -> Self:
        """With further notes, and the `doubts` of the numbers that are marked in them."""
        return replace(self, notes=[*self.notes, *notes], doubts=[*self.doubts, *doubts])


def is_text_column(heading: str) -> bool:
    return heading in ("sector", "method", "operator")


def without_columns(table: Table, headings: Iterable[str]) -> Table:
    dropped = set(headings)
    kept = [n for n, heading in enumerate(table.headings) if heading not in dropped]
    head, *rows = ([row[n] for n in kept] for row in (table.headings, *table.rows))
    return replace(table, headings=head, rows=rows)


def without_repeated_masses(table: Table) -> Table:
    """At rest a mass is the energy, and showing both would not fit 80 columns."""
    rows = (dict(zip(table.headings, row, strict=True)) for row in table.rows)
    repeated = all(row.get("mass", "-") in ("-", row["energy"]) for row in rows)
    return without_columns(table, ["mass"]) if repeated else table


def warning_tables(warnings: Sequence[str]) -> list[Table]:
    return [Table("Warnings", notes=warnings)] if warnings else []
