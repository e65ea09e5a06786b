"""A table as plain text, which the terminal and the HTML page both render."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace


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


def is_text_column(heading: str) -> bool:
    return heading in ("sector", "method", "operator")


def without_columns(table: Table, headings: Iterable[str]) -> Table:
    dropped = set(headings)
    kept = [n for n, heading in enumerate(table.headings) if heading not in dropped]
    head, *rows = ([row[n] for n in kept] for row in (table.headings, *table.rows))
    return replace(table, headings=head, rows=rows)


def without_repeated_masses(table: Table) -> Table:
    """At rest a mass is the energy, and showing both would not fit 80 columns."""
    energy, mass = table.headings.index("energy"), table.headings.index("mass")
    if any(row[mass] not in ("-", row[energy]) for row in table.rows):
        return table
    return without_columns(table, ["mass"])


def narrowed(table: Table, places: Sequence[str]) -> Table:
    """Without the columns that hold only dashes. Each of `places` that never varies moves to the title."""
    columns = {name: {row[n] for row in table.rows} for n, name in enumerate(table.headings)}
    empty = [name for name, cells in columns.items() if cells == {"-"}]
    fixed = {name: min(columns[name]) for name in places if len(columns[name]) == 1 and name not in empty}
    words = [cell if is_text_column(name) else f"{name} = {cell}" for name, cell in fixed.items()]
    return replace(without_columns(table, [*empty, *fixed]), title=", ".join([table.title, *words]))


def warning_tables(warnings: Sequence[str]) -> list[Table]:
    return [Table("Warnings", notes=warnings)] if warnings else []
