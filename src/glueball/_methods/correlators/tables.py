"""Correlators and matrix elements as tables."""

from collections.abc import Iterator, Sequence

from glueball._display.marks import marked, with_marks
from glueball._display.table import Table
from glueball._fits.tables import agreement_notes
from glueball._methods.correlators.analysis import Correlator
from glueball._methods.correlators.matrix_elements import NORMALISATION
from glueball._statistics.notation import show

_NOTES = [
    "The plain correlator is close to projected(t) + projected(T - t). Energies and matrix elements are "
    "effective values: excited states bias them at small t, and the finite T does where T - t is small.",
    "A share is the largest part that one configuration carries of a correlator behind the numbers to its "
    "left.",
    NORMALISATION,
]


def percent(share: float | None) -> str:
    return "-" if share is None else "all" if share >= 1 else f"{share:.1%}"


def correlator_tables(correlators: Sequence[Correlator]) -> Iterator[Table]:
    for correlator in correlators:
        where = f"{correlator.sector}, L = {correlator.L}, T = {correlator.T}, O = {correlator.operator}"
        source = f"Slabs of {correlator.slab}; {correlator.configs} configurations."
        table = Table(
            f"Two-point function, {where}",
            ["t", "plain", "projected", "share", "energy", "|<0|O|G>|", "share"],
            [
                [
                    *(str(row.t), "-" if row.plain is None else marked(show(row.plain), correlator.doubts)),
                    *(show(row.projected), percent(row.largest_share)),
                    *(show(row.energy), show(row.amplitude), percent(row.amplitude_share)),
                ]
                for row in correlator.two_point
            ],
            [source, *agreement_notes([correlator.agreement])],
        )
        yield with_marks(table, [row.doubts for row in correlator.two_point], table.headings[2:])
        if rows := correlator.three_point:
            operators = dict.fromkeys(f"J {row.insertion} is {row.operator}." for row in rows)
            table = Table(
                f"Three-point functions, {where}",
                ["J", "t1", "t2", "projected", "<G||J||G>", "share"],
                [
                    [
                        *(row.insertion, str(row.t1), str(row.t2)),
                        *(show(row.projected), show(row.matrix_element), percent(row.largest_share)),
                    ]
                    for row in rows
                ],
                [source, " ".join(operators)],
            )
            yield with_marks(table, [row.doubts for row in rows])
    if correlators:
        yield Table("How to read the correlators", notes=_NOTES)
