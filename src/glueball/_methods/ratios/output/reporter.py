"""The ratios, as reports and exports see them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from pyerrors import Obs

from glueball._display.as_json import Json
from glueball._display.table import Table
from glueball._fits.scale import in_gev
from glueball._interface.as_json import doubts_tag, place_json, systematic_observables
from glueball._interface.checks import agreement_warnings
from glueball._interface.reporter import Energy, Reporter, Results, Sample
from glueball._interface.stored import StoredRun, Study
from glueball._methods.ratios.analysis.checks import run_warnings
from glueball._methods.ratios.analysis.comparison import compare_methods
from glueball._methods.ratios.analysis.mass_gap import find_mass_gaps
from glueball._methods.ratios.analysis.ratios import Ratio, analyse_ratio
from glueball._methods.ratios.analysis.replicas import gather_replicas
from glueball._methods.ratios.analysis.scope import confined_extent, fittable_lattices
from glueball._methods.ratios.analysis.spectrum import (
    fit_dispersions,
    fit_sectors,
    longest_resolved,
    with_fit_doubts,
    with_systematics,
)
from glueball._methods.ratios.analysis.subtraction import subtraction_warnings
from glueball._methods.ratios.analysis.tails import tail_warnings
from glueball._methods.ratios.output.answer import ratio_answer
from glueball._methods.ratios.output.as_json import ratios_json
from glueball._methods.ratios.output.remarks import ratio_remarks
from glueball._methods.ratios.output.tables import ratio_tables
from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._methods.variational.levels import lowest_levels
from glueball._statistics.doubts import Doubt, doubts_on
from glueball._symmetry.sector import Sector

if TYPE_CHECKING:
    from glueball._display.canvas import Plot


class RatioReporter(Reporter):
    def analyse(self, study: Study) -> dict[str, tuple[Any, ...]]:
        gathered, group = gather_replicas(study.runs), study.runs[0].parameters.theory.group
        names = {replicas.sector.terms: replicas.sector.name for replicas in gathered}
        ratios = [
            (replicas.sector, analyse_ratio(replicas, names[Sector.of(replicas.sector.vacuum, group).terms]))
            for replicas in gathered
        ]
        ratios, confined = with_systematics(ratios), confined_extent(study)
        fits = fit_sectors(ratios, study.tmin, confined)
        ratios = with_fit_doubts(ratios, fits)
        return {
            "ratios": tuple(ratio for _, ratio in ratios),
            "fits": tuple(fits),
            "dispersions": tuple(fit_dispersions(ratios, study.tmin, confined)),
            "comparisons": tuple(compare_methods(ratios, lowest_levels(study))),
            "mass_gaps": tuple(find_mass_gaps(ratios, fits, group)),
        }

    def fitted_times(self, study: Study) -> set[int]:
        return {T for _, T in fittable_lattices(study)}

    def warnings(self, study: Study) -> Iterator[str | Doubt]:
        for run in study.runs:
            yield from run_warnings(run)
        for replicas in gather_replicas(study.runs):
            subject = f"{replicas.sector.name} at L = {replicas.L}, T = {replicas.T}"
            texts = [
                *agreement_warnings(subject, replicas.agreement(replicas.best)),
                *tail_warnings(replicas),
                *subtraction_warnings(replicas),
            ]
            lattice = {"method": "ratio", "L": replicas.L, "T": replicas.T}
            yield from doubts_on(texts, **lattice, sector=replicas.sector.name)
            yield from doubts_on(texts, **lattice, vacuum=replicas.sector.name)

    def tables(self, report: Results) -> Iterable[Table]:
        return ratio_tables(report)

    def answer(self, report: Results) -> Iterable[Table]:
        energies = list(self.energies(report))
        return ratio_answer(report, energies) if energies else self.tables(report)

    def json(self, report: Results) -> dict[str, list[Json]]:
        return ratios_json(report)

    def energies(self, report: Results) -> Iterator[Energy]:
        groups: dict[tuple[int, str], list[Ratio]] = {}
        for ratio in report.ratios:
            if ratio.energy is not None or ratio.energy_bound is not None:
                groups.setdefault((ratio.L, ratio.sector), []).append(ratio)
        for best in map(longest_resolved, groups.values()):
            gev = in_gev(best.mass, report.scale_for(best))
            place = best.sector, "ratio", best.L, best.T
            yield Energy(
                *place,
                best.energy,
                best.mass,
                gev,
                best.energy_bound,
                systematic=best.systematic,
                doubts=best.doubts,
            )

    def remarks(self, report: Results) -> Iterable[str]:
        return ratio_remarks(report, list(self.energies(report)))

    def plots(self, report: Results, study: Study) -> Iterable[Plot]:
        from glueball._methods.ratios.output.histories import sample_plots
        from glueball._methods.ratios.output.plots import result_plots

        return [*result_plots(report), *sample_plots(study.runs, report.ratios)]

    def observables(self, report: Results) -> Iterator[tuple[Obs | None, Json]]:
        for ratio in report.ratios:
            place = {"method": "ratio", **place_json(ratio), **doubts_tag(ratio)}
            for name in (
                "ratio",
                "over_vacuum",
                "energy",
                "mass",
                *(("plain", "remainder") if ratio.subtraction else ()),
            ):
                yield getattr(ratio, name), {"quantity": name, **place}
            yield from systematic_observables(ratio, place)

    def samples(self, run: StoredRun) -> Iterator[Sample]:
        for T, samples in sorted(stored_ratios(run).items()):
            for sector in ratio_sectors(run):
                for config, value in zip(
                    samples.configs.tolist(), samples.ratio(sector).tolist(), strict=True
                ):
                    yield Sample("ratio", T, config, sector.name, None, value)

    def arrays(self, run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        for T, samples in sorted(stored_ratios(run).items()):
            yield f"ratios/T{T}/config", samples.configs
            for sector in ratio_sectors(run):
                yield f"ratios/T{T}/sectors/{sector.name}", samples.ratio(sector)
                if expansion := samples.expansion(sector):
                    yield f"ratios/T{T}/plain/{sector.name}", samples.plain(sector)
                    yield f"ratios/T{T}/remainder/{sector.name}", expansion.remainder
            for name, values in sorted(samples.measured.items()):
                yield f"ratios/T{T}/{name}", values
