"""The same results as JSON, and as tagged observables for pyerrors. Their keys depend on the scale."""

from collections.abc import Iterator

from glueball._continuum.analysis import Continuum
from glueball._continuum.limits import ContinuumValue, Limit
from glueball._continuum.spacing import ScaledMass
from glueball._continuum.spins import Glueball
from glueball._continuum.units import WORDS, Measurement
from glueball._display.as_json import Json, Tagged, as_json, entry, tagged

_PLACE = "L T sector method"
_SYSTEMATIC = "window dropping curvature"


def lattices_json(continuum: Continuum) -> dict[str, list[Json]]:
    return {
        "anisotropy": as_json(continuum.anisotropies),
        "string_tension": as_json(continuum.tensions),
        "scaled_masses": list(map(_mass, continuum.masses)),
        "scaled_masses_t0": list(map(_mass, continuum.of_t0.masses)),
    }


def limits_json(continuum: Continuum) -> dict[str, list[Json]]:
    return {
        "continuum": list(map(_limit, continuum.limits)),
        "spins": list(map(_glueball, continuum.glueballs)),
        "continuum_t0": list(map(_limit, continuum.of_t0.limits)),
    }


def lattice_observables(continuum: Continuum) -> Iterator[Tagged]:
    """Each has its statistical error, and its tag holds the others."""
    for one in continuum.anisotropies:
        yield from tagged(one, "anisotropy=measured", "L T source systematic used")
    for tension in continuum.tensions:
        yield from tagged(tension, "sqrt_sigma", f"{_PLACE} systematic")
    for own in filter(None, [continuum, continuum.in_t0]):
        for mass in own.masses:
            yield from tagged(mass, f"{own.unit.words.mass_key}=scaled", f"{_PLACE} systematic state")


def limit_observables(continuum: Continuum) -> Iterator[Tagged]:
    shared = f"state scale {_SYSTEMATIC} doubts"
    for name, own in (("continuum", continuum), ("continuum_t0", continuum.in_t0 or Continuum())):
        for limit in own.limits:
            yield from tagged(limit, f"{name}=scaled", f"sector {shared}")
    for one in continuum.glueballs:
        if one.jpc:
            yield from tagged(one, "spin=scaled", f"jpc tentative {shared}")


def _mass(mass: ScaledMass) -> Json:
    words = WORDS[mass.scale]
    return entry(mass, f"{_PLACE} state {words.mass_key}=scaled systematic {words.a2_key}=a2 doubts")


def _value(value: ContinuumValue) -> Json:
    return {
        value._unit.words.mass_key: _pair((value.value, value.error)),
        **entry(value, f"statistical {_SYSTEMATIC} without_coarsest=_limit.finer.value"),
        "mass_gev": _pair(value.gev),
        **entry(value, "scale=_unit.gev_note doubts"),
    }


def _limit(limit: Limit) -> Json:
    return {
        **entry(limit, "sector state", **_value(limit)),
        **entry(limit, "chi2_dof dof p_value slope"),
        "terms": [{"term": term} | as_json(obs) for term, obs in limit.coefficients.items()],
        **entry(
            limit,
            "betas=points.beta actions=points.action.key xis=points.action.known_xi states=points.state",
        ),
    }


def _glueball(glueball: Glueball) -> Json:
    partners = [entry(partner, "sector state") for partner in glueball.partners]
    state, spectra = (glueball.jpc or "", glueball.state), glueball._unit.spectra
    first, second = (
        _pair(spectra[n].masses[state]) | {"source": spectra[n].credit}
        if spectra[n:] and state in spectra[n].masses
        else None
        for n in range(2)
    )
    return entry(glueball, "jpc state tentative reason", partners=partners, **_value(glueball)) | {
        "published": first,
        "also_published": second,
    }


def _pair(number: Measurement) -> Json:
    return {"value": number[0], "error": number[1]}
