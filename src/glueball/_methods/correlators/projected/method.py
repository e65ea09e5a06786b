"""The correlators, as runs see them. They have no job: the ratios' units measure their sources."""

from __future__ import annotations

from glueball._errors import GlueballError
from glueball._interface.method import Method
from glueball._interface.parameters import Parameters
from glueball._interface.reporter import Reporter
from glueball._methods.correlators.projected.settings import Correlators
from glueball._methods.ratios.settings import Ratios


class CorrelatorMethod(Method):
    name, settings = "correlators", Correlators

    def check(self, parameters: Parameters) -> None:
        if not parameters.section(Ratios):
            raise GlueballError("[correlators] takes its projectors from a [ratios] section: add one")
        try:
            parameters.required(Correlators).check(parameters)
        except GlueballError as error:
            raise GlueballError(f"[correlators] {error}") from None

    def reporter(self) -> type[Reporter]:
        from glueball._methods.correlators.projected.analysis import ProjectedReporter

        return ProjectedReporter


METHOD = CorrelatorMethod()
