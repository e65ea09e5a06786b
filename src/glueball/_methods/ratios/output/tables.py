"""The results of the ratios as tables."""

from collections.abc import Iterator, Sequence

from glueball._display.marks import mark_notes, marked, with_marks
from glueball._display.table import Table
from glueball._fits.scale import Scale
from glueball._fits.tables import (
    agreement_notes,
    count_range,
    dispersion_table,
    energy_cell,
    integer_table,
    series_tables,
)
from glueball._interface.reporter import Results
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._methods.ratios.analysis.spectrum import Dispersion
from glueball._methods.ratios.analysis.verdicts import mass_gap_statements
from glueball._methods.variational.tables import level_cell
from glueball._statistics.notation import rounded_up, show, with_systematic


def ratio_tables(report: Results) -> Iterator[Table]:
    yield from _lattice_tables(report)
    yield from _fit_tables(report)
    yield from _comparison_tables(report)
    for gap in report.mass_gaps:
        title = f"Mass gap, L = {gap.moving.L}, against {gap.orthogonal.sector}"
        yield Table(title, notes=[*mass_gap_statements(gap), *mark_notes(gap.doubts)])


def dispersion_scale(report: Results, dispersion: Dispersion) -> Scale | None:
    return report.scale if all(map(report.scale_for, dispersion.ratios)) else None


def _lattice_tables(report: Results) -> Iterator[Table]:
    for L, T in sorted({(ratio.L, ratio.T) for ratio in report.ratios}):
        ratios = [ratio for ratio in report.ratios if (ratio.L, ratio.T) == (L, T)]
        configs = count_range(ratio.configs for ratio in ratios)
        notes = [_estimators(ratios), *agreement_notes(ratio.agreement for ratio in ratios)]
        if any(ratio.over_vacuum is not None for ratio in ratios):
            notes.append("energy = -ln(over vacuum / w) / T, for the assumed multiplicity w.")
        if any(ratio.energy_bound is not None for ratio in ratios):
            notes.append("> marks a lower bound, from a ratio that is compatible with zero.")
        table = Table(
            f"Ratios of partition functions, L = {L}, T = {T}, {configs} configurations",
            ["sector", "Z(sector)/Z", "over vacuum", "w", "energy", "mass"],
            [_ratio_row(ratio) for ratio in ratios],
            notes,
        )
        yield with_marks(table, [ratio.doubts for ratio in ratios])
        yield from _subtraction_tables(ratios, f"L = {L}, T = {T}")


def _estimators(ratios: Sequence[Ratio]) -> str:
    if len({ratio.estimator for ratio in ratios}) == 1:
        return f"Estimator: {ratios[0].estimator}."
    return f"Estimators: {'; '.join(f'{ratio.estimator} for {ratio.sector}' for ratio in ratios)}."


def _subtraction_tables(ratios: Sequence[Ratio], lattice: str) -> Iterator[Table]:
    if not (pairs := [(ratio, ratio.subtraction) for ratio in ratios if ratio.subtraction]):
        return
    estimates = Table(
        f"Subtraction in Z(sector)/Z, {lattice}",
        ["sector", "subtracted", "plain", "remainder", "neglected", "used"],
        [
            [
                ratio.sector,
                show(part.ratio),
                show(ratio.plain),
                show(part.remainder),
                f"< {rounded_up(part.neglected)}",
                "yes" if part.used else "no",
            ]
            for ratio, part in pairs
        ],
        ["The plain estimate is exact. The subtracted one neglects a term of at most about that size."],
    )
    bounds = Table(
        f"Bounds that assume no multiplicity, {lattice}",
        ["sector", "lowest E above", "and below", "other levels"],
        [
            [
                ratio.sector,
                show(part.energy_above),
                show(part.energy_below),
                energy_cell(None, part.others_above),
            ]
            for ratio, part in pairs
        ],
    )
    doubts = [ratio.doubts for ratio, _ in pairs]
    yield with_marks(estimates, doubts, ["subtracted", "plain", "remainder"])
    yield with_marks(bounds, doubts)


def _ratio_row(ratio: Ratio) -> list[str]:
    states = "-" if ratio.over_vacuum is None else str(ratio.multiplicity)
    return [
        ratio.sector,
        show(ratio.ratio),
        show(ratio.over_vacuum),
        states,
        energy_cell(ratio.energy, ratio.energy_bound, ratio.systematic),
        with_systematic(ratio.mass, ratio.mass_systematic),
    ]


def _fit_tables(report: Results) -> Iterator[Table]:
    for fit in report.fits:
        notes = [f"Note: {remark}." for remark in fit.series.warnings]
        if report.tmin is not None:
            notes.insert(0, f"The fits use T >= {report.tmin}.")
        elif all(point.fitted for point in fit.series.points):
            notes.insert(0, "The fits use all T; --tmin leaves out the short ones.")
        yield from series_tables(fit.series, report.scale_for(fit), f"{fit.sector}, L = {fit.L}", notes)
    for dispersion in report.dispersions:
        points = "; ".join(f"{ratio.sector} at L = {ratio.L}, T = {ratio.T}" for ratio in dispersion.ratios)
        first = dispersion.ratios[0]
        label = f"{first.sector}, L = {first.L}, and others"
        yield dispersion_table(
            dispersion.fit,
            dispersion_scale(report, dispersion),
            dispersion.doubts,
            label,
            [f"From {points}."],
        )


def _comparison_tables(report: Results) -> Iterator[Table]:
    rows = [
        [
            pair.ratio.sector,
            str(pair.ratio.L),
            str(pair.ratio.T),
            marked(
                energy_cell(pair.ratio.energy, pair.ratio.energy_bound, pair.ratio.systematic),
                pair.ratio.doubts,
            ),
            marked(level_cell(pair.level), pair.level.doubts),
            with_systematic(pair.multiplicity, pair.systematic),
        ]
        for pair in report.comparisons
    ]
    if rows:
        table = Table(
            "The two methods side by side",
            ["sector", "L", "T", "E ratio", "E variational", "multiplicity"],
            rows,
            ["multiplicity = over vacuum x exp(E variational x T); heavier states add to it."],
        )
        yield with_marks(table, [pair.doubts for pair in report.comparisons], ["multiplicity"])
    if tested := [pair for pair in report.comparisons if pair.integers]:
        table = integer_table(
            "Multiplicities from the two methods",
            [(pair.ratio.sector, pair.ratio.L, pair.ratio.T, pair.integers) for pair in tested],
        )
        yield with_marks(
            table, [pair.doubts for pair in tested for _ in pair.integers], ["errors away", "with [ ]"]
        )
