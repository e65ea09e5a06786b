"""Saving configurations, as runs and plans see it."""

from __future__ import annotations

from glueball._errors import GlueballError
from glueball._interface.forecast import Forecast
from glueball._interface.job import Job
from glueball._interface.method import Method
from glueball._interface.parameters import Parameters
from glueball._interface.reporter import Reporter
from glueball._interface.stored import StoredRun
from glueball._methods.save.job import SaveJob
from glueball._methods.save.settings import Save
from glueball._sampling.sources import check_format


class SaveMethod(Method):
    name, settings, job = "save", Save, SaveJob

    def check(self, parameters: Parameters) -> None:
        lattice = parameters.lattice
        if lattice.theory == "scalar":
            raise GlueballError("[save] writes gauge fields, so it does not go with the scalar theory")
        if parameters.ensemble.files:
            raise GlueballError(
                "[save] makes new configurations, so it does not go with [ensemble] files: "
                "`glueball gauge convert` writes those in another format"
            )
        sizes = lattice.L, *self.times(parameters)
        check_format("[save] format", parameters.required(Save).format, lattice.colours, sizes)

    def reporter(self) -> type[Reporter]:
        from glueball._methods.save.reporter import SaveReporter

        return SaveReporter

    def times(self, parameters: Parameters) -> list[int]:
        return [parameters.required(Save).extent(parameters)]

    def glance(self, run: StoredRun) -> str | None:
        stored = SaveJob.stored(run.folder, *self.times(run.parameters))
        count = stored and sum(len(unit.arrays["config"]) for unit in stored.units.values())
        return f"{count} of {run.parameters.required(Save).count} files saved" if count else None

    def forecast(self, job: Job, error: float) -> list[Forecast]:
        raise GlueballError(
            "plan forecasts errors, and [save] alone has none: its run tells the time left after the pilot"
        )


METHOD = SaveMethod()
