"""The Wilson flow, as reports and exports see it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from glueball._display.as_json import Json, Tagged, entry, tag, tagged
from glueball._display.canvas import Plot
from glueball._display.table import Table
from glueball._interface.reporter import Reporter, Sample
from glueball._interface.stored import StoredRun, Study
from glueball._methods.flow.analysis import FlowResult, analyse_flow
from glueball._methods.flow.checks import flow_warnings
from glueball._methods.flow.plots import flow_plots
from glueball._methods.flow.samples import stored_histories
from glueball._methods.flow.settings import Flow
from glueball._methods.flow.tables import flow_answer, flow_table, tau_unit, why_no_t0
from glueball._sampling.flowing import CHARGE_SIGN
from glueball._statistics.doubts import Doubt


@dataclass(frozen=True)
class FlowReporter(Reporter):
    flow: tuple[FlowResult, ...]

    @classmethod
    def analyse(cls, study: Study) -> Self:
        return cls(study, analyse_flow(study))

    def warnings(self) -> Iterator[str | Doubt]:
        for run in self.study.runs:
            if run.parameters.section(Flow) and not stored_histories(run):
                yield f"{run.folder.path} has too few samples (0) for the flow: run for longer"
        for result in self.flow:
            yield from flow_warnings(result)

    def tables(self) -> Iterable[Table]:
        return map(flow_table, self.flow)

    def answer(self) -> Iterable[Table]:
        return flow_answer(self.flow)

    def json(self) -> dict[str, list[Json]]:
        return {
            "flow": [
                entry(one, one._json, tau_q_unit=tau_unit(one), charge_sign=CHARGE_SIGN) for one in self.flow
            ]
        }

    def remarks(self) -> Iterable[str]:
        return [why_no_t0(result) for result in self.flow if result.t0 is None]

    def plots(self) -> Iterable[Plot]:
        return flow_plots(self.flow)

    def observables(self) -> Iterator[Tagged]:
        for result in self.flow:
            yield from tagged(result, "t0 q_squared susceptibility anisotropy", "method L T")
            for time, energy in result.energies().items():
                yield energy, tag(result, "flowed_energy", "method L T", t=time)

    @staticmethod
    def samples(run: StoredRun) -> Iterator[Sample]:
        """Each configuration at the folder's own t0, chain after chain. Without a t0, where the flow ends."""
        for result in analyse_flow(Study((run,))):
            curves, t = result.folders[0].curves, result.time if result.t0 is None else None
            for name, curve in (("t^2 E", curves.energy), ("Q", curves.charge)):
                for config, value in enumerate(curve(result.quoted_time).ravel().tolist()):
                    yield Sample("flow", result.T, config, name, t, value)

    @staticmethod
    def arrays(run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        if own := stored_histories(run):
            yield f"flow/T{own.T}/times", own.curves.times
            yield f"flow/T{own.T}/energy", own.curves.measured[..., 0, :]
            yield f"flow/T{own.T}/charge", own.curves.measured[..., 1, :]
            yield f"flow/T{own.T}/charge sign", np.array(CHARGE_SIGN.encode())
