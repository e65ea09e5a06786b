"""The standard method, as runs and plans see it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from glueball._errors import GlueballError
from glueball._fits.scale import Scale
from glueball._interface.forecast import Forecast
from glueball._interface.job import Job
from glueball._interface.method import Method
from glueball._interface.parameters import Parameters
from glueball._interface.reporter import Reporter
from glueball._interface.sharing import Sharing
from glueball._interface.stored import StoredRun
from glueball._methods.variational.forecast import variational_forecasts
from glueball._methods.variational.job import VariationalJob
from glueball._methods.variational.noise import SHORTEST_USEFUL_T
from glueball._methods.variational.samples import count_chains
from glueball._methods.variational.settings import Variational
from glueball._methods.variational.sharing import continuum_sharing, units_short
from glueball._sampling.correlators import slices_per_step
from glueball._symmetry.sector import Sector


class VariationalMethod(Method):
    name, settings, job = "variational", Variational, VariationalJob

    def check(self, parameters: Parameters) -> None:
        settings = parameters.required(Variational)
        parameters.theory.operators([], settings.basis())
        if settings.blocking and parameters.lattice.theory == "scalar":
            raise GlueballError('[variational] blocking needs gauge links, which theory = "scalar" has not')
        for sector in parameters.sectors(settings):
            if len(sector.terms) > 1:
                raise GlueballError(f"[variational] takes no unions or complements, such as {sector.name!r}")

    def reporter(self) -> type[Reporter]:
        from glueball._methods.variational.reporter import VariationalReporter

        return VariationalReporter

    def fitted_sectors(self, parameters: Parameters) -> list[Sector]:
        return parameters.sectors(parameters.required(Variational))

    def times(self, parameters: Parameters) -> list[int]:
        return [parameters.required(Variational).extent(parameters)]

    def hopeless(self, parameters: Parameters) -> Iterator[str]:
        settings, (T,) = parameters.required(Variational), self.times(parameters)
        shortest = SHORTEST_USEFUL_T * round(slices_per_step(parameters.action))
        if shortest > T:
            usual = round(2 * parameters.lattice.L * Scale(parameters.action).xi)
            yield (
                f"[variational] gives only upper bounds at T = {T}: for energies, "
                f"write T = {max(shortest, usual)} under [variational]"
            )
        operators = settings.operators(parameters, settings.grade(parameters))
        for sector in parameters.sectors(settings):
            if not operators.labels[sector.channels[0]]:
                yield (
                    f"[variational] has no operator for {sector.name} at L = {parameters.lattice.L}, "
                    f'and so no energy: write [ratios] with sectors = ["{sector.name}"], which needs none'
                )

    def replica_conflict(self, first: StoredRun, second: StoredRun, overlapping: bool) -> str | None:
        a, b = (run.parameters.required(Variational).basis() for run in (first, second))
        if overlapping and a != b:
            return "use different operators in [variational], so they are no replicas"
        return None

    def glance(self, run: StoredRun) -> str | None:
        return f"{count} samples" if (count := count_chains(run)) else None

    def units_short(self, run: StoredRun) -> int:
        return units_short(run)

    def sharing(self, lattices: Sequence[Parameters]) -> Sharing | None:
        return continuum_sharing(lattices)

    def forecast(self, job: Job, error: float) -> list[Forecast]:
        assert isinstance(job, VariationalJob)
        return variational_forecasts(job, error)


METHOD = VariationalMethod()
