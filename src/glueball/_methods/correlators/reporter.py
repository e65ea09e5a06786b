"""The correlators and matrix elements, as reports and exports see them."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from glueball._display.as_json import Json, Tagged, as_json, entry, tagged
from glueball._display.table import Table
from glueball._interface.checks import agreement_warnings
from glueball._interface.reporter import Reporter, Sample
from glueball._interface.stored import StoredRun, Study
from glueball._methods.correlators.analysis import Correlator
from glueball._methods.correlators.tables import answer_tables, correlator_tables
from glueball._statistics.doubts import Doubt, doubts_on

_SAMPLED = ("plain", "two_point", "three_point")


@dataclass(frozen=True)
class CorrelatorReporter(Reporter):
    """Each way of sampling says how its stored samples become results."""

    correlators: tuple[Correlator, ...]

    name: ClassVar[str]  # of its section, and of its results in a report
    symbol: ClassVar[str]  # of its matrix elements
    notes: ClassVar[str]
    headline: ClassVar[str | None] = None  # the one insertion on the first screen, if not all

    @staticmethod
    @abstractmethod
    def sample_numbers(run: StoredRun, T: int) -> list[int]: ...

    def warnings(self) -> Iterator[str | Doubt]:
        for result in self.correlators:
            where = f"L = {result.L}, T = {result.T}"
            subject = f"the correlator of {result.operator} in {result.sector} at {where}"
            yield from doubts_on(agreement_warnings(subject, result.agreement), **place_of(result))

    def tables(self) -> Iterable[Table]:
        return correlator_tables(self.correlators, self.symbol, self.notes)

    def answer(self) -> Iterable[Table]:
        return answer_tables(self.correlators, self.symbol, self.headline)

    def json(self) -> dict[str, list[Json]]:
        return {self.name: as_json(self.correlators)}

    def observables(self) -> Iterable[Tagged]:
        return [pair for result in self.correlators for pair in self._tagged(result)]

    @classmethod
    def samples(cls, run: StoredRun) -> Iterator[Sample]:
        """They are linearised, so their mean and its error are those of the folder's report."""
        for result in cls.analyse(Study((run,))).correlators:
            T, numbers = result.T, cls.sample_numbers(run, result.T)
            for mean, tag in cls._tagged(result):
                if mean is None or (quantity := tag["quantity"]) not in _SAMPLED:
                    continue
                if (t := tag.get("t")) is None:
                    quantity, t = f"{quantity} {tag['insertion']}", tag["t1"] + tag["t2"]
                (deltas,) = mean.deltas.values()
                for number, value in zip(numbers, (mean.value + deltas).tolist(), strict=True):
                    yield Sample(cls.name, T, number, result.sector, t, value, quantity, result.operator)

    @classmethod
    def _tagged(cls, result: Correlator) -> Iterator[Tagged]:
        place = entry(result, "sector L T operator slab tiling", method=cls.name)
        for two in result.two_point:
            # A row's own doubts are not about the plain correlator.
            yield from tagged(replace(two, doubts=result.doubts), "plain", "t", **place)
            yield from tagged(two, "two_point=correlator effective_energy=energy amplitude", "t", **place)
        for three in result.three_point:
            yield from tagged(
                three, "three_point=correlator matrix_element slope", "insertion t1 t2", **place
            )


def place_of(result: Correlator) -> dict[str, Any]:
    """Of a `Doubt` on this result and its rows."""
    return {key: getattr(result, key) for key in ("method", "L", "T", "sector", "source", "slab")}
