"""Tables as LaTeX that needs no package."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from glueball._display.notes import all_notes
from glueball._display.table import Table, is_text_column

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"|": r"\textbar{}", "<": r"\textless{}", ">": r"\textgreater{}"}
    # A hyphen would join its neighbour to a dash, and a bracket or a star would join a \\ before it.
    | dict.fromkeys("-−–", "$-$")
    | {"[": "{[}", "]": "{]}", "*": "{*}", "∪": r"$\cup$"}
)
# A float cannot break across pages. These fit the smallest text area of the standard classes, in 12 points.
_PAGE_LINES, _NOTE_CHARACTERS = 34, 65
_LONGEST_NOTE = 1800  # a longer one is cut into paragraphs
_NAME_CHARACTERS, _NAME_WIDTH = 22, "11em"  # a longer name wraps
_MOST_WAITING_FLOATS = 16


def tables_latex(tables: Iterable[Table], math: Mapping[str, str]) -> str:
    """`math` has the formulae for words of the program's own. The user's text stays as it was typed."""
    floats = [_float(part, math) for table in tables for part in _pages(table)]
    starts = range(0, len(floats), _MOST_WAITING_FLOATS)
    return "\\clearpage\n".join("\n".join(floats[n : n + _MOST_WAITING_FLOATS]) for n in starts)


def _pages(table: Table) -> Iterator[Table]:
    """The rows and then the notes, cut into parts that each fit a page."""
    names = [n for n, heading in enumerate(table.headings) if is_text_column(heading)]
    title, lines = table.title, 0
    rows: list[Sequence[str]] = []
    notes: list[str] = []
    paragraphs = (part for note in all_notes(table) for part in textwrap.wrap(note, _LONGEST_NOTE))
    for entry in (*table.rows, *paragraphs):
        if isinstance(entry, str):
            height = _lines(entry, _NOTE_CHARACTERS)
        else:
            height = max((_lines(entry[n], _NAME_CHARACTERS) for n in names), default=1)
        if lines and lines + height > _PAGE_LINES:
            yield Table(title, table.headings, rows, notes)
            title, rows, notes, lines = f"{table.title} (continued)", [], [], 0
        if isinstance(entry, str):
            notes.append(entry)
        else:
            rows.append(entry)
        lines += height
    yield Table(title, table.headings, rows, notes)


def _lines(text: str, width: int) -> int:
    return max(1, len(textwrap.wrap(text, width)))


def _float(table: Table, math: Mapping[str, str]) -> str:
    words = "|".join(map(re.escape, sorted(math, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![\w+-])({words})(?![\w+-])")

    def typeset(text: str) -> str:
        return "".join(math[part] if n % 2 else _escaped(part) for n, part in enumerate(pattern.split(text)))

    def cell(heading: str, text: str) -> str:
        if not is_text_column(heading):
            return typeset(text)
        if len(text) <= _NAME_CHARACTERS:
            return _escaped(text)
        return rf"\parbox[t]{{{_NAME_WIDTH}}}{{\raggedright {_escaped(text)}\strut}}"

    rows = [list(map(cell, table.headings, row)) for row in table.rows]
    head, *body = (" & ".join(row) + r" \\" for row in [list(map(typeset, table.headings)), *rows])
    columns = "".join("l" if is_text_column(heading) else "r" for heading in table.headings)
    grid = "\n\\hline\n".join([rf"\begin{{tabular}}{{{columns}}}", head, "\n".join(body), r"\end{tabular}"])
    lines = [
        *(r"\begin{table}", r"\centering\footnotesize\setlength{\tabcolsep}{4pt}"),
        # In a box of the line's width, a table that is wider takes from both margins alike.
        *([r"\makebox[\linewidth]{%", grid + "}"] if rows else []),
        rf"\caption{{{typeset(table.title)}.}}",
        r"\smallskip\raggedright",
        *(rf"{typeset(note)}\par" for note in table.notes),
        "\\end{table}\n",
    ]
    return "\n".join(lines)


def _escaped(text: str) -> str:
    escaped = re.sub(r"\s+", " ", unicodedata.normalize("NFKC", text)).translate(_ESCAPES)
    return re.sub(r"(?<=[a-z]{2})\$-\$(?=[A-Za-z])", "-", escaped)  # within a word, a hyphen is no sign
