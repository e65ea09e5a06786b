"""The standard method, as reports and exports see it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from glueball._display.as_json import Json, Tagged, entry, tag, tagged
from glueball._display.canvas import Plot
from glueball._display.table import Table
from glueball._interface.analysis import Analysis
from glueball._interface.checks import agreement_warnings, ensemble_warnings
from glueball._interface.reporter import Energy, Reporter, Sample, energy_entry, tagged_energy
from glueball._interface.stored import StoredRun, Study
from glueball._methods.variational.levels import all_levels, analyse_levels, lowest_levels, recipe_of
from glueball._methods.variational.plaquettes import Plaquette, mean_plaquettes
from glueball._methods.variational.plots import level_plots
from glueball._methods.variational.samples import (
    chain_numbers,
    count_chains,
    gather_chains,
    more_samples,
    run_tuning,
    stored_chains,
)
from glueball._methods.variational.series.stored import series_legend
from glueball._methods.variational.settings import Variational
from glueball._methods.variational.tables import level_tables
from glueball._sampling.correlators import array_names
from glueball._states.level import Level
from glueball._states.projection import CrossValidation, pooled_matrices
from glueball._statistics.doubts import Doubt, doubts_on
from glueball._statistics.samples import ENOUGH_SAMPLES

_PLACE = ("method", "L", "T", "sector", "state", "pair", "blocking")


@dataclass(frozen=True)
class VariationalReporter(Reporter):
    levels: tuple[Level, ...]
    flux_pairs: tuple[Level, ...]
    mean_plaquettes: tuple[Plaquette, ...]

    @classmethod
    def analyse(cls, study: Study) -> Self:
        levels = tuple(level for _, level in analyse_levels(study))
        pairs = tuple(level for _, level in all_levels(study) if level.pair)
        return cls(study, levels, pairs, tuple(mean_plaquettes(study)))

    def warnings(self) -> Iterator[str | Doubt]:
        for run in self.study.runs:
            if not (settings := run.parameters.section(Variational)):
                continue
            if count_chains(run):
                T, pilot = settings.extent(run.parameters), run_tuning(run).thermalisation
                texts = ensemble_warnings(run, T, pilot, chain_numbers(run), stored_chains(run))
                yield from doubts_on(texts, method="variational", L=run.L, T=T)
            else:
                advice = more_samples(run)
                yield f"{run.folder.path} has too few samples (0) for the standard method: {advice}"
        for own in gather_chains(self.study.runs):
            if own.count < ENOUGH_SAMPLES:
                where = f"L = {own.L}, T = {own.T}"
                advice = more_samples(next(run for run in self.study.runs if run.L == own.L))
                text = f"the standard method has too few samples ({own.count}) at {where}: {advice}"
                yield Doubt(text, method="variational", L=own.L, T=own.T, samples=own.count)
        for _, level in all_levels(self.study):
            if level.superseded:
                yield (
                    f"{level.sector} at L = {level.L}, T = {level.T} has folders with and without blocking, "
                    f"and the summary takes only those {'without' if level.blocking else 'with'}: folders "
                    "are pooled if all have [variational] blocking = true, or all false"
                )
            kind = "pair" if level.pair else "state"
            subject = f"{kind} {level.state} of {level.sector} by the standard method at L = {level.L}"
            place = {key: getattr(level, key) for key in _PLACE}
            yield from doubts_on(agreement_warnings(subject, level.agreement), **place)
            yield from doubts_on((f"{subject} {fault}" for fault in level._faults), **place)

    def tables(self) -> Iterable[Table]:
        return level_tables([*self.levels, *self.flux_pairs], self.mean_plaquettes)

    def json(self) -> dict[str, list[Json]]:
        ground, place = self._ground_states(), "L T sector method doubts"
        energies = [energy_entry(self._energy(one), t=one.t) for one in ground if one.energy is not None]
        below = [entry(one, place, below=one.upper_bound) for one in ground if one.upper_bound is not None]
        above = [entry(one, place, first_effective_above=one.floor) for one in ground if not one.effective]
        return {"energies": energies, "bounds": below + above} | super().json()

    def energies(self) -> Iterable[Energy]:
        return map(self._energy, self._ground_states())

    def _ground_states(self) -> list[Level]:
        return [level for level in self.levels if level.state == 0 and not level.superseded]

    def _energy(self, level: Level) -> Energy:
        return self.energy_of(level, level.method, level.systematic, upper_bound=level.upper_bound)

    def remarks(self) -> Iterator[str]:
        for _, level in lowest_levels(self.study):
            if level.pair:
                yield (
                    f"The lowest state of {level.sector} at L = {level.L} is largely a pair of flux loops, "
                    "so the standard method's summary leaves it out: a glueball needs a larger box."
                )
        for chains in gather_chains(self.study.runs):
            name = array_names(chains.sector.channels[0])[0]
            if not any(np.size(own.get(name, ())) for own in chains.replicas.values()):
                yield (
                    f"The standard method has no operator for {chains.sector.name} at L = {chains.L}, and so "
                    "no energy: name it in [ratios], which needs none."
                )

    def plots(self) -> Iterable[Plot]:
        return level_plots(self.levels, self.flux_pairs)

    def observables(self) -> Iterator[Tagged]:
        for level in (*self.levels, *self.flux_pairs):
            # A pair has no "state", so that no search for a glueball finds it.
            place = (
                f"method L T sector {'pair=state' if level.pair else 'state'}" + " blocking" * level.blocking
            )
            yield from tagged_energy(level, "energy mass overlap", place)
            for t, energy in enumerate(level.effective):
                yield energy, tag(level, "effective_energy", place, t=t)
        for one in self.mean_plaquettes:
            yield from tagged(
                one,
                "mean_plaquette=plaquette spatial_plaquette=spatial temporal_plaquette=temporal",
                "method L T",
            )

    @staticmethod
    def projected_samples(run: StoredRun, analysis: Analysis) -> Iterator[Sample]:
        """Each chain's correlator of the operator that the GEVP finds for the ground state."""
        study = Study((run,), analysis=analysis)
        for chains in gather_chains([run]):
            measured = pooled_matrices(chains.replicas, chains.sector.channels[0])
            if not (measured and measured[0].size):
                continue
            for ground in CrossValidation(measured[0], 1, recipe_of(study, chains)).correlators():
                for chain, values in enumerate(ground.T.tolist()):
                    for t, value in enumerate(values):
                        yield Sample("variational", chains.T, chain, chains.sector.name, t, value)

    @staticmethod
    def arrays(run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        for name, values in [*sorted(stored_chains(run).items()), *series_legend(run)]:
            yield f"variational/T{run.parameters.required(Variational).extent(run.parameters)}/{name}", values
