"""Fits across lattices: each sector's decay in T, and the dispersion relation across momenta and volumes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from glueball._fits.decay import RESOLVED_SIGMAS
from glueball._fits.dispersion import DispersionFit, fit_dispersion, sector_momentum_squared
from glueball._fits.series import Series, fit_series
from glueball._methods.ratios.analysis.ratios import Ratio
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class SectorFit:
    """The ratios to the vacuum of one sector on one volume, at two or more T."""

    L: int
    sector: str
    flux: bool
    series: Series


@dataclass(frozen=True)
class Dispersion:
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


def longest_resolved(ratios: Sequence[Ratio]) -> Ratio:
    """The energy at the longest T, where heavier states matter least, or a later bound that rules it out."""
    best = max(ratios, key=lambda ratio: (ratio.energy is not None, ratio.T))
    if best.energy is None:
        return best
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
    families: dict[tuple, list[tuple[float, Ratio]]] = {}
    for (L, sector), group in by_volume(ratios).items():
        best, p_squared = longest_resolved(group), sector_momentum_squared(sector, L)
        if p_squared is None or best.energy is None or best.energy.value <= 0 or (tmin or 0) > best.T:
            continue
        apart_from_p = frozenset((replace(channel, p=None), weight) for channel, weight in sector.terms)
        # A flux tube's energy grows with its length, so volumes cannot be joined there.
        families.setdefault((apart_from_p, L if sector.has_flux else None), []).append((p_squared, best))
    return [
        Dispersion(
            tuple(ratio for _, ratio in points),
            fit_dispersion([p_squared for p_squared, _ in points], [ratio.energy for _, ratio in points]),
        )
        for points in families.values()
        if len(points) > 1
    ]
