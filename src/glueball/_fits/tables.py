"""Fit results as tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from glueball._display.columns import Column, systematic_note, tabulate
from glueball._display.marks import marked
from glueball._display.table import Table
from glueball._fits.decay import DecayFit
from glueball._fits.dispersion import DispersionFit
from glueball._fits.scale import Scale, gev_convention, in_gev, systematic_in_gev
from glueball._fits.series import Series
from glueball._statistics.linear import Quality
from glueball._statistics.notation import show, with_systematic
from glueball._statistics.pooling import worst_agreement

ENERGY = Column("energy", systematic="systematic", above="energy_bound")
MASS = Column("mass", systematic="mass_systematic")
CHI2 = Column("chi2/dof", "chi2_dof", format=".2f")


def series_tables(
    series: Series, scale: Scale | None, label: str, notes: Sequence[str] = ()
) -> Iterator[Table]:
    masses = series.momentum_squared is not None
    table = tabulate(
        _titled(f"Effective energies at multiplicity {series.multiplicity}", label),
        series.points,
        ["T", "ratio", ENERGY, *_masses(scale, lambda point: point.scale(scale)) * masses, "fitted"],
        [*_summary(series, scale), *notes, *_convention(scale) * masses],
    )
    yield table.noted(doubts=series.doubts * bool(series.constant))
    if series.decay:
        yield _decay_table(series.decay, label, series.doubts)


def dispersion_table(
    fit: DispersionFit, scale: Scale | None, doubts: Sequence[str], label: str = "", notes: Sequence[str] = ()
) -> Table:
    columns: list[Column | str] = [
        Column("c", "slope", "slope_systematic", missing=lambda _: "1 (fixed)"),
        Column("M^2", "mass_squared", "mass_squared_systematic"),
        *_masses(scale, lambda _: scale),
        CHI2,
        "dof",
    ]
    title, lines = _titled("Fit of E^2 = M^2 + c p^2", label), list(filter(None, (fit.fixed, fit.free)))
    return tabulate(title, lines, columns, [*notes, *_convention(scale)], doubts)


def count_range(counts: Iterable[int]) -> str:
    least, *others = sorted(set(counts))
    return f"{least} to {others[-1]}" if others else str(least)


def agreement_notes(agreements: Iterable[Quality | None]) -> list[str]:
    worst = worst_agreement(agreements)
    return (
        [f"Between the {worst.dof + 1} folders, chi2/dof is at most {worst.chi2_dof:.2f}."] if worst else []
    )


def _masses(scale: Scale | None, of_row: Callable[[Any], Scale | None]) -> list[Column]:
    gev = Column(
        "mass/GeV",
        lambda row: in_gev(row.mass, of_row(row)),
        lambda row: systematic_in_gev(row.mass_systematic, scale),
    )
    return [MASS, gev] if scale else [MASS]


def _convention(scale: Scale | None) -> list[str]:
    return [gev_convention(scale.r0_fm)] if scale else []


def _decay_table(fit: DecayFit, label: str, doubts: Sequence[str]) -> Table:
    distances = {test.multiplicity: test.distance for test in fit.integers}
    columns: list[Column | str] = [
        "multiplicity",
        Column(
            "A",
            lambda row: fit.log_multiplicity if row is fit else "fixed",
            lambda _: fit.log_multiplicity_systematic,
        ),
        Column("energy B", "energy", "systematic"),
        CHI2,
        "dof",
        Column("errors away", lambda row: None if row is fit else distances[row.multiplicity], format=".1f"),
    ]
    notes = ["The multiplicity is exp(A), and its error grows with it, so integers are tested in A."]
    if fit.direct:
        notes.append("Some ratios are weak, so the ratios themselves are fitted, and not their logarithms.")
    if fit.systematic is None:
        notes.append("No other window can be fitted, so the effect of heavier states is unknown.")
    return tabulate(_titled("Fit of ln(ratio) = A - B T", label), [fit, *fit.fixed], columns, notes, doubts)


def _summary(series: Series, scale: Scale | None) -> Iterator[str]:
    if fit := series.constant:
        energy = marked(with_systematic(fit.constant, series.constant_systematic), series.doubts)
        yield f"Constant fit: E = {energy}, chi2/dof = {CHI2.text(fit)}."
    if (best := series.best) and best.mass is not None:
        scale = best.scale(scale)
        mass, gev = (marked(show(value), best.doubts) for value in (best.mass, in_gev(best.mass, scale)))
        text = f"Mass from T = {best.T}: M = {mass}" + f", or {gev} GeV" * bool(scale)
        if (systematic := best.mass_systematic) is not None:
            text += f", with a systematic error of {systematic:.2g}"
            text += f", or {systematic_in_gev(systematic, scale):.2g} GeV" if scale else ""
        yield f"{text}."
    yield from systematic_note(series.points)


def _titled(title: str, label: str) -> str:
    return f"{title} ({label})" if label else title
