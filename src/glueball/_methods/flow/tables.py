"""The flow's results as a table."""

from glueball._display.marks import with_marks
from glueball._display.table import Table
from glueball._methods.flow.analysis import FlowResult
from glueball._statistics.notation import show
from glueball._statistics.samples import FEWEST_SAMPLES

CHARGE_SIGN = "Q takes time as the first axis, so its sign is opposite to MILC's and GLU's."


def flow_table(result: FlowResult) -> Table:
    source = "the ensemble" if result.of_files else f"{result.samples} chains"
    title = f"Wilson flow, {result.place}, {result.configurations} configurations of {source}"
    if result.t0 is None:
        return Table(title, notes=[why_no_t0(result)])
    rows = [
        ["t0/a^2", show(result.t0), f"{result.t0_step_error:.1e}"],
        ["<Q^2>", show(result.q_squared), f"{result.q_squared_step_error:.1e}"],
        ["t0^2 chi", show(result.susceptibility), "-"],
        ["tau_int(Q)", tau_text(result), "-"],
    ]
    notes = [
        f"t0 is where t^2 <E> = {result.reference:.6g}. E and Q are the clover's, and Q is not rounded.",
        CHARGE_SIGN,
        "The step error is what remains of the integration, by a comparison with half the step.",
    ]
    table = Table(title, ["quantity", "value", "step error"], rows, notes)
    return with_marks(table, [result.doubts] * len(rows))


def tau_text(result: FlowResult) -> str:
    if (tau := result.mobility.tau) is None:
        return "unknown"
    size = f"over {tau.value:.0f}" if result.mobility.is_lower_bound else show(tau)
    return f"{size} {'files' if result.of_files else 'sweeps'}"


def why_no_t0(result: FlowResult) -> str:
    subject, few = f"The Wilson flow at {result.place}", result.samples < FEWEST_SAMPLES
    causes = {"does not reach t0": not result.reached, "has too few samples for an error bar": few}
    return f"{subject} {', and '.join(cause for cause, holds in causes.items() if holds)}."
