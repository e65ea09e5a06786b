"""Fit results as tables for the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich import box
from rich.table import Table
from rich.text import Text

from glueball._analysis.decay import DecayFit
from glueball._analysis.dispersion import DispersionFit
from glueball._analysis.linear import Quality
from glueball._analysis.notation import show
from glueball._analysis.scale import Scale
from glueball._analysis.series import Series

if TYPE_CHECKING:
    from pyerrors import Obs


def effective_energy_table(series: Series, scale: Scale | None = None, label: str = "") -> Table:
    masses = series.momentum_squared is not None
    table = _table(
        f"Effective energies at multiplicity {series.multiplicity}",
        label,
        ["T", "ratio", "energy", *(_mass_headings(scale) if masses else []), "fitted"],
    )
    for point in series.points:
        table.add_row(
            str(point.T),
            show(point.ratio),
            f"> {point.energy_bound:.3f}" if point.energy is None else show(point.energy),
            *(_mass_cells(point.mass, scale) if masses else []),
            "yes" if point.fitted else "no",
        )
    return table


def decay_table(fit: DecayFit, label: str = "") -> Table:
    table = _table("Fit of ln(ratio) = A - B T", label, ["multiplicity", "A", "energy B", "chi2/dof", "dof"])
    table.add_row(show(fit.multiplicity), show(fit.log_multiplicity), show(fit.energy), *_quality_cells(fit))
    for fixed in fit.fixed:
        table.add_row(str(fixed.multiplicity), "fixed", show(fixed.energy), *_quality_cells(fixed))
    return table


def dispersion_table(fit: DispersionFit, scale: Scale | None = None, label: str = "") -> Table:
    table = _table("Fit of E^2 = M^2 + c p^2", label, ["c", "M^2", *_mass_headings(scale), "chi2/dof", "dof"])
    for line in filter(None, (fit.fixed, fit.free)):
        table.add_row(
            "1 (fixed)" if line.slope is None else show(line.slope),
            show(line.mass_squared),
            *_mass_cells(line.mass, scale),
            *_quality_cells(line),
        )
    return table


def series_summary(series: Series, scale: Scale | None = None) -> list[str]:
    """The constant fit and the mass at the longest T, a sentence each."""
    lines = []
    if fit := series.constant:
        lines.append(f"Constant fit: E = {show(fit.constant)}, chi2/dof = {_quality_cells(fit)[0]}.")
    if series.momentum_squared is None:
        lines.append("No mass: that needs the momentum, from columns named L and n.")
    elif (best := series.best) and best.mass is not None:
        physical = f", or {show(scale.to_gev(best.mass))} GeV" if scale else ""
        lines.append(f"Mass from T = {best.T}: M = {show(best.mass)}{physical}.")
    return lines


def _table(title: str, label: str, headings: list[str]) -> Table:
    heading = Text(f"{title} ({label})" if label else title)
    table = Table(title=heading, title_justify="left", box=box.SIMPLE_HEAD, min_width=len(heading))
    for name in headings:
        table.add_column(name, justify="right", overflow="fold")
    return table


def _mass_headings(scale: Scale | None) -> list[str]:
    return ["mass", "mass/GeV"] if scale else ["mass"]


def _mass_cells(mass: Obs | None, scale: Scale | None) -> list[str]:
    if scale is None:
        return [show(mass)]
    return [show(mass), show(None if mass is None else scale.to_gev(mass))]


def _quality_cells(fit: Quality) -> list[str]:
    return ["-" if fit.chi2_dof is None else f"{fit.chi2_dof:.2f}", str(fit.dof)]
