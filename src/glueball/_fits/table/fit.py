"""From a user's table of ratios to energies, multiplicities and masses."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from glueball._display.html import tables_html
from glueball._display.table import Table, warning_tables
from glueball._display.terminal import plain_text
from glueball._errors import GlueballError
from glueball._fits.box import box_warnings, flux_loop_energy, flux_pair_warning
from glueball._fits.decay import check_multiplicities
from glueball._fits.dispersion import DispersionFit, MovingState, fit_moving_states, momentum_squared
from glueball._fits.phases import PHASES
from glueball._fits.scale import Scale, describe_scale, lattice_scale
from glueball._fits.series import Series, fit_series
from glueball._fits.table.reader import Row, read_table
from glueball._fits.tables import dispersion_table, series_tables

if TYPE_CHECKING:
    from pyerrors import Obs


class SeriesKey(NamedTuple):
    L: int | None
    n: int | None

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self._asdict().items() if value is not None)


@dataclass(frozen=True)
class TableFit:
    series: dict[SeriesKey, Series]
    dispersion: DispersionFit | None
    scale: Scale | None
    warnings: tuple[str, ...]

    @property
    def main(self) -> Series:
        """The series with the most fitted points; among equals, that with the smallest L, then n."""
        return max(self.series.values(), key=lambda series: len(series.decay.times) if series.decay else 0)

    def __str__(self) -> str:
        return plain_text([*fit_tables(self), *warning_tables(self.warnings)])

    def _repr_html_(self) -> str:
        return tables_html([*warning_tables(self.warnings), *fit_tables(self)])


def fit_tables(fit: TableFit) -> list[Table]:
    tables = [
        table for key, series in fit.series.items() for table in series_tables(series, fit.scale, str(key))
    ]
    return tables + ([dispersion_table(fit.dispersion, fit.scale)] if fit.dispersion else [])


def fit_table(
    path: str | PathLike[str],
    tmin: int | None = None,
    beta: float | None = None,
    multiplicities: Sequence[int] = (1, 2, 3),
    colours: int = 3,
) -> TableFit:
    """Fit each (L, n) series of the table from T = tmin on, and the dispersion relation across them."""
    check_multiplicities(multiplicities)
    if beta is not None and not 0 < beta < math.inf:
        raise GlueballError(f"beta must be a positive number, not {beta:g}")
    if colours not in PHASES:
        raise GlueballError(f"colours must be 2, 3 or 4, not {colours!r}")
    rows = read_table(Path(path))
    longest = max(row.T for row in rows)
    if tmin is not None and tmin > longest:
        raise GlueballError(f"{path}: no row has T >= {tmin}; the largest T is {longest}")
    groups: dict[SeriesKey, list[Row]] = {}
    for row in sorted(rows, key=lambda row: (row.L, row.n)):
        groups.setdefault(SeriesKey(row.L, row.n), []).append(row)
    series = {key: _fit_rows(key, group, multiplicities, tmin) for key, group in groups.items()}
    dispersion = _fit_across(list(series.values()))
    if dispersion is None and not any(one.decay or one.constant for one in series.values()):
        where = "" if tmin is None else f"from T = {tmin} on, "
        raise GlueballError(f"{path}: {where}{next(iter(series.values())).warnings[-1]}")

    warnings = [
        f"{key}: {warning}" if len(series) > 1 else warning
        for key, one in series.items()
        for warning in one.warnings
    ]
    scale = None if beta is None else lattice_scale(beta, colours)
    if beta is not None and scale is None:
        warnings.append(describe_scale(beta, colours))
    if beta is not None:
        warnings += _box_warnings(beta, colours, series)
    return TableFit(series, dispersion, scale, tuple(warnings))


def _fit_rows(key: SeriesKey, rows: list[Row], multiplicities: Sequence[int], tmin: int | None) -> Series:
    p2 = 0.0 if key.n == 0 else None
    if key.L is not None and key.n is not None:
        p2 = momentum_squared([key.n], key.L)
    return fit_series([row.T for row in rows], [_observable(row) for row in rows], multiplicities, p2, tmin)


def _observable(row: Row) -> Obs:
    from pyerrors import cov_Obs

    # Obs are correlated by name: rows are independent, but a row read twice is one measurement.
    return cov_Obs(row.ratio, row.error**2, repr(row))


def _fit_across(all_series: list[Series]) -> DispersionFit | None:
    states = []
    for series in all_series:
        point = series.best or next((point for point in series.points if point.fitted), None)
        if point and series.momentum_squared is not None:
            weight = point.ratio / series.multiplicity
            states.append(
                MovingState(series.momentum_squared, point.T, weight, point.energy, point.systematic)
            )
    return fit_moving_states(states)


def _box_warnings(beta: float, colours: int, all_series: dict[SeriesKey, Series]) -> Iterator[str]:
    times = [point.T for series in all_series.values() for point in series.points if point.fitted]
    yield from box_warnings(beta, [key.L for key in all_series if key.L], times, colours)
    for key, series in all_series.items():
        if key.L and (loop := flux_loop_energy(beta, key.L, colours)) and (best := series.best):
            mass = best.energy if best.mass is None else best.mass
            assert mass is not None
            if warning := flux_pair_warning(
                f"the state at {key}", mass.value, loop, measured=False, colours=colours
            ):
                yield warning
