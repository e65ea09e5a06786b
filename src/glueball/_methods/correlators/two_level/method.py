"""The matrix elements, as runs and plans see them."""

from __future__ import annotations

from glueball._errors import GlueballError
from glueball._interface.forecast import Forecast
from glueball._interface.job import Job
from glueball._interface.method import Method
from glueball._interface.parameters import Parameters
from glueball._interface.reporter import Reporter
from glueball._interface.stored import StoredRun
from glueball._methods.correlators.two_level.forecast import forecasts
from glueball._methods.correlators.two_level.job import MatrixElementJob
from glueball._methods.correlators.two_level.settings import MatrixElements


class MatrixElementMethod(Method):
    name, settings, job = "matrix_elements", MatrixElements, MatrixElementJob

    def check(self, parameters: Parameters) -> None:
        try:
            parameters.required(MatrixElements).check(parameters)
        except GlueballError as error:
            raise GlueballError(f"[{self.name}] {error}") from None

    def reporter(self) -> type[Reporter]:
        from glueball._methods.correlators.two_level.analysis import TwoLevelReporter

        return TwoLevelReporter

    def glance(self, run: StoredRun) -> str | None:
        jobs = (MatrixElementJob.stored(run.folder, T) for T in self.times(run.parameters))
        chains = sum(len(job.units) * job.tuning.chains for job in jobs if job)
        return f"{chains} chains for the matrix elements" if chains else None

    def forecast(self, job: Job, error: float) -> list[Forecast]:
        assert isinstance(job, MatrixElementJob)
        return list(forecasts(job, error))


METHOD = MatrixElementMethod()
