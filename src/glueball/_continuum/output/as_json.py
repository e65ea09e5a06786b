"""The same results as JSON entries, and as tagged observables for pyerrors."""

from collections.abc import Iterator

from pyerrors import Obs

from glueball._continuum.analysis import Continuum
from glueball._continuum.limits import ContinuumValue, Limit
from glueball._continuum.published import SPECTRA, credit, describe_gev
from glueball._continuum.spacing import ScaledMass
from glueball._continuum.spins import Glueball
from glueball._continuum.tension import StringTension
from glueball._display.as_json import Json, obs_json
from glueball._fits.as_json import quality_json
from glueball._interface.as_json import doubts_tag

_SYSTEMATIC = ("window", "dropping", "curvature")


def continuum_json(continuum: Continuum) -> dict[str, list[Json]]:
    return {
        "string_tension": [_tension(tension) for tension in continuum.tensions],
        "scaled_masses": [_mass(mass) for mass in continuum.masses],
        "continuum": [_limit(limit, continuum.colours) for limit in continuum.limits],
        "spins": [_glueball(glueball, continuum.colours) for glueball in continuum.glueballs],
    }


def continuum_observables(continuum: Continuum) -> Iterator[tuple[Obs, Json]]:
    """Each has its statistical error, and its tag holds the others."""
    for tension in continuum.tensions:
        yield tension.sqrt_sigma, {"quantity": "sqrt_sigma", **_tag(tension)}
    for mass in continuum.masses:
        yield mass.over_sqrt_sigma, {"quantity": "over_sqrt_sigma", **_tag(mass), "state": mass.state}
    for limit in continuum.limits:
        yield _tagged(limit, {"quantity": "continuum", "sector": limit.sector, "state": limit.state})
    for one in continuum.glueballs:
        if one.jpc:
            yield _tagged(
                one, {"quantity": "spin", "jpc": one.jpc, "state": one.state, "tentative": one.tentative}
            )


def _tagged(value: ContinuumValue, tag: Json) -> tuple[Obs, Json]:
    others = {key: getattr(value, key) for key in _SYSTEMATIC}
    return value.over_sqrt_sigma, tag | others | {"doubts": list(value.doubts)}


def _tag(result: StringTension | ScaledMass) -> Json:
    return {**_place(result), "systematic": result.systematic, **doubts_tag(result)}


def _place(result: StringTension | ScaledMass) -> Json:
    return {key: getattr(result, key) for key in ("beta", "L", "T", "sector", "method")}


def _tension(tension: StringTension) -> Json:
    return {
        **_place(tension),
        **(obs_json(tension.sqrt_sigma) or {}),
        "systematic": tension.systematic,
        "energy": obs_json(tension.energy),
        "length": tension.length,
        "doubts": list(tension.doubts),
    }


def _mass(mass: ScaledMass) -> Json:
    return {
        **_place(mass),
        "state": mass.state,
        "over_sqrt_sigma": obs_json(mass.over_sqrt_sigma),
        "systematic": mass.systematic,
        "a2_sigma": float(mass.tension.sqrt_sigma.value**2),
        "doubts": list(mass.doubts),
    }


def _value(value: ContinuumValue, colours: int) -> Json:
    return {
        "over_sqrt_sigma": _pair((value.value, value.error)),
        **{key: getattr(value, key) for key in ("statistical", *_SYSTEMATIC)},
        "without_coarsest": value._limit.finer.value,
        "mass_gev": _pair(value.gev),
        "scale": describe_gev(colours),
        "doubts": list(value.doubts),
    }


def _limit(limit: Limit, colours: int) -> Json:
    return {
        "sector": limit.sector,
        "state": limit.state,
        **_value(limit, colours),
        **quality_json(limit._line),
        "slope": _pair((limit._line.slope.value, limit._line.slope.error)),
        "betas": [point.beta for point in limit.points],
    }


def _glueball(glueball: Glueball, colours: int) -> Json:
    published = SPECTRA[colours].get((glueball.jpc or "", glueball.state))
    return {
        **{key: getattr(glueball, key) for key in ("jpc", "state", "tentative", "reason")},
        "partners": [{"sector": partner.sector, "state": partner.state} for partner in glueball.partners],
        **_value(glueball, colours),
        "published": published and _pair(published) | {"source": credit(colours)},
    }


def _pair(number: tuple[float, float]) -> Json:
    return {"value": number[0], "error": number[1]}
