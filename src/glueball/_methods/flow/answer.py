"""The flow on a report's first screen."""

from collections.abc import Iterator, Sequence

from glueball._display.marks import with_marks
from glueball._display.table import Table
from glueball._methods.flow.analysis import FlowResult
from glueball._methods.flow.tables import tau_text
from glueball._statistics.notation import show


def flow_answer(results: Sequence[FlowResult]) -> Iterator[Table]:
    if found := [one for one in results if one.t0 is not None]:
        rows = [
            [str(one.L), str(one.T), *map(show, (one.t0, one.q_squared, one.susceptibility)), tau_text(one)]
            for one in found
        ]
        notes = [f"t0 is where t^2 <E> = {one.reference:.6g}." for one in found]
        table = Table("Wilson flow", ["L", "T", "t0/a^2", "<Q^2>", "t0^2 chi", "tau_int(Q)"], rows, notes)
        yield with_marks(table, [one.doubts for one in found])
