"""The same results as JSON entries, and as tagged observables for pyerrors."""

from collections.abc import Iterator

from pyerrors import Obs

from glueball._continuum.analysis import Continuum
from glueball._continuum.limits import ContinuumValue, Limit
from glueball._continuum.published import credit
from glueball._continuum.spacing import ScaledMass
from glueball._continuum.spins import Glueball
from glueball._continuum.tension import StringTension
from glueball._continuum.units import WORDS, Measurement
from glueball._display.as_json import Json, obs_json
from glueball._fits.as_json import quality_json
from glueball._interface.as_json import doubts_tag

_SYSTEMATIC = ("window", "dropping", "curvature")


def continuum_json(continuum: Continuum) -> dict[str, list[Json]]:
    return {
        "string_tension": [_tension(tension) for tension in continuum.tensions],
        "scaled_masses": [_mass(mass) for mass in continuum.masses],
        "continuum": [_limit(limit) for limit in continuum.limits],
        "spins": [_glueball(glueball) for glueball in continuum.glueballs],
        "scaled_masses_t0": [_mass(mass) for mass in continuum.of_t0.masses],
        "continuum_t0": [_limit(limit) for limit in continuum.of_t0.limits],
    }


def continuum_observables(continuum: Continuum) -> Iterator[tuple[Obs, Json]]:
    """Each has its statistical error, and its tag holds the others."""
    for tension in continuum.tensions:
        yield tension.sqrt_sigma, {"quantity": "sqrt_sigma", **_tag(tension)}
    for name, own in (("continuum", continuum), ("continuum_t0", continuum.in_t0 or Continuum())):
        for mass in own.masses:
            yield mass.scaled, {"quantity": own.unit.words.mass_key, **_tag(mass), "state": mass.state}
        for limit in own.limits:
            yield _tagged(limit, {"quantity": name, "sector": limit.sector, "state": limit.state})
    for one in continuum.glueballs:
        if one.jpc:
            yield _tagged(
                one, {"quantity": "spin", "jpc": one.jpc, "state": one.state, "tentative": one.tentative}
            )


def _tagged(value: ContinuumValue, tag: Json) -> tuple[Obs, Json]:
    others = {key: getattr(value, key) for key in ("scale", *_SYSTEMATIC)}
    return value.scaled, tag | others | {"doubts": list(value.doubts)}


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
        WORDS[mass.scale].mass_key: obs_json(mass.scaled),
        "systematic": mass.systematic,
        WORDS[mass.scale].a2_key: mass.a2,
        "doubts": list(mass.doubts),
    }


def _value(value: ContinuumValue) -> Json:
    return {
        value._unit.words.mass_key: _pair((value.value, value.error)),
        **{key: getattr(value, key) for key in ("statistical", *_SYSTEMATIC)},
        "without_coarsest": None if (finer := value._limit.finer) is None else float(finer.value),
        "mass_gev": _pair(value.gev),
        "scale": value._unit.gev_note,
        "doubts": list(value.doubts),
    }


def _limit(limit: Limit) -> Json:
    return {
        "sector": limit.sector,
        "state": limit.state,
        **_value(limit),
        **quality_json(limit._curve),
        "slope": obs_json(limit.slope),
        "terms": [{"term": term, **(obs_json(obs) or {})} for term, obs in limit.coefficients.items()],
        "betas": [point.beta for point in limit.points],
        "states": [point.state for point in limit.points],
    }


def _glueball(glueball: Glueball) -> Json:
    published = glueball._unit.published.get((glueball.jpc or "", glueball.state))
    return {
        **{key: getattr(glueball, key) for key in ("jpc", "state", "tentative", "reason")},
        "partners": [{"sector": partner.sector, "state": partner.state} for partner in glueball.partners],
        **_value(glueball),
        "published": published and _pair(published) | {"source": credit(glueball._unit.colours)},
    }


def _pair(number: Measurement) -> Json:
    return {"value": number[0], "error": number[1]}
