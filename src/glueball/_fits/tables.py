"""Fit results as tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from glueball._display.table import Table
from glueball._fits.decay import DecayFit
from glueball._fits.dispersion import DispersionFit
from glueball._fits.scale import Scale, in_gev
from glueball._fits.series import Series
from glueball._statistics.linear import Quality
from glueball._statistics.notation import show

if TYPE_CHECKING:
    from pyerrors import Obs


def series_tables(
    series: Series, scale: Scale | None, label: str, notes: Sequence[str] = ()
) -> Iterator[Table]:
    masses = series.momentum_squared is not None
    yield Table(
        _titled(f"Effective energies at multiplicity {series.multiplicity}", label),
        ["T", "ratio", "energy", *(mass_headings(scale) if masses else []), "fitted"],
        [
            [
                str(point.T),
                show(point.ratio),
                energy_cell(point.energy, point.energy_bound),
                *(_mass_cells(point.mass, scale) if masses else []),
                "yes" if point.fitted else "no",
            ]
            for point in series.points
        ],
        [*_summary(series, scale), *notes],
    )
    if series.decay:
        yield _decay_table(series.decay, label)


def dispersion_table(
    fit: DispersionFit, scale: Scale | None, label: str = "", notes: Sequence[str] = ()
) -> Table:
    rows = [
        [
            "1 (fixed)" if line.slope is None else show(line.slope),
            show(line.mass_squared),
            *_mass_cells(line.mass, scale),
            *_quality_cells(line),
        ]
        for line in filter(None, (fit.fixed, fit.free))
    ]
    headings = ["c", "M^2", *mass_headings(scale), "chi2/dof", "dof"]
    return Table(_titled("Fit of E^2 = M^2 + c p^2", label), headings, rows, notes)


def energy_cell(energy: Obs | None, lower_bound: float | None) -> str:
    return show(energy) if lower_bound is None else f"> {lower_bound:.3f}"


def mass_headings(scale: Scale | None) -> list[str]:
    return ["mass", "mass/GeV"] if scale else ["mass"]


def gev_cell(mass: Obs | None, scale: Scale | None) -> str:
    return show(in_gev(mass, scale))


def _decay_table(fit: DecayFit, label: str) -> Table:
    rows = [[show(fit.multiplicity), show(fit.log_multiplicity), show(fit.energy), *_quality_cells(fit)]]
    rows += [
        [str(fixed.multiplicity), "fixed", show(fixed.energy), *_quality_cells(fixed)] for fixed in fit.fixed
    ]
    headings = ["multiplicity", "A", "energy B", "chi2/dof", "dof"]
    return Table(_titled("Fit of ln(ratio) = A - B T", label), headings, rows)


def _summary(series: Series, scale: Scale | None) -> Iterator[str]:
    if fit := series.constant:
        yield f"Constant fit: E = {show(fit.constant)}, chi2/dof = {_quality_cells(fit)[0]}."
    if (best := series.best) and best.mass is not None:
        physical = f", or {gev_cell(best.mass, scale)} GeV" if scale else ""
        yield f"Mass from T = {best.T}: M = {show(best.mass)}{physical}."


def _titled(title: str, label: str) -> str:
    return f"{title} ({label})" if label else title


def _mass_cells(mass: Obs | None, scale: Scale | None) -> list[str]:
    return [show(mass), gev_cell(mass, scale)] if scale else [show(mass)]


def _quality_cells(fit: Quality) -> list[str]:
    return ["-" if fit.chi2_dof is None else f"{fit.chi2_dof:.2f}", str(fit.dof)]
