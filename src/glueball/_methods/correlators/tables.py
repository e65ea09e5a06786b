"""Correlators and matrix elements as tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from types import SimpleNamespace

from glueball._display.columns import Column, tabulate
from glueball._display.table import Table
from glueball._fits.tables import agreement_notes
from glueball._methods.correlators.analysis import NORMALISATION, Correlator, Row, ThreePoint, TwoPoint

_READING = (
    "Energies and matrix elements are effective values: excited states bias them at small t, so compare the "
    "rows and the operators. A share is the largest part that one sample carries of a correlator behind the "
    "numbers to its left."
)
_EFFECTIVE = (
    "Each is from the largest separation that gives it, if possible up to T/2. Excited states may bias it."
)
_AMPLITUDE = Column("energy"), Column("|<0|O|G>|", "amplitude")
_GAPS = Column("J", "insertion"), "t1", "t2"
_SLOPE = Column("dE/dbeta", "slope", optional=True)
_UNSUBTRACTED = Column(
    "unsubtracted",
    optional=True,
    note="Where a number has subtraction, the exact estimate stands to its right, as unsubtracted.",
)


def correlator_tables(results: Sequence[Correlator], symbol: str, notes: str) -> Iterator[Table]:
    for result in results:
        where = f"{result.sector}, L = {result.L}, T = {result.T}, O = {result.operator}"
        yield replace(_two_point_table(result, where), L=result.L)
        if result.three_point:
            yield replace(_three_point_table(result, where, symbol), L=result.L)
    if results:
        yield Table("How to read the correlators", notes=[notes, _READING, NORMALISATION])


def answer_tables(results: Sequence[Correlator], symbol: str, only: str | None) -> Iterator[Table]:
    """One separation of each number. `only` names the one insertion to show."""
    amplitudes: list[tuple[Correlator, TwoPoint]] = []
    elements: list[tuple[Correlator, ThreePoint]] = []
    for result in results:
        amplitudes += _widest(result, {row.t: row for row in result.two_point if row.amplitude is not None})
        for name in [only] if only else dict.fromkeys(row.insertion for row in result.three_point):
            rows = [row for row in result.three_point if row.insertion == name]
            elements += _widest(result, {r.t1 + r.t2: r for r in rows if r.matrix_element is not None})
    if amplitudes:
        yield _answer_table("Amplitudes", amplitudes, "t", *_AMPLITUDE)
    elif results:
        yield Table("Amplitudes", notes=["The correlators are too noisy to give one."])
    if elements:
        yield _answer_table("Matrix elements", elements, *_GAPS, Column(symbol, "matrix_element"), _SLOPE)


def _widest(result: Correlator, rows: Mapping[int, Row]) -> list[tuple[Correlator, Row]]:
    """Of rows by separation. Beyond T/2, the way round the back would be the shorter one."""
    within = [t for t in rows if 2 * t <= result.T]
    return [(result, rows[max(within, default=min(rows))])] if rows else []


def _answer_table(title: str, found: Sequence[tuple[Correlator, object]], *columns: Column | str) -> Table:
    rows = [SimpleNamespace(of=result, **vars(row)) for result, row in found]
    place = [Column(name, f"of.{name}", titled=True) for name in ("sector", "L", "T")]
    return tabulate(title, rows, [*place, Column("operator", "of.operator"), *columns], [_EFFECTIVE])


def _two_point_table(result: Correlator, where: str) -> Table:
    chains = f" in {result.chains} chains" if result.chains < result.configs else ""
    slabs = " + ".join(map(str, result.tiling or [result.slab]))
    note = f"Slabs of {slabs}; {result.configs} configurations{chains}."
    if result.backward is not None:
        note += f" About {result.backward:.1g} of the last C(t) has run round the back of the lattice."
    plain = Column("plain", doubts=lambda _: result.doubts, optional=True)
    correlator = Column("C(t)", "correlator"), _UNSUBTRACTED, _share("largest_share")
    columns: list[Column | str] = ["t", plain, *correlator, *_AMPLITUDE, _share("amplitude_share")]
    notes = note, *agreement_notes([result.agreement])
    return tabulate(f"Two-point function, {where}", result.two_point, columns, notes)


def _three_point_table(result: Correlator, where: str, symbol: str) -> Table:
    rows = result.three_point
    operators = dict.fromkeys(f"J {r.insertion} is {r.operator}." for r in rows if r.operator != r.insertion)
    values = Column("three-point", "correlator"), Column(symbol, "matrix_element"), _UNSUBTRACTED, _SLOPE
    notes = [" ".join(operators)] if operators else []
    return tabulate(
        f"Three-point functions, {where}", rows, [*_GAPS, *values, _share("largest_share")], notes
    )


def _share(name: str) -> Column:
    def percent(row: object) -> str | None:
        share = getattr(row, name)
        return None if share is None else "all" if share >= 1 else f"{share:.1%}"

    return Column("share", percent)
