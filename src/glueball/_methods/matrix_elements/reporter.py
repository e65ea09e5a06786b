"""The matrix elements, as reports see them."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from glueball._display.as_json import Json
from glueball._display.marks import with_marks
from glueball._display.table import Table
from glueball._fits.tables import agreement_notes
from glueball._interface.checks import agreement_warnings, ensemble_warnings
from glueball._interface.reporter import Reporter, Results, Sample
from glueball._interface.stored import StoredRun, Study
from glueball._methods.correlators.answer import element_answer
from glueball._methods.correlators.as_json import correlator_json
from glueball._methods.correlators.exports import Tagged, correlator_samples, tagged
from glueball._methods.correlators.matrix_elements import NORMALISATION
from glueball._methods.correlators.tables import percent
from glueball._methods.matrix_elements.analysis import SourceResults, analyse_sources
from glueball._methods.matrix_elements.job import MatrixElementJob
from glueball._methods.matrix_elements.samples import stored_chains
from glueball._methods.matrix_elements.sampling import gaps
from glueball._methods.matrix_elements.settings import MatrixElements
from glueball._statistics.doubts import Doubt, doubts_on
from glueball._statistics.notation import show
from glueball._statistics.samples import ENOUGH_SAMPLES

_METHOD = MatrixElementJob.method
_LARGEST_BACKWARD_OVER_ERROR = 0.5
_TWO_POINT = {"amplitude": "amplitude", "effective_energy": "energy", "two_point": "correlator"}
_THREE_POINT = {"matrix_element": "matrix_element", "slope": "slope", "three_point": "correlator"}
_NOTES = [
    "The correlators are exact, and use no annealing. Energies and matrix elements are effective values: "
    "excited states bias them, so compare the rows and the operators.",
    "J is the action density less its vacuum value, or its spatial or temporal terms alone. A share is the "
    "largest part that one chain carries of a correlator behind the numbers to its left.",
    NORMALISATION,
]


class MatrixElementReporter(Reporter):
    def analyse(self, study: Study) -> dict[str, tuple[Any, ...]]:
        return {_METHOD: analyse_sources(study)}

    def warnings(self, study: Study) -> Iterator[str | Doubt]:
        for run in study.runs:
            for T in run.parameters.lattice.T if run.parameters.section(MatrixElements) else ():
                if chains := stored_chains(run).get(T):
                    texts = ensemble_warnings(run, _METHOD, T, np.arange(chains.count), chains.arrays)
                    yield from doubts_on(texts, method=_METHOD, L=run.L, T=T)
                else:
                    yield f"{run.folder.path} has no samples of matrix elements at T = {T}: run for longer"
        for result in analyse_sources(study):
            yield from _doubts(result)

    def tables(self, report: Results) -> Iterator[Table]:
        for result in report.matrix_elements:
            yield from _tables(result)
        if report.matrix_elements:
            yield Table("How to read the matrix elements", notes=_NOTES)

    def answer(self, report: Results) -> Iterable[Table]:
        return element_answer(report.matrix_elements, "<G|J|G>", only="action")

    def json(self, report: Results) -> dict[str, list[Json]]:
        return {_METHOD: list(map(correlator_json, report.matrix_elements))}

    def observables(self, report: Results) -> Iterable[Tagged]:
        return [pair for result in report.matrix_elements for pair in _observables(result)]

    def samples(self, run: StoredRun) -> Iterator[Sample]:
        for result in analyse_sources(Study((run,))):
            yield from correlator_samples(_observables(result), range(result.chains))

    def arrays(self, run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        for T, chains in stored_chains(run).items():
            yield from ((f"{_METHOD}/T{T}/{name}", values) for name, values in chains.arrays.items())


def _doubts(result: SourceResults) -> Iterator[Doubt]:
    where, last = f"at L = {result.L}, T = {result.T}", result.two_point[-1]
    place = {key: getattr(result, key) for key in ("method", "L", "T", "sector", "operator", "slab")}
    subject = f"the correlator of {result.operator} in {result.sector} {where}"
    yield from doubts_on(agreement_warnings(subject, result.agreement), **place)
    if result.chains < ENOUGH_SAMPLES:
        text = (
            f"too few chains {where} ({result.chains}) for the errors of the matrix elements to be "
            f"reliable: run until there are {ENOUGH_SAMPLES} or more"
        )
        yield Doubt(text, **place)
    if (result.backward or 0) * last.correlator.value > _LARGEST_BACKWARD_OVER_ERROR * last.correlator.dvalue:
        text = (
            f"in {result.sector} {where}, the state that runs round the back of the lattice biases the "
            f"matrix elements that use C({last.t}) by over half its error: use a larger T"
        )
        t1, t2 = gaps(last.t)
        for rows in ({"t": last.t - 1}, {"t": last.t}, {"t1": t1, "t2": t2}):
            yield Doubt(text, **place, **rows)


def _observables(result: SourceResults) -> Iterator[Tagged]:
    return tagged(_METHOD, result, _TWO_POINT, _THREE_POINT)


def _tables(result: SourceResults) -> Iterator[Table]:
    where = f"{result.sector}, L = {result.L}, T = {result.T}, O = {result.operator}"
    notes = [f"Slabs of {result.slab}; {result.configs} configurations in {result.chains} chains."]
    if result.backward is not None:
        notes.append(f"About {result.backward:.1g} of the last C(t) has run round the back of the lattice.")
    table = Table(
        f"Amplitude, {where}",
        ["t", "C(t)", "share", "energy", "|<0|O|G>|", "share"],
        [
            [
                *(str(row.t), show(row.correlator), percent(row.largest_share)),
                *(show(row.energy), show(row.amplitude), percent(row.amplitude_share)),
            ]
            for row in result.two_point
        ],
        [" ".join(notes), *agreement_notes([result.agreement])],
    )
    yield with_marks(table, [row.doubts for row in result.two_point])
    table = Table(
        f"Matrix elements, {where}",
        ["J", "t1", "t2", "three-point", "<G|J|G>", "dE/dbeta", "share"],
        [
            [
                *(row.insertion, str(row.t1), str(row.t2)),
                *map(show, (row.correlator, row.matrix_element, row.slope)),
                percent(row.largest_share),
            ]
            for row in result.three_point
        ],
    )
    yield with_marks(table, [row.doubts for row in result.three_point])
