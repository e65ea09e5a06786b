"""From a user's table of ratios to energies, multiplicities and masses."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from glueball._action import COLOURS, Wilson
from glueball._display.html import tables_html
from glueball._display.table import Table, warning_tables
from glueball._display.terminal import plain_text
from glueball._errors import GlueballError
from glueball._fits.box import box_doubts, flux_pair_warning
from glueball._fits.decay import check_multiplicities
from glueball._fits.dispersion import DispersionFit, MovingState, deconfined_sizes, fit_moving_states
from glueball._fits.scale import Scale
from glueball._fits.series import Point, Series, fit_series
from glueball._fits.table.reader import Row, read_table
from glueball._fits.tables import dispersion_table, series_tables
from glueball._statistics.doubts import Doubt, doubts_of, with_doubts

if TYPE_CHECKING:
    from pyerrors import Obs


class SeriesKey(NamedTuple):
    L: int | None
    n: int | None

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self._asdict().items() if value is not None)


@dataclass(frozen=True)
class TableFit:
    """The fits to a table of ratios: a `series` for each L and momentum, and the `dispersion` over them."""

    series: dict[SeriesKey, Series]
    dispersion: DispersionFit | None
    scale: Scale | None
    warnings: tuple[str, ...]
    _joined: dict[SeriesKey, Point] = field(default_factory=dict, repr=False)  # by the dispersion fit

    @property
    def dispersion_doubts(self) -> tuple[str, ...]:
        """Those of the points that the dispersion fit joins."""
        return doubts_of(self._joined.values())

    @property
    def dispersion_scale(self) -> Scale | None:
        """None if any of those points can give no mass in GeV."""
        scales = [point.scale(self.scale_for(key)) for key, point in self._joined.items()]
        return self.scale if all(scales) else None

    def scale_for(self, key: SeriesKey) -> Scale | None:
        """None where the series' box is too small for a glueball."""
        return self.scale and self.scale.for_gev(key.L)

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
        table
        for key, series in fit.series.items()
        for table in series_tables(series, fit.scale_for(key), str(key))
    ]
    if fit.dispersion:
        tables.append(dispersion_table(fit.dispersion, fit.dispersion_scale, fit.dispersion_doubts))
    return tables


def fit_table(
    path: str | PathLike[str],
    tmin: int | None = None,
    beta: float | None = None,
    multiplicities: Sequence[int] = (1, 2, 3),
    colours: int = 3,
) -> TableFit:
    """Fit each (L, n) series of the table from T = tmin on, and the dispersion relation across them.

    With `beta` and no `tmin`, the fits leave out the rows that are deconfined in time.
    """
    check_multiplicities(multiplicities)
    if beta is not None and not 0 < beta < math.inf:
        raise GlueballError(f"beta must be a positive number, not {beta:g}")
    if colours not in COLOURS:
        raise GlueballError(f"colours must be 2, 3 or 4, not {colours!r}")
    if colours != 3 and beta is None:
        raise GlueballError("--colours only says which group --beta belongs to: give --beta too, or neither")
    rows = read_table(Path(path))
    longest = max(row.T for row in rows)
    if tmin is not None and tmin > longest:
        raise GlueballError(f"{path}: no row has T >= {tmin}; the largest T is {longest}")
    groups: dict[SeriesKey, list[Row]] = {}
    for row in sorted(rows, key=lambda row: (row.L, row.n)):
        groups.setdefault(SeriesKey(row.L, row.n), []).append(row)
    scale = Scale(None if beta is None else Wilson(beta, colours))
    series = {key: _fit_rows(key, group, multiplicities, tmin, scale) for key, group in groups.items()}
    doubts = list(_box_doubts(scale, colours, series))
    series = {key: with_doubts(one, doubts, L=key.L, n=key.n) for key, one in series.items()}
    points = _moving_points(series)
    joined = {key: point for key, point in points.items() if not key.L or scale.confined_L <= key.L} or points
    dispersion = fit_moving_states([_moving_state(series[key], point) for key, point in joined.items()])
    has_fit = dispersion or any(one.decay or one.constant for one in series.values())
    # Where the coupling has left rows out, the table is sound, and the warnings say why it has no fit.
    if not has_fit and (tmin is not None or all(scale.confined_T <= row.T for row in rows)):
        where = "" if tmin is None else f"from T = {tmin} on, "
        raise GlueballError(f"{path}: {where}{next(iter(series.values())).warnings[-1]}")

    warnings = [
        f"{key}: {warning}" if len(series) > 1 else warning
        for key, one in series.items()
        for warning in one.warnings
    ]
    if apart := sorted({key.L or 0 for key in points.keys() - joined.keys()}):
        warnings.append(deconfined_sizes(apart))
    if scale.action and not scale.source:
        warnings.append(scale.description)
    # A row that `tmin` leaves out keeps its doubt, but needs no warning.
    warnings += dict.fromkeys(doubt.text for doubt in doubts if doubt.where.get("T", longest) >= (tmin or 0))
    return TableFit(series, dispersion, scale.for_gev(), tuple(warnings), joined if dispersion else {})


def _fit_rows(
    key: SeriesKey, rows: list[Row], multiplicities: Sequence[int], tmin: int | None, scale: Scale
) -> Series:
    p2 = 0.0 if key.n == 0 else None
    if key.L is not None and key.n is not None:
        p2 = scale.momentum_squared([key.n], key.L)
    ratios = [_observable(row) for row in rows]
    return fit_series([row.T for row in rows], ratios, multiplicities, p2, tmin, confined=scale.confined_T)


def _observable(row: Row) -> Obs:
    from pyerrors import cov_Obs

    # Obs are correlated by name: rows are independent, but a row read twice is one measurement.
    return cov_Obs(row.ratio, row.error**2, repr(row))


def _moving_points(all_series: dict[SeriesKey, Series]) -> dict[SeriesKey, Point]:
    """The one that each series of known momentum offers to the dispersion fit."""
    return {
        key: point
        for key, series in all_series.items()
        if series.momentum_squared is not None
        and (point := series.best or next((point for point in series.points if point.fitted), None))
    }


def _moving_state(series: Series, point: Point) -> MovingState:
    assert series.momentum_squared is not None
    weight = point.ratio / series.multiplicity
    return MovingState(series.momentum_squared, point.T, weight, point.energy, point.systematic)


def _box_doubts(scale: Scale, colours: int, all_series: dict[SeriesKey, Series]) -> Iterator[Doubt]:
    times = [point.T for series in all_series.values() for point in series.points]
    yield from box_doubts(scale, [key.L for key in all_series if key.L], times)
    for key, series in all_series.items():
        if key.L and (loop := scale.flux_loop_energy(key.L)) and (best := series.best):
            mass = best.energy if best.mass is None else best.mass
            assert mass is not None
            if text := flux_pair_warning(
                f"the state at {key}", mass.value, loop, measured=False, colours=colours
            ):
                yield Doubt(text, L=key.L, n=key.n)
