"""Energy levels by the standard method, from stored runs."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

from pyerrors import Obs

from glueball._fits.dispersion import mass_from_energy, sector_momentum_squared
from glueball._fits.window import mass_systematic
from glueball._interface.stored import Study, remembered
from glueball._methods.variational.matrix import operator_labels
from glueball._methods.variational.samples import Chains, gather_chains
from glueball._methods.variational.states import State, blocked_states, state_number, variational_spectrum
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Level(Doubtful):
    """A state of the standard method; `state` 0 is the lowest above the vacuum.

    `effective[t]` is the effective energy between t and t + 1, and `energy` the one at `t`. With a signal
    only between 0 and 1 there is just `upper_bound`. With none at all, `floor` is what that first effective
    energy exceeds, which does not bound the true one.

    `systematic` is how far heavier states may have raised the energy. `samples` counts the Markov chains or
    files, and `agreement` is the χ² between folders.

    `overlap` is the state's part of its best operator's C(0). With `blocking`, `pair_share` is the part of
    that operator which pairs of flux loops make up. Such states, with `pair` set, are numbered apart.

    Where folders with and without blocking measure one sector, the levels of one kind are `superseded`: they
    stay out of the summary and all that follows from it.
    """

    method: ClassVar[str] = "variational"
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
    overlap: Obs | None = None
    blocking: bool = False
    pair_share: float | None = None
    pair: bool = False
    superseded: bool = False
    beta: float | None = None
    couplings: dict[str, float] = field(default_factory=dict, repr=False, compare=False)

    @property
    def mass_systematic(self) -> float | None:
        return mass_systematic(self.energy, self.mass, self.systematic)


@remembered
def all_levels(study: Study) -> list[tuple[Sector, Level]]:
    """Each sector's by rising energy, with the pairs of flux loops among them."""
    kinds: dict[tuple[int, int, Sector], list[list[Level]]] = {}
    for chains in gather_chains(study.runs):
        if levels := _levels(study, chains):
            kinds.setdefault((chains.L, chains.T, chains.sector), []).append(levels)
    found = []
    for (*_, sector), own in kinds.items():
        best = max(own, key=lambda levels: _merit(levels[0]))
        found += [(sector, replace(one, superseded=levels is not best)) for levels in own for one in levels]
    return found


def analyse_levels(study: Study) -> list[tuple[Sector, Level]]:
    return [(sector, level) for sector, level in all_levels(study) if not level.pair]


def lowest_levels(study: Study) -> list[tuple[Sector, Level]]:
    """What dominates each sector's partition function, whether a glueball or not."""
    lowest: dict[tuple, tuple[Sector, Level]] = {}
    for sector, level in all_levels(study):
        if not level.superseded:
            lowest.setdefault((level.L, level.T, sector.terms), (sector, level))
    return list(lowest.values())


def _merit(lowest: Level) -> tuple[bool, bool, float, bool]:
    """Only blocking tells a glueball from a pair. For a flux loop, precision alone counts."""
    error = lowest.energy.dvalue if lowest.flux and lowest.energy is not None else 0
    return lowest.energy is not None, bool(lowest.effective), -error, lowest.blocking


def _states(chains: Chains) -> tuple[State, ...]:
    channel = chains.sector.channels[0]
    if chains.basis.blocking:
        return blocked_states(chains.replicas, channel, chains.T, chains.pairs)
    return variational_spectrum(chains.replicas, [channel], chains.T)[channel]


def _levels(study: Study, chains: Chains) -> list[Level]:
    L, T, sector = chains.L, chains.T, chains.sector
    p_squared = sector_momentum_squared(sector, L)
    levels: list[Level] = []
    states = _states(chains)
    for place, state in enumerate(states):
        energy, bound = (None, state.energy) if state.upper_bound else (state.energy, None)
        mass = None if energy is None or p_squared is None else mass_from_energy(energy, p_squared)
        levels.append(
            Level(
                L,
                T,
                sector.name,
                sector.has_flux,
                state_number(state, states[:place]),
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
                state.overlap,
                bool(chains.basis.blocking),
                state.pair_share,
                state.is_pair,
                beta=study.runs[0].beta,
                couplings=dict(zip(operator_labels(study, chains), state.couplings, strict=True)),
            )
        )
    return levels
