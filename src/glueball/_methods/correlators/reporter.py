"""The correlators, as reports see them."""

from collections.abc import Iterable, Iterator
from typing import Any

from glueball._display.as_json import Json
from glueball._display.table import Table
from glueball._interface.checks import agreement_warnings
from glueball._interface.reporter import Reporter, Results
from glueball._interface.stored import Study, remembered
from glueball._methods.correlators.analysis import Correlator, analyse_correlators
from glueball._methods.correlators.as_json import correlator_json
from glueball._methods.correlators.tables import correlator_tables


@remembered
def _correlators(study: Study) -> tuple[Correlator, ...]:
    return tuple(analyse_correlators(study.runs))


class CorrelatorReporter(Reporter):
    def analyse(self, study: Study) -> dict[str, tuple[Any, ...]]:
        return {"correlators": _correlators(study)}

    def warnings(self, study: Study) -> Iterator[str]:
        for row in _correlators(study):
            subject = f"the correlator of {row.operator} in {row.sector} at L = {row.L}, T = {row.T}"
            yield from agreement_warnings(subject, row.agreement)

    def tables(self, report: Results) -> Iterable[Table]:
        return correlator_tables(report.correlators)

    def json(self, report: Results) -> dict[str, list[Json]]:
        return {"correlators": [correlator_json(correlator) for correlator in report.correlators]}
