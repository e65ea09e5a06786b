"""A report as tables."""

from collections.abc import Iterator

from glueball._display.table import Table
from glueball._fits.tables import dispersion_table, energy_cell, gev_cell, mass_headings, series_tables
from glueball._methods.correlators.tables import correlator_tables
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.spectrum import longest_resolved
from glueball._methods.ratios.analysis.verdicts import mass_gap_statements
from glueball._methods.variational.levels import Level
from glueball._report.report import Report
from glueball._statistics.notation import show


def detail_tables(report: Report) -> list[Table]:
    return [
        *_ratio_tables(report),
        *_level_tables(report),
        *_fit_tables(report),
        *_comparison_tables(report),
        *correlator_tables(report.correlators),
        *(Table(f"Mass gap, L = {gap.moving.L}", notes=mass_gap_statements(gap)) for gap in report.mass_gaps),
    ]


def summary_table(report: Report) -> Table:
    """The lowest energy of each sector, by each method."""
    groups: dict[tuple[int, str], list[Ratio]] = {}
    for ratio in report.ratios:
        if ratio.energy is not None or ratio.energy_bound is not None:
            groups.setdefault((ratio.L, ratio.sector), []).append(ratio)
    results: list[Ratio | Level] = [longest_resolved(group) for group in groups.values()]
    results += [level for level in report.levels if level.state == 0]
    rows = [
        [
            result.sector,
            "ratio" if isinstance(result, Ratio) else "variational",
            str(result.L),
            str(result.T),
            _energy_cell(result),
            show(result.mass),
            *([gev_cell(result.mass, report.scale_for(result))] if report.scale else []),
        ]
        for result in results
    ]
    return Table(
        f"Energies in lattice units: {report.theory}",
        ["sector", "method", "L", "T", "energy", *mass_headings(report.scale)],
        rows,
        [*_multiplicity_notes(report), *report.notes] if rows else ["There is no energy to report."],
    )


def _multiplicity_notes(report: Report) -> Iterator[str]:
    for fit in report.fits:
        decay, assumed = fit.series.decay, fit.series.multiplicity
        if decay and decay.preferred and decay.singled_out not in (None, assumed):
            yield (
                f"{fit.sector} at L = {fit.L} assumes multiplicity {assumed} here, but its decay in T "
                f"prefers {decay.singled_out}, with E = {show(decay.preferred.energy)}. "
                "Heavier states at short T can mimic that."
            )


def _energy_cell(result: Ratio | Level) -> str:
    if isinstance(result, Ratio):
        return energy_cell(result.energy, result.energy_bound)
    if not result.effective:
        return "no signal"
    return show(result.energy) if result.upper_bound is None else f"< {show(result.upper_bound)}"


def _ratio_tables(report: Report) -> Iterator[Table]:
    for L, T in sorted({(ratio.L, ratio.T) for ratio in report.ratios}):
        ratios = [ratio for ratio in report.ratios if (ratio.L, ratio.T) == (L, T)]
        counts = sorted({ratio.configs for ratio in ratios})
        configs = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else str(counts[0])
        notes = []
        if any(ratio.over_vacuum is not None for ratio in ratios):
            notes.append("energy = -ln(over vacuum / states) / T, for that assumed number of states.")
        if any(ratio.energy_bound is not None for ratio in ratios):
            notes.append("> marks a lower bound, from a ratio that is compatible with zero.")
        yield Table(
            f"Ratios of partition functions, L = {L}, T = {T}, {configs} configurations",
            ["sector", "Z(sector)/Z", "over vacuum", "states", "energy", "mass"],
            [_ratio_row(ratio) for ratio in ratios],
            notes,
        )


def _ratio_row(ratio: Ratio) -> list[str]:
    states = "-" if ratio.over_vacuum is None else str(ratio.multiplicity)
    return [
        ratio.sector,
        show(ratio.ratio),
        show(ratio.over_vacuum),
        states,
        _energy_cell(ratio),
        show(ratio.mass),
    ]


def _level_tables(report: Report) -> Iterator[Table]:
    for L, T in sorted({(level.L, level.T) for level in report.levels}):
        levels = [level for level in report.levels if (level.L, level.T) == (L, T)]
        notes = ["E(t) is the effective energy between t and t + 1; * marks the quoted one."]
        if any(level.upper_bound is not None for level in levels):
            notes.append("< marks an upper bound: only E(0) is precise enough.")
        yield Table(
            f"Standard method, L = {L}, T = {T}",
            ["sector", "state", "energy", "mass", "plateau", "t", "E(t) "],
            [row for level in levels for row in _level_rows(level)],
            notes,
        )


def _level_rows(level: Level) -> Iterator[list[str]]:
    name = [level.sector, str(level.state)]
    if not level.effective:
        yield [*name, "no signal", "-", "-", "0", f"{energy_cell(None, level.floor)} "]
    first = [*name, _energy_cell(level), show(level.mass), "yes" if level.plateau else "no"]
    for t, energy in enumerate(level.effective):
        yield [*([""] * len(first) if t else first), str(t), show(energy) + ("*" if t == level.t else " ")]


def _fit_tables(report: Report) -> Iterator[Table]:
    fit_range = "The fits use all T; --tmin leaves out the short ones."
    if report.tmin is not None:
        fit_range = f"The fits use T >= {report.tmin}."
    for fit in report.fits:
        notes = [fit_range, *(f"Note: {remark}." for remark in fit.series.warnings)]
        yield from series_tables(fit.series, report.scale_for(fit), f"{fit.sector}, L = {fit.L}", notes)
    for dispersion in report.dispersions:
        points = "; ".join(f"{ratio.sector} at L = {ratio.L}, T = {ratio.T}" for ratio in dispersion.ratios)
        yield dispersion_table(
            dispersion.fit, report.scale_for(dispersion.ratios[0]), notes=[f"From {points}."]
        )


def _comparison_tables(report: Report) -> Iterator[Table]:
    rows = [
        [
            pair.ratio.sector,
            str(pair.ratio.L),
            str(pair.ratio.T),
            _energy_cell(pair.ratio),
            _energy_cell(pair.level),
            show(pair.multiplicity),
        ]
        for pair in report.comparisons
    ]
    if rows:
        yield Table(
            "The two methods side by side",
            ["sector", "L", "T", "E ratio", "E variational", "multiplicity"],
            rows,
            ["multiplicity = over vacuum x exp(E variational x T); heavier states add to it."],
        )
