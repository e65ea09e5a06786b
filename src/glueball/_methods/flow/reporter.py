"""The Wilson flow, as reports and exports see it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from pyerrors import Obs

from glueball._display.as_json import Json, doubts_json, obs_json
from glueball._display.table import Table
from glueball._interface.as_json import doubts_tag
from glueball._interface.reporter import Reporter, Results, Sample
from glueball._interface.stored import StoredRun, Study
from glueball._methods.flow.analysis import FlowResult, analyse_flow
from glueball._methods.flow.answer import flow_answer
from glueball._methods.flow.checks import flow_warnings
from glueball._methods.flow.samples import stored_histories
from glueball._methods.flow.settings import Flow
from glueball._methods.flow.tables import CHARGE_SIGN, flow_table, why_no_t0
from glueball._statistics.doubts import Doubt

if TYPE_CHECKING:
    from glueball._display.canvas import Plot

_MEASURED = ("t0", "q_squared", "susceptibility")


class FlowReporter(Reporter):
    def analyse(self, study: Study) -> dict[str, tuple[Any, ...]]:
        return {"flow": analyse_flow(study)}

    def warnings(self, study: Study) -> Iterator[str | Doubt]:
        for run in study.runs:
            if run.parameters.section(Flow) and not stored_histories(run):
                yield f"{run.folder.path} has too few samples (0) for the flow: run for longer"
        for result in analyse_flow(study):
            yield from flow_warnings(result)

    def tables(self, report: Results) -> Iterable[Table]:
        return map(flow_table, report.flow)

    def answer(self, report: Results) -> Iterable[Table]:
        return flow_answer(report.flow)

    def json(self, report: Results) -> dict[str, list[Json]]:
        return {"flow": list(map(_entry, report.flow))}

    def remarks(self, report: Results) -> Iterable[str]:
        return [why_no_t0(result) for result in report.flow if result.t0 is None]

    def plots(self, report: Results, study: Study) -> Iterable[Plot]:
        from glueball._methods.flow.plots import flow_plots

        return flow_plots(report.flow)

    def observables(self, report: Results) -> Iterator[tuple[Obs | None, Json]]:
        for result in report.flow:
            place = {"method": "flow", "L": result.L, "T": result.T, **doubts_tag(result)}
            for name in _MEASURED:
                yield getattr(result, name), {"quantity": name, **place}
            for time, energy in result.energies().items():
                yield energy, {"quantity": "flowed_energy", **place, "t": time}

    def samples(self, run: StoredRun) -> Iterator[Sample]:
        """Each configuration at the folder's own t0, chain after chain. Without a t0, where the flow ends."""
        for result in analyse_flow(Study((run,))):
            curves, t = result.folders[0].curves, result.time if result.t0 is None else None
            for name, curve in (("t^2 E", curves.energy), ("Q", curves.charge)):
                for config, value in enumerate(curve(result.quoted_time).ravel().tolist()):
                    yield Sample("flow", result.T, config, name, t, value)

    def arrays(self, run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        if own := stored_histories(run):
            yield f"flow/T{own.T}/times", own.curves.times
            yield f"flow/T{own.T}/energy", own.curves.measured[..., 0, :]
            yield f"flow/T{own.T}/charge", own.curves.measured[..., 1, :]
            yield f"flow/T{own.T}/charge sign", np.array(CHARGE_SIGN.encode())


def _entry(result: FlowResult) -> Json:
    plain = ("L", "T", "reference", "time", "reached", "configurations", "samples")
    return {
        **{key: getattr(result, key) for key in (*plain, "t0_step_error", "q_squared_step_error")},
        **{key: obs_json(getattr(result, key)) for key in _MEASURED},
        "tau_q": obs_json(result.mobility.tau),
        "tau_q_unit": "files" if result.of_files else "sweeps",
        "tau_q_is_lower_bound": result.mobility.is_lower_bound,
        "frozen": result.mobility.frozen,
        "charge_sign": CHARGE_SIGN,
        **doubts_json(result.doubts),
    }
