"""Fit results as JSON objects. What could not be determined is null."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from glueball._display.as_json import Json, doubts_json, obs_json
from glueball._fits.decay import DecayFit
from glueball._fits.dispersion import DispersionFit, DispersionLine
from glueball._fits.integers import IntegerTest
from glueball._fits.scale import Scale, in_gev, systematic_in_gev
from glueball._fits.series import Point, Series
from glueball._fits.table.fit import TableFit
from glueball._statistics.linear import Quality

if TYPE_CHECKING:
    from pyerrors import Obs


def decay_json(fit: DecayFit | None) -> Json:
    if fit is None:
        missing = ("energy", "log_multiplicity", "multiplicity", "chi2_dof", "dof", "p_value")
        systematics = ("systematic", "log_multiplicity_systematic", "multiplicity_systematic")
        lists: Json = {"fitted_T": [], "fixed_multiplicity": [], "integers": []}
        return dict.fromkeys((*missing, *systematics, "direct")) | lists
    return {
        "energy": obs_json(fit.energy),
        "log_multiplicity": obs_json(fit.log_multiplicity),
        "multiplicity": obs_json(fit.multiplicity),
        "systematic": fit.systematic,
        "log_multiplicity_systematic": fit.log_multiplicity_systematic,
        "multiplicity_systematic": fit.multiplicity_systematic,
        "integers": integers_json(fit.integers),
        "direct": fit.direct,
        **quality_json(fit),
        "fitted_T": list(fit.times),
        "fixed_multiplicity": [
            {
                "multiplicity": fixed.multiplicity,
                "energy": obs_json(fixed.energy),
                "systematic": fixed.systematic,
                **quality_json(fixed),
            }
            for fixed in fit.fixed
        ],
    }


def integers_json(tests: Iterable[IntegerTest]) -> list[Json]:
    return [vars(test) | {"p_value": test.p_value} for test in tests]


def dispersion_json(fit: DispersionFit, scale: Scale | None, doubts: Iterable[str]) -> Json:
    return {
        "points": [
            {"momentum_squared": p2, "energy": obs_json(energy)}
            for p2, energy in zip(fit.momenta_squared, fit.energies, strict=True)
        ],
        "fixed_slope": _line_json(fit.fixed, scale),
        "free_slope": fit.free and _line_json(fit.free, scale),
        **doubts_json(doubts),
    }


def scale_json(scale: Scale) -> Json:
    return {
        "beta": scale.beta,
        "a_over_r0": scale.a_over_r0,
        "r0_fm": scale.r0_fm,
        "a_fm": scale.spacing_fm,
        "source": scale.source,
    }


def series_json(series: Series, scale: Scale | None = None) -> Json:
    constant, best = series.constant, series.best
    return {
        **decay_json(series.decay),
        "assumed_multiplicity": series.multiplicity,
        "effective_energies": [_point_json(point, scale) for point in series.points],
        "constant_fit": constant
        and {
            "energy": obs_json(constant.constant),
            "systematic": series.constant_systematic,
            **quality_json(constant),
        },
        "mass_T": best and best.T,
        **mass_json(
            best.mass if best else None,
            best.scale(scale) if best else None,
            best.mass_systematic if best else None,
        ),
        **doubts_json(series.doubts),
    }


def table_json(fit: TableFit) -> Json:
    entries = [key._asdict() | series_json(series, fit.scale_for(key)) for key, series in fit.series.items()]
    main = next(entry for entry, one in zip(entries, fit.series.values(), strict=True) if one is fit.main)
    return {
        **main,
        "series": entries,
        "dispersion": fit.dispersion
        and dispersion_json(fit.dispersion, fit.dispersion_scale, fit.dispersion_doubts),
        "scale": fit.scale and scale_json(fit.scale),
        "warnings": list(fit.warnings),
    }


def quality_json(fit: Quality) -> Json:
    return {"chi2_dof": fit.chi2_dof, "dof": fit.dof, "p_value": fit.p_value}


def mass_json(mass: Obs | None, scale: Scale | None, systematic: float | None) -> Json:
    return {
        "mass": obs_json(mass),
        "mass_gev": obs_json(in_gev(mass, scale)),
        "mass_systematic": systematic,
        "mass_gev_systematic": systematic_in_gev(systematic, scale),
    }


def _line_json(line: DispersionLine, scale: Scale | None) -> Json:
    return {
        **mass_json(line.mass, scale, line.mass_systematic),
        "mass_squared_systematic": line.mass_squared_systematic,
        "slope_systematic": line.slope_systematic,
        "mass_squared": obs_json(line.mass_squared),
        "slope": {"value": 1.0, "error": 0.0} if line.slope is None else obs_json(line.slope),
        **quality_json(line),
    }


def _point_json(point: Point, scale: Scale | None) -> Json:
    return {
        "T": point.T,
        "ratio": obs_json(point.ratio),
        "energy": obs_json(point.energy),
        "energy_bound": point.energy_bound,
        "systematic": point.systematic,
        **mass_json(point.mass, point.scale(scale), point.mass_systematic),
        "fitted": point.fitted,
        **doubts_json(point.doubts),
    }
