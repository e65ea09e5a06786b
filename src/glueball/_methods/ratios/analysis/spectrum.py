"""Fits across lattices: each sector's decay in T, and the dispersion relation across momenta and volumes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from pyerrors import Obs

from glueball._fits.dispersion import DispersionFit, MovingState, fit_moving_states, with_anisotropy
from glueball._fits.scale import Scale
from glueball._fits.series import Series, first_fitted, fit_series
from glueball._fits.window import (
    QUOTED_SIGMAS,
    RESOLVED_SIGMAS,
    strong_points,
    window_systematic,
    within_bound,
)
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._statistics.doubts import Doubtful
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class SectorFit(Doubtful):
    """The ratios to the vacuum of one sector on one volume, at two or more T."""

    method: ClassVar[str] = "ratio"
    L: int
    sector: str
    flux: bool
    series: Series
    vacuum: str = ""  # the sector that the ratios are divided by


@dataclass(frozen=True)
class Dispersion(Doubtful):
    """`ratios` are the fit's points, in its order."""

    ratios: tuple[Ratio, ...]
    fit: DispersionFit

    @property
    def label(self) -> str:
        """The sectors that it joins."""
        return "; ".join(dict.fromkeys(ratio.sector for ratio in self.ratios))


def by_volume(ratios: Sequence[tuple[Sector, Ratio]]) -> dict[tuple[int, Sector], list[Ratio]]:
    """The ratios that give an energy or a bound, for each L and sector, the longest T last."""
    groups: dict[tuple[int, Sector], list[Ratio]] = {}
    for sector, ratio in ratios:
        if ratio.energy is not None or ratio.energy_bound is not None:
            groups.setdefault((ratio.L, sector), []).append(ratio)
    return {key: sorted(group, key=lambda ratio: ratio.T) for key, group in groups.items()}


def with_systematics(ratios: Sequence[tuple[Sector, Ratio]]) -> list[tuple[Sector, Ratio]]:
    """Each energy with the systematic error that the sector's other time extents and its bounds imply."""
    groups = by_volume(ratios)

    def completed(ratio: Ratio, group: Sequence[Ratio]) -> Ratio:
        ratio = replace(ratio, upper_bound=_tightest_bound(group))
        if ratio.energy is None:
            return ratio
        window = window_systematic({one.T: one.energy for one in group if one.energy is not None}, ratio.T)
        return replace(ratio, systematic=within_bound(window, ratio.energy, ratio.upper_bound))

    return [(sector, completed(ratio, groups.get((ratio.L, sector), ()))) for sector, ratio in ratios]


def _tightest_bound(ratios: Sequence[Ratio]) -> Obs | None:
    bounds = (ratio.subtraction.energy_below for ratio in ratios if ratio.subtraction)
    known = (bound for bound in bounds if bound is not None)
    return min(known, key=lambda bound: bound.value + bound.dvalue, default=None)


def longest_resolved(ratios: Sequence[Ratio]) -> Ratio:
    """The energy at the longest T that is not weak, or a later bound that rules it out."""
    times, values = [ratio.T for ratio in ratios], [ratio.over_vacuum for ratio in ratios]
    strong = strong_points(times, values, ratios[0].multiplicity, QUOTED_SIGMAS)
    if not strong:
        return max(ratios, key=lambda ratio: ratio.T)
    best = ratios[strong[-1]]
    assert best.energy is not None
    ceiling = best.energy.value + RESOLVED_SIGMAS * best.energy.dvalue
    higher = [ratio for ratio in ratios if ratio.T > best.T and (ratio.energy_bound or -math.inf) > ceiling]
    return max(higher, key=lambda ratio: ratio.T, default=best)


def fit_sectors(ratios: Sequence[tuple[Sector, Ratio]], tmin: int | None, scale: Scale) -> list[SectorFit]:
    fits = []
    for (L, sector), group in by_volume(ratios).items():
        if len(group) > 1:
            times, values = [ratio.T for ratio in group], [ratio.over_vacuum for ratio in group]
            p_squared = scale.with_error(scale.sector_momentum_squared(sector, L))
            series = fit_series(
                times,
                values,
                sector.multiplicities,
                p_squared,
                tmin,
                confined=scale.confined_T,
                upper_bound=group[0].upper_bound,
            )
            fits.append(SectorFit(L, sector.name, sector.has_flux, series, group[0].vacuum))
    return fits


def with_fit_doubts(
    ratios: Sequence[tuple[Sector, Ratio]], fits: Sequence[SectorFit]
) -> list[tuple[Sector, Ratio]]:
    """The decay in T may speak against the multiplicity that each energy assumes."""
    doubts = {(fit.L, point.T, fit.sector): point.doubts for fit in fits for point in fit.series.points}
    return [(s, replace(r, doubts=doubts.get((r.L, r.T, r.sector), ()))) for s, r in ratios]


def fit_dispersions(
    ratios: Sequence[tuple[Sector, Ratio]], tmin: int | None, scale: Scale
) -> list[Dispersion]:
    families: dict[tuple, list[tuple[Ratio, MovingState]]] = {}
    for (L, sector), group in by_volume(ratios).items():
        fitted = [ratio for ratio in group if first_fitted(tmin, scale.confined_T) <= ratio.T]
        p_squared = scale.sector_momentum_squared(sector, L)
        if p_squared is None or scale.with_error(p_squared) is None or not fitted:
            continue
        # With no signal at any T, the shortest says most.
        best = longest_resolved(fitted) if any(r.energy is not None for r in fitted) else fitted[0]
        if best.over_vacuum is None or (best.energy is not None and best.energy.value <= 0):
            continue
        state = MovingState(
            p_squared, best.T, best.over_vacuum / best.multiplicity, best.energy, best.systematic
        )
        families.setdefault(dispersion_family(sector, L, scale), []).append((best, state))
    found = []
    for points in families.values():
        own, states = zip(*points, strict=True)
        if fit := fit_moving_states(states):
            found.append(
                Dispersion(
                    own, with_anisotropy(fit, states, scale.with_error(1)) if scale.anisotropy else fit
                )
            )
    return found


def dispersion_family(sector: Sector, L: int, scale: Scale) -> tuple:
    """What the points of one dispersion fit share."""
    apart_from_p = frozenset((replace(channel, p=None), weight) for channel, weight in sector.terms)
    # A flux tube's energy grows with its length, and a deconfined box has states of its own.
    return apart_from_p, L if sector.has_flux or scale.confined_L > L else None
