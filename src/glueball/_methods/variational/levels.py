"""Energy levels by the standard method, from stored runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyerrors import Obs

from glueball._fits.dispersion import mass_from_energy
from glueball._interface.job import Arrays
from glueball._interface.stored import StoredRun
from glueball._methods.ratios.analysis.ratios import has_flux, sector_momentum_squared
from glueball._methods.variational.states import variational_spectrum
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Level:
    """A state of the standard method; `state` 0 is the lowest above the vacuum.

    `effective[t]` is the effective energy between t and t + 1, and `energy` the one at `t`. With a signal
    only between 0 and 1 there is just `upper_bound`. With none at all, `floor` is what that first effective
    energy exceeds, which does not bound the true one.
    """

    L: int
    T: int
    sector: str
    flux: bool
    state: int
    effective: tuple[Obs, ...]
    t: int
    plateau: bool
    energy: Obs | None
    upper_bound: Obs | None
    floor: float | None
    mass: Obs | None


def analyse_levels(runs: Sequence[StoredRun]) -> list[tuple[Sector, Level]]:
    gathered: dict[tuple, tuple[Sector, dict[str, Arrays]]] = {}
    for run in runs:
        T = run.parameters.variational_T
        for sector in run.parameters.sectors(run.parameters.variational) if run.variational else ():
            _, replicas = gathered.setdefault((run.L, T, sector.terms), (sector, {}))
            replicas[run.replica_name("variational", T)] = run.variational
    return [
        (sector, level)
        for (L, T, _), (sector, replicas) in gathered.items()
        for level in _levels(L, T, sector, replicas)
    ]


def _levels(L: int, T: int, sector: Sector, replicas: dict[str, Arrays]) -> list[Level]:
    p_squared = sector_momentum_squared(sector, L)
    levels = []
    for number, state in enumerate(variational_spectrum(replicas, sector.channels, T)[sector.channels[0]]):
        energy, bound = (None, state.energy) if state.upper_bound else (state.energy, None)
        mass = None if energy is None or p_squared is None else mass_from_energy(energy, p_squared)
        levels.append(
            Level(
                L,
                T,
                sector.name,
                has_flux(sector),
                number,
                state.effective,
                state.t,
                state.plateau,
                energy,
                bound,
                state.floor,
                mass,
            )
        )
    return levels
