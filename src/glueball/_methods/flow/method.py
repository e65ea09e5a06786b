"""The Wilson flow, as runs and plans see it."""

from __future__ import annotations

import math

from glueball._errors import GlueballError
from glueball._interface.forecast import Forecast
from glueball._interface.job import Job
from glueball._interface.method import Method
from glueball._interface.parameters import Parameters
from glueball._interface.reporter import Reporter
from glueball._interface.stored import StoredRun
from glueball._methods.flow.forecast import flow_forecast
from glueball._methods.flow.job import FlowJob
from glueball._methods.flow.settings import Flow
from glueball._sampling.thermalise import paired_chains
from glueball._statistics.samples import ENOUGH_SAMPLES


class FlowMethod(Method):
    name, settings, job = "flow", Flow, FlowJob

    def check(self, parameters: Parameters) -> None:
        if parameters.lattice.theory == "scalar":
            raise GlueballError("[flow] smooths gauge fields, so it does not go with the scalar theory")

    def reporter(self) -> type[Reporter]:
        from glueball._methods.flow.reporter import FlowReporter

        return FlowReporter

    def times(self, parameters: Parameters) -> list[int]:
        return [parameters.required(Flow).extent(parameters)]

    def glance(self, run: StoredRun) -> str | None:
        stored = FlowJob.stored(run.folder, *self.times(run.parameters))
        count = stored and sum(math.prod(unit.arrays["flowed"].shape[:2]) for unit in stored.units.values())
        return f"{count} configurations flowed" if count else None

    def units_short(self, run: StoredRun) -> int:
        stored = FlowJob.stored(run.folder, *self.times(run.parameters))
        chains, units = (
            (stored.tuning.chains, len(stored.units)) if stored else (paired_chains(run.parameters.theory), 0)
        )
        return max(0, math.ceil(ENOUGH_SAMPLES / chains) - units)

    def forecast(self, job: Job, error: float) -> list[Forecast]:
        assert isinstance(job, FlowJob)
        return [flow_forecast(job, error)]


METHOD = FlowMethod()
