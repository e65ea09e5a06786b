"""The fits whose JSON holds masses in GeV, and so needs a scale."""

from collections.abc import Sequence
from typing import Any

from glueball._display.as_json import Json, as_json, entry
from glueball._fits.decay import DecayFit
from glueball._fits.dispersion import DispersionFit, DispersionLine
from glueball._fits.scale import Scale, in_gev, systematic_in_gev
from glueball._fits.series import Series
from glueball._fits.table.fit import TableFit

_NO_DECAY = entry(None, DecayFit._json, fitted_T=(), fixed_multiplicity=(), integers=())


def with_mass(result: Any, scale: Scale | None, keys: str = "") -> Json:
    """The mass of a result, which may be missing, in lattice units and in GeV. It follows those `keys`."""
    mass, systematic = (result.mass, result.mass_systematic) if result else (None, None)
    gev = {"mass_gev": in_gev(mass, scale), "mass_gev_systematic": systematic_in_gev(systematic, scale)}
    return entry(result, f"{keys} mass mass_systematic", **gev)


def series_json(series: Series, scale: Scale | None) -> Json:
    best, constant = series.best, series.constant
    return entry(
        series,
        "assumed_multiplicity=multiplicity doubts",
        **as_json(series.decay or _NO_DECAY),
        effective_energies=[with_mass(point, point.scale(scale), point._json) for point in series.points],
        constant_fit=constant
        and entry(constant, f"energy=constant {constant._json}", systematic=series.constant_systematic),
        **with_mass(best, best.scale(scale) if best else None, "mass_T=T"),
    )


def dispersion_json(fit: DispersionFit, scale: Scale | None, doubts: Sequence[str]) -> Json:
    def line(own: DispersionLine) -> Json:
        fixed = {"slope": {"value": 1.0, "error": 0.0}} if own.slope is None else {}
        return with_mass(own, scale, own._json) | fixed

    points = zip(fit.momenta_squared, fit.energies, strict=True)
    return {
        "points": [{"momentum_squared": p2, "energy": as_json(energy)} for p2, energy in points],
        "fixed_slope": line(fit.fixed),
        "free_slope": fit.free and line(fit.free),
        "doubts": list(doubts),
    }


def table_json(fit: TableFit) -> Json:
    entries = [key._asdict() | series_json(series, fit.scale_for(key)) for key, series in fit.series.items()]
    main = next(own for own, one in zip(entries, fit.series.values(), strict=True) if one is fit.main)
    return main | {
        "series": entries,
        "dispersion": fit.dispersion
        and dispersion_json(fit.dispersion, fit.dispersion_scale, fit.dispersion_doubts),
        "scale": fit.scale and as_json(fit.scale.action) | as_json(fit.scale),
        "warnings": list(fit.warnings),
    }
