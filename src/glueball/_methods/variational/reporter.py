"""The standard method, as reports and exports see it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from pyerrors import Obs

from glueball._display.as_json import Json
from glueball._display.table import Table
from glueball._fits.scale import in_gev
from glueball._interface.analysis import Analysis
from glueball._interface.as_json import doubts_tag, place_json, systematic_observables
from glueball._interface.checks import agreement_warnings, ensemble_warnings
from glueball._interface.reporter import Energy, Reporter, Results, Sample
from glueball._interface.stored import StoredRun, Study
from glueball._methods.variational.as_json import levels_json
from glueball._methods.variational.levels import all_levels, analyse_levels, lowest_levels, recipe_of
from glueball._methods.variational.plaquettes import mean_plaquettes
from glueball._methods.variational.projection import CrossValidation, pooled_matrices
from glueball._methods.variational.samples import (
    chain_numbers,
    count_chains,
    gather_chains,
    more_samples,
    stored_chains,
)
from glueball._methods.variational.series.stored import series_legend
from glueball._methods.variational.settings import Variational
from glueball._methods.variational.tables import level_tables
from glueball._sampling.correlators import array_names
from glueball._statistics.doubts import Doubt, doubts_on
from glueball._statistics.samples import ENOUGH_SAMPLES

if TYPE_CHECKING:
    from glueball._display.canvas import Plot

_PLACE = ("method", "L", "T", "sector", "state", "pair", "blocking")
_POOR_P_VALUE = 1e-4  # a scan has a hundred fits, and their covariances come from a few chains


class VariationalReporter(Reporter):
    def analyse(self, study: Study) -> dict[str, tuple[Any, ...]]:
        return {
            "levels": tuple(level for _, level in analyse_levels(study)),
            "flux_pairs": tuple(level for _, level in all_levels(study) if level.pair),
            "mean_plaquettes": tuple(mean_plaquettes(study)),
        }

    def warnings(self, study: Study) -> Iterator[str | Doubt]:
        for run in study.runs:
            if not (settings := run.parameters.section(Variational)):
                continue
            if count_chains(run):
                T = settings.extent(run.parameters)
                texts = ensemble_warnings(run, "variational", T, chain_numbers(run), stored_chains(run))
                yield from doubts_on(texts, method="variational", L=run.L, T=T)
            else:
                advice = more_samples(run)
                yield f"{run.folder.path} has too few samples (0) for the standard method: {advice}"
        for own in gather_chains(study.runs):
            if own.count < ENOUGH_SAMPLES:
                where = f"L = {own.L}, T = {own.T}"
                advice = more_samples(next(run for run in study.runs if run.L == own.L))
                text = f"the standard method has too few samples ({own.count}) at {where}: {advice}"
                yield Doubt(text, method="variational", L=own.L, T=own.T, samples=own.count)
        for _, level in all_levels(study):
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
            if level.fit and level.fit.dof and (level.fit.p_value or 0) < _POOR_P_VALUE:
                text = (
                    f"the fit of {subject} is poor: chi2/dof is {level.fit.chi2_dof:.1f}, so see its figure"
                )
                yield Doubt(text, **place)

    def tables(self, report: Results) -> Iterable[Table]:
        return level_tables(report)

    def json(self, report: Results) -> dict[str, list[Json]]:
        return levels_json(report)

    def energies(self, report: Results) -> Iterator[Energy]:
        for level in report.levels:
            if level.state == 0 and not level.superseded:
                place = level.sector, "variational", level.L, level.T
                gev = in_gev(level.mass, report.scale_for(level))
                yield Energy(
                    *place,
                    level.energy,
                    level.mass,
                    gev,
                    upper_bound=level.upper_bound,
                    systematic=level.systematic,
                    doubts=level.doubts,
                )

    def remarks(self, report: Results) -> Iterator[str]:
        for _, level in lowest_levels(report._study):
            if level.pair:
                yield (
                    f"The lowest state of {level.sector} at L = {level.L} is largely a pair of flux loops, "
                    "so the standard method's summary leaves it out: a glueball needs a larger box."
                )
        for chains in gather_chains(report._study.runs):
            name = array_names(chains.sector.channels[0])[0]
            if not any(np.size(own.get(name, ())) for own in chains.replicas.values()):
                yield (
                    f"The standard method has no operator for {chains.sector.name} at L = {chains.L}, and so "
                    "no energy: name it in [ratios], which needs none."
                )

    def plots(self, report: Results, study: Study) -> Iterable[Plot]:
        from glueball._methods.variational.plots import level_plots

        return level_plots(report.levels, report.flux_pairs)

    def observables(self, report: Results) -> Iterator[tuple[Obs | None, Json]]:
        for level in (*report.levels, *report.flux_pairs):
            # A pair has no "state", so that no search for a glueball finds it.
            number = {"pair" if level.pair else "state": level.state}
            place = {"method": "variational", **place_json(level), **number}
            place |= {"blocking": True} if level.blocking else {}
            place |= doubts_tag(level)
            for name in ("energy", "mass", "overlap"):
                yield getattr(level, name), {"quantity": name, **place}
            yield from systematic_observables(level, place)
            for t, energy in enumerate(level.effective):
                yield energy, {"quantity": "effective_energy", **place, "t": t}
        for one in report.mean_plaquettes:
            tag = {"quantity": "mean_plaquette", "method": "variational", "L": one.L, "T": one.T}
            yield one.plaquette, tag | doubts_tag(one)

    def projected_samples(self, run: StoredRun, analysis: Analysis) -> Iterator[Sample]:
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

    def arrays(self, run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        for name, values in [*sorted(stored_chains(run).items()), *series_legend(run)]:
            yield f"variational/T{run.parameters.required(Variational).extent(run.parameters)}/{name}", values
