"""The correlators, as reports see them."""

from collections.abc import Iterable
from typing import Any

from glueball._display.as_json import Json
from glueball._display.table import Table
from glueball._interface.reporter import Reporter, Results
from glueball._interface.stored import Study
from glueball._methods.correlators.analysis import analyse_correlators
from glueball._methods.correlators.as_json import correlator_json
from glueball._methods.correlators.tables import correlator_tables


class CorrelatorReporter(Reporter):
    def analyse(self, study: Study) -> dict[str, tuple[Any, ...]]:
        return {"correlators": tuple(analyse_correlators(study.runs))}

    def tables(self, report: Results) -> Iterable[Table]:
        return correlator_tables(report.correlators)

    def json(self, report: Results) -> dict[str, list[Json]]:
        return {"correlators": [correlator_json(correlator) for correlator in report.correlators]}
