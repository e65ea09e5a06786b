"""The ratios, as runs and plans see them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from glueball._errors import GlueballError
from glueball._interface.forecast import Forecast
from glueball._interface.job import Job
from glueball._interface.method import SAME_CONFIGURATIONS, Method
from glueball._interface.overlap import share_configurations
from glueball._interface.parameters import Parameters
from glueball._interface.reporter import Reporter
from glueball._interface.stored import StoredRun
from glueball._methods.ratios.forecast import ratio_forecasts
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.outlook import hopeless_sectors
from glueball._methods.ratios.pilot import fixed_levels
from glueball._methods.ratios.samples import limit_records, ratio_sectors, stored_ratios
from glueball._methods.ratios.sampling.tiling import even_tilings
from glueball._methods.ratios.settings import Ratios
from glueball._sampling.light_states import light_operators
from glueball._statistics.notation import with_error
from glueball._statistics.samples import FEWEST_SAMPLES
from glueball._store.records import Record
from glueball._symmetry.sector import Sector
from glueball._theories.protocol import Annealable


class RatioMethod(Method):
    name, settings, job = "ratios", Ratios, RatioJob

    def check(self, parameters: Parameters) -> None:
        settings = parameters.required(Ratios)
        settings.check(parameters.theory.group, parameters.lattice.T)
        sectors = parameters.sectors(settings)
        if settings.subtract:
            _check_operators(parameters.theory, [s for s in sectors if not s.holds_vacuum] or sectors)

    def hopeless(self, parameters: Parameters) -> Iterator[str]:
        return hopeless_sectors(parameters.theory, parameters.sectors(parameters.required(Ratios)))

    def reporter(self) -> type[Reporter]:
        from glueball._methods.ratios.output.reporter import RatioReporter

        return RatioReporter

    def replica_conflict(self, first: StoredRun, second: StoredRun, overlapping: bool) -> str | None:
        """Runs of different sectors still share the vacuum's."""
        a, b = ({sector.terms for sector in ratio_sectors(run)} for run in (first, second))
        return SAME_CONFIGURATIONS if a & b and share_configurations(first, second) else None

    def opening_records(self, run: StoredRun, configs: int | None) -> list[Record]:
        return [record for T in run.parameters.lattice.T for record in limit_records(run.folder, T, configs)]

    def glance(self, run: StoredRun) -> str | None:
        """The first sector at the longest T that has samples, with a naive error."""
        if not (by_time := stored_ratios(run)):
            return _with_pilot_estimate("working on the first configurations", run)
        T = max(by_time)
        sector, samples = ratio_sectors(run)[0], by_time[T]
        values, vacuum = samples.ratio(sector), samples.channel_ratio(sector.vacuum).mean()
        line = f"T={T}: {len(values)} configurations"
        if len(values) < FEWEST_SAMPLES:
            return _with_pilot_estimate(line, run)
        value, error = values.mean(), values.std(ddof=1) / np.sqrt(len(values))
        line += f", Z({sector.name})/Z = {with_error(value, error)}"
        if not sector.holds_vacuum and value > 2 * error and vacuum > 0:
            energy = -np.log(value / vacuum / min(sector.multiplicities)) / T
            line += f", E = {with_error(energy, error / value / T)}"
        return line

    def forecast(self, job: Job, error: float) -> list[Forecast]:
        assert isinstance(job, RatioJob)
        return ratio_forecasts(job, error)

    def alternatives(self, job: Job) -> list[Job]:
        """Every other number of slabs, with no other method beside it."""
        assert isinstance(job, RatioJob)
        alone = {name: None for name, _ in job.parameters if name not in Parameters.model_fields}
        own = fixed_levels(job.settings, job.T, 0)
        others: list[Job] = []
        for tiling in reversed(even_tilings(job.T)):
            if not own or len(own.thicknesses) > 1 or own.outermost != tiling:
                changes = {"slabs": [], "tiling": [list(tiling)], "inner_samples": None}
                ratios = job.settings.model_copy(update=changes)
                parameters = job.parameters.model_copy(update=alone | {self.name: ratios})
                others.append(RatioJob(parameters, job.T, job.seed))
        return others


def _with_pilot_estimate(line: str, run: StoredRun) -> str:
    """It is there within seconds, where the first configurations may take minutes."""
    for T in run.parameters.lattice.T:
        if (stored := RatioJob.stored(run.folder, T)) and (plan := stored.tuning.subtraction):
            state = plan.sources[0].state
            return f"{line}; the pilot's rough estimate for {state.channel} is E = {state.energy:.1f}"
    return line


def _check_operators(theory: Annealable, sectors: Sequence[Sector]) -> None:
    for sector in sectors:
        if sector.holds_vacuum:
            reason = "it holds the vacuum"
        elif not (channel := sector.lone_channel):
            reason = "it is a union or a complement"
        elif not light_operators(theory, [channel]).labels[channel]:
            reason = "no short loop or product of fields has its quantum numbers on this lattice"
        else:
            continue
        raise GlueballError(
            f"[ratios] subtract = true, but the sector {sector.name!r} has no operator to subtract: "
            f"{reason}. Leave the key out to subtract wherever that is possible"
        )


METHOD = RatioMethod()
