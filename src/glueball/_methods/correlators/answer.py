"""Amplitudes and matrix elements on a report's first screen: each at the largest separation that gives it."""

from collections.abc import Iterator, Sequence
from typing import Any

from glueball._display.marks import with_marks
from glueball._display.table import Table, narrowed
from glueball._statistics.notation import show

_EFFECTIVE = "Each is from the largest separation that gives it. Excited states may bias it."


def element_answer(sources: Sequence[Any], symbol: str, only: str | None = None) -> Iterator[Table]:
    """`sources` has the results of each source operator. `only` names the one insertion to show."""
    amplitudes, elements = [], []
    for source in sources:
        for row in [row for row in source.two_point if row.amplitude is not None][-1:]:
            amplitudes.append((source, row, [str(row.t), show(row.energy), show(row.amplitude)]))
        last = {row.insertion: row for row in source.three_point if row.matrix_element is not None}
        for name, row in last.items():
            if only in (None, name):
                values = show(row.matrix_element), show(getattr(row, "slope", None))
                elements.append((source, row, [name, str(row.t1), str(row.t2), *values]))
    if amplitudes:
        yield _table("Amplitudes", ["t", "energy", "|<0|O|G>|"], amplitudes)
    elif sources:
        yield Table("Amplitudes", notes=["The correlators are too noisy to give one."])
    if elements:
        yield _table("Matrix elements", ["J", "t1", "t2", symbol, "dE/dbeta"], elements)


def _table(title: str, headings: Sequence[str], found: Sequence[tuple[Any, Any, list[str]]]) -> Table:
    rows = [[one.sector, str(one.L), str(one.T), one.operator, *cells] for one, _, cells in found]
    table = Table(title, ["sector", "L", "T", "operator", *headings], rows, [_EFFECTIVE])
    return narrowed(with_marks(table, [row.doubts for _, row, _ in found]), ["sector", "L", "T"])
