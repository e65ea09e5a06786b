"""The census, as runs and plans see it."""

from __future__ import annotations

import numpy as np

from glueball._interface.forecast import Forecast
from glueball._interface.job import Job
from glueball._interface.method import Method
from glueball._interface.parameters import Parameters
from glueball._interface.reporter import Reporter
from glueball._interface.stored import StoredRun
from glueball._methods.census.forecast import census_forecasts
from glueball._methods.census.job import CensusJob
from glueball._methods.census.samples import ring_squares
from glueball._methods.census.settings import Census
from glueball._statistics.notation import with_error
from glueball._symmetry.sector import Sector


class CensusMethod(Method):
    name, settings, job = "census", Census, CensusJob

    def check(self, parameters: Parameters) -> None:
        parameters.required(Census).check(parameters)

    def reporter(self) -> type[Reporter]:
        from glueball._methods.census.output.reporter import CensusReporter

        return CensusReporter

    def times(self, parameters: Parameters) -> list[int]:
        return [parameters.required(Census).extent(parameters)]

    def fitted_sectors(self, parameters: Parameters) -> list[Sector]:
        channels = parameters.required(Census).channels(parameters)
        return [Sector.of(channel, parameters.theory.group) for channel in channels]

    def glance(self, run: StoredRun) -> str | None:
        """The first sector's J, with a naive error."""
        sector = run.parameters.sectors(run.parameters.required(Census))[0]
        values = ring_squares(run, sector)
        if len(values) < 2:
            return "1 ring" if len(values) else None
        error = values.std(ddof=1) / np.sqrt(len(values))
        return f"{len(values)} rings, J({sector.name}) = {with_error(values.mean(), error)}"

    def forecast(self, job: Job, error: float) -> list[Forecast]:
        assert isinstance(job, CensusJob)
        return census_forecasts(job, error)


METHOD = CensusMethod()
