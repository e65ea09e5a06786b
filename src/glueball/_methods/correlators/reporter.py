"""The correlators, as reports see them."""

from collections.abc import Iterable, Iterator
from typing import Any

from glueball._display.as_json import Json
from glueball._display.table import Table
from glueball._interface.checks import agreement_warnings
from glueball._interface.reporter import Reporter, Results, Sample
from glueball._interface.stored import StoredRun, Study, remembered
from glueball._methods.correlators.analysis import Correlator, analyse_correlators
from glueball._methods.correlators.answer import element_answer
from glueball._methods.correlators.as_json import correlator_json
from glueball._methods.correlators.exports import Tagged, correlator_samples, tagged
from glueball._methods.correlators.tables import correlator_tables
from glueball._methods.ratios.samples import stored_ratios
from glueball._statistics.doubts import Doubt, doubts_on

_TWO_POINT = {
    "plain": "plain",
    "two_point": "projected",
    "effective_energy": "energy",
    "amplitude": "amplitude",
}
_THREE_POINT = {"three_point": "projected", "matrix_element": "matrix_element"}


@remembered
def _correlators(study: Study) -> tuple[Correlator, ...]:
    return tuple(analyse_correlators(study.runs))


class CorrelatorReporter(Reporter):
    def analyse(self, study: Study) -> dict[str, tuple[Any, ...]]:
        return {"correlators": _correlators(study)}

    def warnings(self, study: Study) -> Iterator[Doubt]:
        for row in _correlators(study):
            subject = f"the correlator of {row.operator} in {row.sector} at L = {row.L}, T = {row.T}"
            place = {key: getattr(row, key) for key in ("method", "L", "T", "slab", "agreement")}
            yield from doubts_on(agreement_warnings(subject, row.agreement), **place)

    def tables(self, report: Results) -> Iterable[Table]:
        return correlator_tables(report.correlators)

    def answer(self, report: Results) -> Iterable[Table]:
        return element_answer(report.correlators, "<G||J||G>")

    def json(self, report: Results) -> dict[str, list[Json]]:
        return {"correlators": [correlator_json(correlator) for correlator in report.correlators]}

    def observables(self, report: Results) -> Iterable[Tagged]:
        return [pair for result in report.correlators for pair in _observables(result)]

    def samples(self, run: StoredRun) -> Iterator[Sample]:
        for result in analyse_correlators([run]):
            yield from correlator_samples(_observables(result), stored_ratios(run)[result.T].configs.tolist())


def _observables(result: Correlator) -> Iterator[Tagged]:
    return tagged("correlators", result, _TWO_POINT, _THREE_POINT)
