"""The ratios, as reports and exports see them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from glueball._display.as_json import Json, Tagged, as_json, entry
from glueball._display.canvas import Plot
from glueball._display.table import Table
from glueball._fits.as_json import dispersion_json, series_json, with_mass
from glueball._interface.checks import agreement_warnings
from glueball._interface.reporter import Energy, Reporter, Sample, energy_entry, tagged_energy
from glueball._interface.stored import StoredRun, Study
from glueball._methods.ratios.analysis.checks import run_warnings
from glueball._methods.ratios.analysis.comparison import Comparison, compare_methods
from glueball._methods.ratios.analysis.mass_gap import MassGap, find_mass_gaps
from glueball._methods.ratios.analysis.ratios import Ratio, analyse_ratio
from glueball._methods.ratios.analysis.replicas import gather_replicas
from glueball._methods.ratios.analysis.scope import fittable_lattices
from glueball._methods.ratios.analysis.spectrum import (
    Dispersion,
    SectorFit,
    fit_dispersions,
    fit_sectors,
    longest_resolved,
    with_fit_doubts,
    with_systematics,
)
from glueball._methods.ratios.analysis.subtraction import subtraction_warnings
from glueball._methods.ratios.analysis.tails import tail_warnings
from glueball._methods.ratios.analysis.verdicts import mass_gap_statements, orthogonal_bound
from glueball._methods.ratios.output import tables
from glueball._methods.ratios.output.histories import sample_plots
from glueball._methods.ratios.output.plots import result_plots
from glueball._methods.ratios.output.remarks import ratio_remarks
from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._methods.variational.levels import lowest_levels
from glueball._statistics.doubts import Doubt, doubts_on
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class RatioReporter(Reporter):
    ratios: tuple[Ratio, ...]
    fits: tuple[SectorFit, ...]
    dispersions: tuple[Dispersion, ...]
    comparisons: tuple[Comparison, ...]
    mass_gaps: tuple[MassGap, ...]

    @classmethod
    def analyse(cls, study: Study) -> Self:
        gathered, group = gather_replicas(study.runs), study.runs[0].parameters.theory.group
        names = {replicas.sector.terms: replicas.sector.name for replicas in gathered}
        ratios = [
            (one.sector, analyse_ratio(one, names[Sector.of(one.sector.vacuum, group).terms], study.scale))
            for one in gathered
        ]
        ratios = with_systematics(ratios)
        fits = fit_sectors(ratios, study.tmin, study.scale)
        ratios = with_fit_doubts(ratios, fits)
        return cls(
            study,
            tuple(ratio for _, ratio in ratios),
            tuple(fits),
            tuple(fit_dispersions(ratios, study.tmin, study.scale)),
            tuple(compare_methods(ratios, lowest_levels(study), study.scale)),
            tuple(find_mass_gaps(ratios, fits, group, study.scale)),
        )

    @staticmethod
    def fitted_times(study: Study) -> set[int]:
        return {T for _, T in fittable_lattices(study)}

    def warnings(self) -> Iterator[str | Doubt]:
        for run in self.study.runs:
            yield from run_warnings(run)
        for replicas in gather_replicas(self.study.runs):
            subject = f"{replicas.sector.name} at L = {replicas.L}, T = {replicas.T}"
            texts = [
                *agreement_warnings(subject, replicas.agreement(replicas.best)),
                *tail_warnings(replicas),
                *subtraction_warnings(replicas),
            ]
            lattice = {"method": "ratio", "L": replicas.L, "T": replicas.T}
            yield from doubts_on(texts, **lattice, sector=replicas.sector.name)
            yield from doubts_on(texts, **lattice, vacuum=replicas.sector.name)

    def tables(self) -> Iterator[Table]:
        yield from tables.lattice_tables(self.ratios)
        yield from tables.fit_tables(self.study, self.fits, self.dispersions)
        yield from tables.comparison_tables(self.comparisons)
        yield from map(tables.gap_table, self.mass_gaps)

    def answer(self) -> Iterable[Table]:
        if not (summary := self.energies()):
            return self.tables()
        gaps = (tables.gap_table(gap, brief=True) for gap in self.mass_gaps)
        return [*tables.multiplicity_tables(self.fits, self.comparisons, summary), *gaps]

    def json(self) -> dict[str, list[Json]]:
        return {
            "ratios": as_json(self.ratios),
            "energies": [
                energy_entry(
                    self._energy(ratio), multiplicity=ratio.multiplicity, subtracted=ratio.is_subtracted
                )
                for ratio in self.ratios
                if ratio.energy is not None
            ],
            "bounds": [
                entry(ratio, "L T sector method above=energy_bound doubts")
                for ratio in self.ratios
                if ratio.energy_bound is not None
            ],
            "fits": [
                entry(fit, "L sector notes=series.warnings")
                | series_json(fit.series, self.study.scale_for(fit))
                for fit in self.fits
            ],
            "dispersions": [
                {"lattices": [entry(ratio, "L T sector") for ratio in one.ratios]}
                | dispersion_json(one.fit, tables.dispersion_scale(self.study, one), one.doubts)
                for one in self.dispersions
            ],
            "comparisons": as_json(self.comparisons),
            "mass_gap": [
                with_mass(gap, self.study.scale_for(gap.moving), gap._json)
                | {"momentum_sector": entry(gap.moving, "L T sector")}
                | {"states_above": orthogonal_bound(gap), "statements": mass_gap_statements(gap)}
                for gap in self.mass_gaps
            ],
        }

    def energies(self) -> list[Energy]:
        groups: dict[tuple[int, str], list[Ratio]] = {}
        for ratio in self.ratios:
            if ratio.energy is not None or ratio.energy_bound is not None:
                groups.setdefault((ratio.L, ratio.sector), []).append(ratio)
        return [self._energy(longest_resolved(group)) for group in groups.values()]

    def _energy(self, ratio: Ratio) -> Energy:
        return self.energy_of(ratio, ratio.method, ratio.systematic, lower_bound=ratio.energy_bound)

    def remarks(self) -> Iterable[str]:
        return ratio_remarks(self.study, self.ratios, self.fits, self.energies())

    def plots(self) -> Iterable[Plot]:
        return [*result_plots(self.fits, self.dispersions), *sample_plots(self.study.runs, self.ratios)]

    def observables(self) -> Iterator[Tagged]:
        for ratio in self.ratios:
            quantities = "ratio over_vacuum energy mass" + " plain remainder" * bool(ratio.subtraction)
            yield from tagged_energy(ratio, quantities, "method L T sector")

    @staticmethod
    def samples(run: StoredRun) -> Iterator[Sample]:
        for T, samples in sorted(stored_ratios(run).items()):
            for sector in ratio_sectors(run):
                for config, value in zip(
                    samples.configs.tolist(), samples.ratio(sector).tolist(), strict=True
                ):
                    yield Sample("ratio", T, config, sector.name, None, value)

    @staticmethod
    def arrays(run: StoredRun) -> Iterator[tuple[str, np.ndarray]]:
        for T, samples in sorted(stored_ratios(run).items()):
            yield f"ratios/T{T}/config", samples.configs
            for sector in ratio_sectors(run):
                yield f"ratios/T{T}/sectors/{sector.name}", samples.ratio(sector)
                if expansion := samples.expansion(sector):
                    yield f"ratios/T{T}/plain/{sector.name}", samples.plain(sector)
                    yield f"ratios/T{T}/remainder/{sector.name}", expansion.remainder
            for name, values in sorted(samples.measured.items()):
                yield f"ratios/T{T}/{name}", values
