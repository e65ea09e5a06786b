"""The census, as reports and exports see it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from pyerrors import Obs

from glueball._display.as_json import Json
from glueball._display.table import Table
from glueball._fits.scale import in_gev
from glueball._interface.reporter import Energy, Reporter, Results, Sample
from glueball._interface.stored import StoredRun, Study
from glueball._methods.census.analysis.checks import census_warnings
from glueball._methods.census.analysis.counts import analyse_counts
from glueball._methods.census.output.answer import census_answer
from glueball._methods.census.output.as_json import count_json, tagged_observables
from glueball._methods.census.output.tables import APPROXIMATE, census_tables
from glueball._methods.census.samples import extent, gather_surveys, ring_squares, stored_arrays
from glueball._statistics.doubts import Doubt

if TYPE_CHECKING:
    from glueball._display.canvas import Plot


class CensusReporter(Reporter):
    def analyse(self, study: Study) -> dict[str, tuple[Any, ...]]:
        return {"census": tuple(count for _, counts in analyse_counts(study) for count in counts)}

    def warnings(self, study: Study) -> Iterable[str | Doubt]:
        return census_warnings(study)

    def tables(self, report: Results) -> Iterable[Table]:
        return census_tables(report.census)

    def answer(self, report: Results) -> Iterable[Table]:
        return census_answer(report.census)

    def json(self, report: Results) -> dict[str, list[Json]]:
        return {"census": list(map(count_json, report.census))}

    def energies(self, report: Results) -> Iterator[Energy]:
        for count in report.census:
            place = count.sector, "census (approximate)", count.L, count.T
            gev = in_gev(count.mass, report.scale_for(count))
            bound = count.energy_bound if count.energy is None else None
            yield Energy(
                *place,
                count.energy,
                count.mass,
                gev,
                bound,
                systematic=count.energy_systematic,
                doubts=count.doubts,
            )

    def remarks(self, report: Results) -> Iterable[str]:
        return [APPROXIMATE] if report.census else []

    def plots(self, report: Results, study: Study) -> Iterable[Plot]:
        from glueball._methods.census.output.plots import census_plots

        return census_plots(report.census)

    def observables(self, report: Results) -> Iterable[tuple[Obs | None, Json]]:
        return [pair for count in report.census for pair in tagged_observables(count)]

    def samples(self, run: StoredRun) -> Iterator[Sample]:
        """Each ring's J, as it was measured."""
        for survey in gather_surveys([run]):
            for sector in {sector.terms: sector for sector in survey.calibrators + survey.sectors}.values():
                for ring, value in enumerate(ring_squares(run, sector).tolist()):
                    yield Sample("census", survey.T, ring, sector.name, None, value)

    def arrays(self, run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        for name, values in sorted(stored_arrays(run).items()):
            yield f"census/T{extent(run)}/{name}", values
