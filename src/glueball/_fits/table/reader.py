"""Read a user's table of ratios: columns T, ratio and error, and optionally L and n."""

import re
from dataclasses import dataclass
from pathlib import Path

from glueball._errors import GlueballError
from glueball._fits.table.cells import Record, split_table
from glueball._fits.table.counts import without_counts
from glueball._fits.table.numbers import Number, parse_number
from glueball._text import read_text

_SPELLINGS = {
    "L": ("l", "l/a", "ns"),
    "T": ("t", "t/a", "nt"),
    "n": ("n", "n1"),
    "ratio": ("ratio", "ratios"),
    "error": ("error", "errors", "err", "sigma", "uncertainty", "stderr", "ratioerror", "ratioerr", "dratio"),
    "beta": ("beta", "β"),
    "sector": ("sector",),
}
_COLUMN_OF = {spelling: column for column, spellings in _SPELLINGS.items() for spelling in spellings}
_LARGEST_EXTENT = 10**6


@dataclass(frozen=True)
class Row:
    L: int | None
    T: int
    n: int | None  # the momentum, in units of 2π/L
    ratio: float
    error: float


def read_table(path: Path) -> list[Row]:
    """The rows in the file's order. Anything that could be read in two ways is refused."""
    text = read_text(path)
    try:
        return _parse(text)
    except GlueballError as error:
        raise GlueballError(f"{path}: {error}") from None


def _parse(text: str) -> list[Row]:
    table = split_table(text, lambda cells: {"T", "ratio"} <= set(map(_column, cells)))
    if table is None:
        empty = not text.strip()
        raise GlueballError("the file is empty" if empty else "no header line names the columns T and ratio")
    header, records = table
    if records and not any(re.search(r"\d", cell) for cell in records[0][1]):
        del records[0]  # A row of units.
    if not records:
        raise GlueballError(f"no rows below the header on line {header[0]}")
    positions = without_counts(_positions(header), header[1], records)
    rows = []
    line_of: dict[tuple[int | None, int | None, int], int] = {}
    for line, cells in records:
        try:
            for column in sorted({"beta", "sector"} & positions.keys()):
                _check_same(column, cells[positions[column]], records[0][1][positions[column]])
            row = _row({column: cells[position] for column, position in positions.items()})
            if (first := line_of.setdefault((row.L, row.n, row.T), line)) != line:
                raise GlueballError(f"T = {row.T} repeats line {first}; average the rows or remove one")
        except GlueballError as error:
            raise GlueballError(f"line {line}: {error}") from None
        rows.append(row)
    return rows


def _check_same(column: str, cell: str, first: str) -> None:
    def meaning(text: str) -> Number | str:
        try:
            return parse_number(text)
        except GlueballError:
            return "".join(text.split())

    if meaning(cell) != meaning(first):
        raise GlueballError(
            f"{column} differs from the first row's, {cell[:40]!r} against {first[:40]!r}; "
            f"fit one {column} at a time"
        )


def _column(name: str) -> str | None:
    return _COLUMN_OF.get(re.sub(r"[\s_\-.:'\"$]", "", name).lower())


def _positions(header: Record) -> dict[str, int]:
    line, names = header
    positions = {}
    for column in _SPELLINGS:
        matches = [index for index, name in enumerate(names) if _column(name) == column]
        if len(column) == 1:  # n beside N, T beside t
            matches = [index for index in matches if names[index] == column] or matches
        if len(matches) > 1:
            first, second = (index + 1 for index in matches[:2])
            raise GlueballError(f"line {line}: columns {first} and {second} both name {column}")
        if matches:
            positions[column] = matches[0]
    return positions


def _row(cells: dict[str, str]) -> Row:
    L = _integer(cells, "L", 1) if "L" in cells else None
    T = _integer(cells, "T", 1)
    n = _integer(cells, "n", -_LARGEST_EXTENT) if "n" in cells else None
    ratio, error = _number(cells, "ratio")
    if cells.get("error"):
        stated = _plain(cells, "error")
        if error not in (None, stated):
            raise GlueballError(f"the ratio has the error {error:g}, but the error column has {stated:g}")
        error = stated
    if error is None:
        raise GlueballError("the ratio has no error: fill in a column named error, or write 4.7(7)e-4")
    if error <= 0:
        raise GlueballError(f"the error must be positive, not {error:g}")
    # Variances and weights must fit in double precision.
    if not (max(1e-100, 1e-15 * abs(ratio)) <= error <= 1e100):
        raise GlueballError(f"the ratio {ratio:g} with the error {error:g} is beyond double precision")
    return Row(L, T, n, ratio, error)


def _number(cells: dict[str, str], column: str) -> Number:
    try:
        return parse_number(cells[column])
    except GlueballError as error:
        raise GlueballError(f"column {column}: {error}") from None


def _plain(cells: dict[str, str], column: str) -> float:
    value, error = _number(cells, column)
    if error is not None:
        raise GlueballError(f"column {column}: {cells[column]!r} must be a number without an error")
    return value


def _integer(cells: dict[str, str], column: str, lowest: int) -> int:
    value = _plain(cells, column)
    if not (value.is_integer() and lowest <= value <= _LARGEST_EXTENT):
        kind = "a positive whole number" if lowest > 0 else "a whole number"
        raise GlueballError(f"column {column}: {cells[column]!r} is not {kind} up to a million")
    return int(value)
