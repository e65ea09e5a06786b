"""The JSON entries that all methods write alike."""

from collections.abc import Iterator
from typing import Protocol

from pyerrors import Obs, cov_Obs

from glueball._display.as_json import Json, doubts_json, obs_json
from glueball._fits.as_json import mass_json
from glueball._fits.scale import Scale
from glueball._statistics.doubts import Doubtful


class Measured(Protocol):
    """A result for one sector on one lattice."""

    @property
    def L(self) -> int: ...

    @property
    def T(self) -> int: ...

    @property
    def sector(self) -> str: ...

    @property
    def energy(self) -> Obs | None: ...

    @property
    def mass(self) -> Obs | None: ...

    @property
    def systematic(self) -> float | None: ...

    @property
    def mass_systematic(self) -> float | None: ...

    @property
    def doubts(self) -> tuple[str, ...]: ...


def place_json(result: Measured) -> Json:
    return {"L": result.L, "T": result.T, "sector": result.sector}


def doubts_tag(result: Doubtful) -> Json:
    """For the tag of an exported observable, which has the key only if there are any."""
    return doubts_json(result.doubts) if result.doubts else {}


def energy_json(result: Measured, method: str, scale: Scale | None) -> Json:
    energy = obs_json(result.energy) or {}
    mass = mass_json(result.mass, scale, result.mass_systematic)
    errors = {"systematic": result.systematic, **mass, **doubts_json(result.doubts)}
    return {**place_json(result), "method": method, **energy, **errors}


def systematic_observables(result: Measured, tag: Json) -> Iterator[tuple[Obs, Json]]:
    """Each is zero, with the systematic error as its error: add it to the energy or the mass."""
    if result.systematic:
        # pyerrors correlates by name, and keeps the bar for replicas.
        place = " ".join(f"{key}={value}" for key, value in tag.items() if key != "doubts")
        source = cov_Obs(0.0, 1.0, f"window {place}".replace("|", "or"))
        for name, size in (("energy", result.systematic), ("mass", result.mass_systematic)):
            if size:
                yield size * source, {"quantity": f"{name}_systematic", **tag}
