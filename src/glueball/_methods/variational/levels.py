"""Energy levels by the standard method, from stored runs."""

from dataclasses import dataclass

from pyerrors import Obs

from glueball._fits.dispersion import mass_from_energy, sector_momentum_squared
from glueball._fits.window import mass_systematic
from glueball._interface.stored import Study, remembered
from glueball._methods.variational.samples import Chains, gather_chains
from glueball._methods.variational.states import variational_spectrum
from glueball._statistics.linear import Quality
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Level:
    """A state of the standard method; `state` 0 is the lowest above the vacuum.

    `effective[t]` is the effective energy between t and t + 1, and `energy` the one at `t`. With a signal
    only between 0 and 1 there is just `upper_bound`. With none at all, `floor` is what that first effective
    energy exceeds, which does not bound the true one.

    `systematic` is how far heavier states may have raised the energy. `samples` counts the Markov chains or
    files, and `agreement` is the χ² between folders.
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
    systematic: float | None = None
    samples: int = 0
    agreement: Quality | None = None

    @property
    def mass_systematic(self) -> float | None:
        return mass_systematic(self.energy, self.mass, self.systematic)


@remembered
def analyse_levels(study: Study) -> list[tuple[Sector, Level]]:
    return [(chains.sector, level) for chains in gather_chains(study.runs) for level in _levels(chains)]


def _levels(chains: Chains) -> list[Level]:
    L, T, sector, replicas = chains.L, chains.T, chains.sector, chains.replicas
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
                sector.has_flux,
                number,
                state.effective,
                state.t,
                state.plateau,
                energy,
                bound,
                state.floor,
                mass,
                state.systematics[state.t],
                chains.count,
                state.agreement,
            )
        )
    return levels
