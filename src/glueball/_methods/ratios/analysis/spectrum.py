"""Fits across lattices: each sector's decay in T, and the dispersion relation across momenta and volumes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from glueball._fits.dispersion import DispersionFit, MovingState, fit_moving_states, sector_momentum_squared
from glueball._fits.series import Series, fit_series
from glueball._fits.window import QUOTED_SIGMAS, RESOLVED_SIGMAS, strong_points, window_systematic
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._statistics.doubts import Doubtful
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class SectorFit:
    """The ratios to the vacuum of one sector on one volume, at two or more T."""

    L: int
    sector: str
    flux: bool
    series: Series


@dataclass(frozen=True)
class Dispersion(Doubtful):
    """`ratios` are the fit's points, in its order."""

    ratios: tuple[Ratio, ...]
    fit: DispersionFit

    @property
    def label(self) -> str:
        return "; ".join(dict.fromkeys(ratio.sector for ratio in self.ratios))


def by_volume(ratios: Sequence[tuple[Sector, Ratio]]) -> dict[tuple[int, Sector], list[Ratio]]:
    """The ratios that give an energy or a bound, for each L and sector, the longest T last."""
    groups: dict[tuple[int, Sector], list[Ratio]] = {}
    for sector, ratio in ratios:
        if ratio.energy is not None or ratio.energy_bound is not None:
            groups.setdefault((ratio.L, sector), []).append(ratio)
    return {key: sorted(group, key=lambda ratio: ratio.T) for key, group in groups.items()}


def with_systematics(ratios: Sequence[tuple[Sector, Ratio]]) -> list[tuple[Sector, Ratio]]:
    """Each energy with the systematic error that the sector's other time extents imply."""
    groups = by_volume(ratios)

    def systematic(sector: Sector, ratio: Ratio) -> float | None:
        energies = {other.T: other.energy for other in groups[ratio.L, sector] if other.energy is not None}
        return window_systematic(energies, ratio.T)

    return [(s, r if r.energy is None else replace(r, systematic=systematic(s, r))) for s, r in ratios]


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


def fit_sectors(ratios: Sequence[tuple[Sector, Ratio]], tmin: int | None) -> list[SectorFit]:
    fits = []
    for (L, sector), group in by_volume(ratios).items():
        if len(group) > 1:
            times, values = [ratio.T for ratio in group], [ratio.over_vacuum for ratio in group]
            p_squared = sector_momentum_squared(sector, L)
            series = fit_series(times, values, sector.multiplicities, p_squared, tmin)
            fits.append(SectorFit(L, sector.name, sector.has_flux, series))
    return fits


def fit_dispersions(ratios: Sequence[tuple[Sector, Ratio]], tmin: int | None) -> list[Dispersion]:
    families: dict[tuple, list[tuple[Ratio, MovingState]]] = {}
    for (L, sector), group in by_volume(ratios).items():
        fitted, p_squared = [r for r in group if (tmin or 0) <= r.T], sector_momentum_squared(sector, L)
        if p_squared is None or not fitted:
            continue
        # With no signal at any T, the shortest says most.
        best = longest_resolved(fitted) if any(r.energy is not None for r in fitted) else fitted[0]
        if best.over_vacuum is None or (best.energy is not None and best.energy.value <= 0):
            continue
        state = MovingState(
            p_squared, best.T, best.over_vacuum / best.multiplicity, best.energy, best.systematic
        )
        apart_from_p = frozenset((replace(channel, p=None), weight) for channel, weight in sector.terms)
        # A flux tube's energy grows with its length, so volumes cannot be joined there.
        families.setdefault((apart_from_p, L if sector.has_flux else None), []).append((best, state))
    return [
        Dispersion(tuple(ratio for ratio, _ in points), fit)
        for points in families.values()
        if (fit := fit_moving_states([state for _, state in points]))
    ]
