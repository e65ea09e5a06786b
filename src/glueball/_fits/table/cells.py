"""Find a table's header and separator, and cut the rows below it into named cells."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain

from glueball._errors import GlueballError

_MOST_ROWS = 500
_SPACES = " "
_SEPARATORS = (",", ";", "\t", "|", _SPACES)
_COMMENT = re.compile(r'\s*"?(?:#+|%|!|//)')
# A row that begins with #N/A, #DIV/0! or ##### is a broken row, not a comment.
_SPREADSHEET_ERROR = re.compile(
    r'\s*"?#(?:[^\sa-z\d,;|][^\sa-z,;|]+ *(?:[,;\t|][^,;\t|]*)*?[,;\t|]'
    r'|(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)(?: +\S+)*? ) *"?[-+]?\d'
)
_TRAILING_COMMENT = re.compile(r'\s+#[^"]*$')
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)', re.IGNORECASE)
_RULE = re.compile(r'[\s,;|"]*(?:[-=_+:]{3}[-=_+:\s,;|]*)?|```\w*')
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_END_OF_FILE = "\x1a"

HeaderTest = Callable[[list[str]], bool]
Record = tuple[int, list[str]]


def split_table(text: str, is_header: HeaderTest) -> tuple[Record, list[Record]] | None:
    """The header and the rows, each with its line number. Every row is as long as the header."""
    lines = text.split("\n")
    if (found := _find_header(lines, is_header)) is None:
        return None
    start, separator, header = found
    rows = []
    remaining = enumerate(lines[start:], start + 1)
    for number, line in remaining:
        if _holds_no_cells(line):
            continue
        bare = _TRAILING_COMMENT.sub("", line)
        if len(_split(bare, separator)) >= len(header):
            line = bare
        cells = _split(line, separator, (later for _, later in remaining))
        if any(_END_OF_FILE in cell for cell in cells):
            raise GlueballError(f"line {number}: a quotation mark is never closed")
        if cells != header:
            rows.append((number, _align(cells, header, separator, number)))
        if len(rows) > _MOST_ROWS:
            raise GlueballError(
                f"line {number}: the table has more than {_MOST_ROWS} rows, which is the limit"
            )
    return (start, header), rows


def _find_header(lines: list[str], is_header: HeaderTest) -> tuple[int, str, list[str]] | None:
    declared = _DECLARED_SEPARATOR.match(lines[0])
    separators = ((declared[1],) if declared and declared[1] != '"' else ()) + _SEPARATORS
    candidates = [
        (number, separator, cells)
        for number, line in enumerate(lines, 1)
        for separator in separators
        if is_header(cells := _split(_uncommented(line), separator))
    ]

    def rank(candidate: tuple[int, str, list[str]]) -> tuple[bool, int, bool, int]:
        # A title can hold the same words, and numpy.savetxt writes its header as a comment. So take
        # the header of the first row of numbers: one that is no comment, or else the nearest.
        number, separator, _ = candidate
        below = next((i for i in range(number, len(lines)) if not _holds_no_cells(lines[i])), -1)
        numbers = sum(bool(re.match(r"[-+(]?[.,]?\d", cell)) for cell in _split(lines[below], separator))
        return numbers < 2, below, _holds_no_cells(lines[number - 1]), -number

    return min(candidates[:100], key=rank, default=None)


def _holds_no_cells(line: str) -> bool:
    return bool(_RULE.fullmatch(line) or (_COMMENT.match(line) and not _SPREADSHEET_ERROR.match(line)))


def _uncommented(line: str) -> str:
    return _TRAILING_COMMENT.sub("", re.sub(r"^\s*(?:#+|%|!|//)", "", line))


def _split(line: str, separator: str, later_lines: Iterator[str] | None = None) -> list[str]:
    """The cells of one line. A quoted cell may run on into `later_lines`."""
    if separator == _SPACES:
        glued = re.sub(r" *(±|\+/-|\+-) *", r"\1", re.sub(r"(?<=\d) \(", "(", line))
        return [quoted or word for quoted, word in _WORD.findall(glued)]
    source = chain([line], later_lines or (), [_END_OF_FILE] if later_lines else ())
    try:
        return [cell.strip() for cell in next(csv.reader(source, delimiter=separator, skipinitialspace=True))]
    except csv.Error:  # a cell beyond the csv module's size limit
        return [_END_OF_FILE]


def _align(cells: list[str], header: list[str], separator: str, number: int) -> list[str]:
    if separator == "\t" and len(cells) != len(header):
        # Columns lined up by eye have runs of tabs.
        filled = [cell for cell in cells if cell]
        if len(filled) == sum(map(bool, header)):
            return [filled.pop(0) if name else "" for name in header]
    # A filled cell beyond the last name means that the row's cells have shifted.
    named = max(index for index, name in enumerate(header) if name) + 1
    too_long = any(cells[named if separator == "," else len(header) :])
    if too_long or (separator == _SPACES and len(cells) < len(header)):
        hint = "; with decimal commas, separate the columns by semicolons" if separator == "," else ""
        raise GlueballError(f"line {number}: {len(cells)} cells under {named} column names{hint}")
    return (cells + [""] * len(header))[: len(header)]
