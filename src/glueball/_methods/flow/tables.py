"""The flow's results as tables."""

from collections.abc import Iterator, Sequence

from glueball._display.columns import Column, tabulate
from glueball._display.marks import marked
from glueball._display.table import Table
from glueball._methods.flow.analysis import FlowResult
from glueball._sampling.flowing import CHARGE_SIGN
from glueball._statistics.notation import show
from glueball._statistics.samples import FEWEST_SAMPLES

_QUANTITIES = [
    Column("t0/a^2", "t0"),
    Column("<Q^2>", "q_squared"),
    Column("t0^2 chi", "susceptibility"),
    Column("tau_int(Q)", lambda result: tau_text(result)),
    Column("true xi", "anisotropy", optional=True),
]


def flow_table(result: FlowResult) -> Table:
    source = "the ensemble" if result.of_files else f"{result.samples} chains"
    title = f"Wilson flow, {result.place}, {result.configurations} configurations of {source}"
    if result.t0 is None:
        return Table(title, notes=[why_no_t0(result)], L=result.L)
    shown = _QUANTITIES[: -1 if result.anisotropy is None else None]
    columns = [
        Column("quantity", lambda _: tuple(one.heading for one in shown)),
        Column("value", lambda _: tuple(one.text(result) for one in shown)),
        Column(
            "step error",
            lambda _: (result.t0_step_error, result.q_squared_step_error, *[None] * len(shown[2:])),
            format=".1e",
        ),
    ]
    notes = [
        f"{_reference(result)} E and Q are the clover's, and Q is not rounded.",
        CHARGE_SIGN,
        "The step error is what remains of the integration, by a comparison with half the step.",
    ]
    return tabulate(title, [result], columns, notes)


def flow_answer(results: Sequence[FlowResult]) -> Iterator[Table]:
    if found := [one for one in results if one.t0 is not None]:
        yield tabulate("Wilson flow", found, ["L", "T", *_QUANTITIES], map(_reference, found))


def _reference(result: FlowResult) -> str:
    weight = " The flow's weight is the true xi, and a is the spatial spacing." * (
        result.anisotropy is not None
    )
    return f"t0 is where t^2 <E> = {result.reference:.6g}.{weight}"


def tau_text(result: FlowResult) -> str:
    if (tau := result.mobility.tau) is None:
        return "unknown"
    size = f"over {tau.value:.0f}" if result.mobility.is_lower_bound else show(tau)
    text = f"{size} {tau_unit(result)}"
    return text if result.mobility.is_lower_bound else marked(text, result.doubts)


def tau_unit(result: FlowResult) -> str:
    return "files" if result.of_files else "sweeps"


def why_no_t0(result: FlowResult) -> str:
    subject, few = f"The Wilson flow at {result.place}", result.samples < FEWEST_SAMPLES
    causes = {"does not reach t0": not result.reached, "has too few samples for an error bar": few}
    found = ", and ".join(cause for cause, holds in causes.items() if holds)
    return f"{subject} {found or 'finds no anisotropy, and so no t0'}."
