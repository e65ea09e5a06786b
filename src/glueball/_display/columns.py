"""The one way from results to a table: a list of columns, each of which says what it shows of a result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import zip_longest
from typing import Any

from glueball._display.as_json import is_measured, member
from glueball._display.marks import marked
from glueball._display.table import Table, is_text_column
from glueball._statistics.notation import rounded_down, show, with_systematic

_MISSING = "-"

Source = str | Callable[[Any], Any]  # a member's path, as in the JSON's keys, or a function of the result


@dataclass(frozen=True)
class Column:
    """It shows `value`, or else the member that its heading names. A tuple takes a line for each entry.

    Numbers with errors and bounds are marked if their result has doubts. Plain numbers and text are not,
    unless the column names their `doubts`.
    """

    heading: str
    value: Source = ""
    systematic: Source = ""
    _: KW_ONLY
    above: Source = ""  # a lower bound, which stands in for a missing value
    below: Source = ""  # the same for an upper bound, which is an Obs
    missing: Source = ""  # the text for a missing value, if not a dash
    format: str = "g"  # of a float
    doubts: Source = ""
    note: str = ""  # it stands under the table if any cell has a value
    optional: bool = False  # the column is left out if no cell has a value
    titled: bool = False  # a value that all rows share moves to the title

    def cells(self, result: Any, doubts: Sequence[str] = ()) -> tuple[list[str], Sequence[str]]:
        """The lines of one result, and the doubts that they are marked with."""
        value = _read(result, self.value or self.heading)
        if values := value if type(value) is tuple else () if value is None else (value,):
            texts = [self._text(one, _read(result, self.systematic)) for one in values]
            measured = any(map(is_measured, values))
        elif bound := self._bound(result):
            texts, measured = [bound], True
        else:
            return [_read(result, self.missing) or _MISSING], ()
        doubts = (_read(result, self.doubts) or ()) if self.doubts else doubts if measured else ()
        return [marked(text, doubts) for text in texts], doubts

    def text(self, result: Any) -> str:
        """The cell of one result, for use outside its table."""
        return self.cells(result, getattr(result, "doubts", ()))[0][0]

    def _bound(self, result: Any) -> str | None:
        if (upper := _read(result, self.below)) is not None:
            return f"< {show(upper)}"
        return None if (lower := _read(result, self.above)) is None else f"> {rounded_down(lower)}"

    def _text(self, value: Any, systematic: float | None) -> str:
        if value is None or is_measured(value):
            return with_systematic(value, systematic)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return format(value, self.format) if isinstance(value, float) else str(value)


COUPLING = Column("beta", "action.coupling")  # with the kind of action and its anisotropy


def tabulate(
    title: str,
    results: Sequence[Any],
    columns: Iterable[Column | str],
    notes: Iterable[str] = (),
    doubts: Sequence[str] = (),
) -> Table:
    """A row for each result. A column that is only a heading shows the member of that name.

    The `doubts` hold for every row, beside each result's own. Results of one L put the table with that box.
    """
    own = [(*getattr(result, "doubts", ()), *doubts) for result in results]
    reasons = [doubt for row in own for doubt in row]
    shown: list[tuple[str, list[list[str]]]] = []
    notes = list(notes)
    for column in (Column(one) if isinstance(one, str) else one for one in columns):
        found = list(map(column.cells, results, own))
        texts = {text for lines, _ in found for text in lines}
        if texts <= {_MISSING} and column.optional:
            continue
        if len(texts) == 1 and column.titled:
            title += (
                f", {min(texts)}" if is_text_column(column.heading) else f", {column.heading} = {min(texts)}"
            )
            continue
        shown.append((column.heading, [lines for lines, _ in found]))
        reasons += [doubt for _, marks in found for doubt in marks]
        notes += [column.note] * bool(column.note and texts - {_MISSING})
    cells = zip(*(lines for _, lines in shown), strict=True)
    rows = [list(line) for row in cells for line in zip_longest(*row, fillvalue="")]
    boxes = {getattr(result, "L", None) for result in results}
    L = boxes.pop() if len(boxes) == 1 else None
    return Table(title, [heading for heading, _ in shown], rows, notes, tuple(dict.fromkeys(reasons)), L)


def systematic_note(results: Iterable[Any]) -> list[str]:
    shown = any(result.systematic is not None for result in results)
    return ["[ ] holds the systematic error, and ( ) the statistical one."] if shown else []


def _read(result: Any, source: Source) -> Any:
    return source(result) if callable(source) else member(result, source) if source else None
