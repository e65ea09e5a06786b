"""The JSON entries that all methods write alike."""

from typing import Protocol

from pyerrors import Obs

from glueball._display.as_json import Json, obs_json
from glueball._fits.as_json import mass_json
from glueball._fits.scale import Scale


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


def place_json(result: Measured) -> Json:
    return {"L": result.L, "T": result.T, "sector": result.sector}


def energy_json(result: Measured, method: str, scale: Scale | None) -> Json:
    energy = obs_json(result.energy) or {}
    return {**place_json(result), "method": method, **energy, **mass_json(result.mass, scale)}
