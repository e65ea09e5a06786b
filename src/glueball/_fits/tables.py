"""Fit results as tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from glueball._display.marks import marked, with_marks
from glueball._display.table import Table
from glueball._fits.decay import DecayFit
from glueball._fits.dispersion import DispersionFit
from glueball._fits.integers import IntegerTest
from glueball._fits.scale import Scale, gev_convention, in_gev, systematic_in_gev
from glueball._fits.series import Point, Series
from glueball._statistics.linear import Quality
from glueball._statistics.notation import rounded_down, show, with_systematic
from glueball._statistics.pooling import worst_agreement

if TYPE_CHECKING:
    from pyerrors import Obs

SYSTEMATIC = "[ ] holds the systematic error, and ( ) the statistical one."


def series_tables(
    series: Series, scale: Scale | None, label: str, notes: Sequence[str] = ()
) -> Iterator[Table]:
    masses = series.momentum_squared is not None
    table = Table(
        _titled(f"Effective energies at multiplicity {series.multiplicity}", label),
        ["T", "ratio", "energy", *(mass_headings(scale) if masses else []), "fitted"],
        [
            [
                str(point.T),
                show(point.ratio),
                energy_cell(point.energy, point.energy_bound, point.systematic),
                *(
                    mass_cells(point.mass, point.mass_systematic, scale, withheld=point.deconfined)
                    if masses
                    else []
                ),
                "yes" if point.fitted else "no",
            ]
            for point in series.points
        ],
        [*_summary(series, scale), *notes, *([gev_convention(scale.r0_fm)] if masses and scale else [])],
    )
    yield with_marks(
        table, [point.doubts for point in series.points], also=series.doubts * bool(series.constant)
    )
    if series.decay:
        table = _decay_table(series.decay, label)
        yield with_marks(table, [series.doubts] * len(table.rows))


def dispersion_table(
    fit: DispersionFit, scale: Scale | None, doubts: Sequence[str], label: str = "", notes: Sequence[str] = ()
) -> Table:
    rows = [
        [
            "1 (fixed)" if line.slope is None else with_systematic(line.slope, line.slope_systematic),
            with_systematic(line.mass_squared, line.mass_squared_systematic),
            *mass_cells(line.mass, line.mass_systematic, scale),
            *_quality_cells(line),
        ]
        for line in filter(None, (fit.fixed, fit.free))
    ]
    headings = ["c", "M^2", *mass_headings(scale), "chi2/dof", "dof"]
    notes = [*notes, *([gev_convention(scale.r0_fm)] if scale else [])]
    return with_marks(
        Table(_titled("Fit of E^2 = M^2 + c p^2", label), headings, rows, notes), [doubts] * len(rows)
    )


def energy_cell(energy: Obs | None, lower_bound: float | None, systematic: float | None = None) -> str:
    return with_systematic(energy, systematic) if lower_bound is None else f"> {rounded_down(lower_bound)}"


def mass_headings(scale: Scale | None) -> list[str]:
    return ["mass", "mass/GeV"] if scale else ["mass"]


def mass_cells(
    mass: Obs | None, systematic: float | None, scale: Scale | None, *, withheld: bool = False
) -> list[str]:
    """A value in GeV that is `withheld` keeps its cell."""
    physical = "-" if withheld else with_systematic(in_gev(mass, scale), systematic_in_gev(systematic, scale))
    return [with_systematic(mass, systematic), *([physical] if scale else [])]


def integer_table(title: str, results: Iterable[tuple[str, int, int, Sequence[IntegerTest]]]) -> Table:
    """Each result is a sector, L, T and the tests of its multiplicity."""
    rows = [
        [
            *(("", "", "") if number else (sector, str(L), str(T))),
            str(test.multiplicity),
            f"{test.statistical_distance:.1f}",
            f"{test.distance:.1f}",
            f"{test.p_value:.2g}" if test.p_value > 1e-6 else "< 1e-6",
        ]
        for sector, L, T, tests in results
        for number, test in enumerate(tests)
    ]
    headings = ["sector", "L", "T", "integer", "errors away", "with [ ]", "p"]
    note = "Each integer is tested with the error that it would have. p includes the systematic error [ ]."
    return Table(title, headings, rows, [note])


def count_range(counts: Iterable[int]) -> str:
    least, *others = sorted(set(counts))
    return f"{least} to {others[-1]}" if others else str(least)


def agreement_notes(agreements: Iterable[Quality | None]) -> list[str]:
    worst = worst_agreement(agreements)
    return (
        [f"Between the {worst.dof + 1} folders, chi2/dof is at most {worst.chi2_dof:.2f}."] if worst else []
    )


def _decay_table(fit: DecayFit, label: str) -> Table:
    free = [
        show(fit.multiplicity),
        with_systematic(fit.log_multiplicity, fit.log_multiplicity_systematic),
        with_systematic(fit.energy, fit.systematic),
    ]
    rows = [[*free, *_quality_cells(fit), "-"]]
    for fixed, test in zip(fit.fixed, fit.integers, strict=True):
        energy = with_systematic(fixed.energy, fixed.systematic)
        rows.append(
            [str(fixed.multiplicity), "fixed", energy, *_quality_cells(fixed), f"{test.distance:.1f}"]
        )
    notes = ["The multiplicity is exp(A), and its error grows with it, so integers are tested in A."]
    if fit.direct:
        notes.append("Some ratios are weak, so the ratios themselves are fitted, and not their logarithms.")
    if fit.systematic is None:
        notes.append("No other window can be fitted, so the effect of heavier states is unknown.")
    headings = ["multiplicity", "A", "energy B", "chi2/dof", "dof", "errors away"]
    return Table(_titled("Fit of ln(ratio) = A - B T", label), headings, rows, notes)


def _summary(series: Series, scale: Scale | None) -> Iterator[str]:
    if fit := series.constant:
        energy = marked(with_systematic(fit.constant, series.constant_systematic), series.doubts)
        yield f"Constant fit: E = {energy}, chi2/dof = {_quality_cells(fit)[0]}."
    if (best := series.best) and best.mass is not None:
        scale = best.scale(scale)
        mass, gev = (marked(show(value), best.doubts) for value in (best.mass, in_gev(best.mass, scale)))
        physical = f", or {gev} GeV" if scale else ""
        yield f"Mass from T = {best.T}: M = {mass}{physical}{_mass_systematic(best, scale)}."
    if any(point.systematic is not None for point in series.points):
        yield SYSTEMATIC


def _mass_systematic(point: Point, scale: Scale | None) -> str:
    if (systematic := point.mass_systematic) is None:
        return ""
    return f", with a systematic error of {systematic:.2g}" + (
        f", or {systematic * scale.gev:.2g} GeV" if scale else ""
    )


def _titled(title: str, label: str) -> str:
    return f"{title} ({label})" if label else title


def _quality_cells(fit: Quality) -> list[str]:
    return ["-" if fit.chi2_dof is None else f"{fit.chi2_dof:.2f}", str(fit.dof)]
