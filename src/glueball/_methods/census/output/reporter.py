"""The census, as reports and exports see it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from glueball._display.as_json import Json, Tagged, as_json, tagged
from glueball._display.canvas import Plot
from glueball._display.table import Table
from glueball._interface.reporter import Energy, Reporter, Sample
from glueball._interface.stored import StoredRun, Study
from glueball._methods.census.analysis.checks import census_warnings
from glueball._methods.census.analysis.counts import Count, analyse_counts
from glueball._methods.census.output.plots import census_plots
from glueball._methods.census.output.tables import APPROXIMATE, census_answer, census_tables
from glueball._methods.census.samples import extent, gather_surveys, ring_squares, stored_arrays
from glueball._statistics.doubts import Doubt


@dataclass(frozen=True)
class CensusReporter(Reporter):
    census: tuple[Count, ...]

    @classmethod
    def analyse(cls, study: Study) -> Self:
        return cls(study, tuple(count for _, counts in analyse_counts(study) for count in counts))

    def warnings(self) -> Iterable[str | Doubt]:
        return census_warnings(self.study)

    def tables(self) -> Iterable[Table]:
        return census_tables(self.census)

    def answer(self) -> Iterable[Table]:
        return census_answer(self.census)

    def json(self) -> dict[str, list[Json]]:
        return {"census": [as_json(count) | {"approximate": True} for count in self.census]}

    def energies(self) -> Iterator[Energy]:
        for count in self.census:
            bound = count.energy_bound if count.energy is None else None
            yield self.energy_of(count, "census (approximate)", count.energy_systematic, lower_bound=bound)

    def remarks(self) -> Iterable[str]:
        return [APPROXIMATE] if self.census else []

    def plots(self) -> Iterable[Plot]:
        return census_plots(self.census)

    def observables(self) -> Iterator[Tagged]:
        place = "method L T slab sector"
        for count in self.census:
            yield from tagged(count, "force_squared explained standard_energy c", place)
            for name in ("states", "energy"):
                yield from tagged(count, name, f"{place} systematic={name}_systematic", approximate=True)

    @staticmethod
    def samples(run: StoredRun) -> Iterator[Sample]:
        """Each ring's J, as it was measured."""
        for survey in gather_surveys([run]):
            for sector in {sector.terms: sector for sector in survey.calibrators + survey.sectors}.values():
                for ring, value in enumerate(ring_squares(run, sector).tolist()):
                    yield Sample("census", survey.T, ring, sector.name, None, value)

    @staticmethod
    def arrays(run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        for name, values in sorted(stored_arrays(run).items()):
            yield f"census/T{extent(run)}/{name}", values
