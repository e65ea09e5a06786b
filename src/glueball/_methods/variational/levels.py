"""Energy levels by the standard method, from stored runs."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar

from pyerrors import Obs

from glueball._action import Action, OfAction
from glueball._fits.window import mass_systematic
from glueball._interface.stored import Study, remembered
from glueball._methods.variational.fitting.windows import Fit
from glueball._methods.variational.projection import pooled_matrices
from glueball._methods.variational.recipe import Recipe, chosen_recipe
from glueball._methods.variational.samples import Chains, gather_chains
from glueball._methods.variational.states import find_states, state_number
from glueball._sampling.correlators import array_names
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality
from glueball._symmetry.sector import Sector
from glueball._theories.gauge.blocked import blocked_operators

_STATES, _BLOCKED_STATES = 2, 3


@dataclass(frozen=True)
class Level(Doubtful, OfAction):
    """A state of the standard method; `state` 0 is the lowest above the vacuum.

    `energy` is from the `fit`, and `systematic` is its error from the heavier states and the windows.
    `effective[t]` is the effective energy between t and t + 1, which agrees with the fit from `t` on. With a
    signal only between 0 and 1 there is just `upper_bound`. With none at all, `floor` is what that first
    effective energy exceeds, which does not bound the true one.

    `samples` counts the Markov chains or files, and `agreement` is the χ² between folders.

    `overlap` is the state's part of its own operator's C(0), and `couplings` are that operator's correlations
    with those of the basis. With `blocking`, `pair_share` is the part of it which pairs of flux loops make
    up. Such states, with `pair` set, are numbered apart.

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
    action: Action = field(kw_only=True)
    couplings: dict[str, float] = field(default_factory=dict, repr=False, compare=False)
    fit: Fit | None = field(default=None, repr=False)
    _faults: tuple[str, ...] = field(default=(), repr=False)
    _json = (
        "L T sector state energy upper_bound floor t plateau systematic fit overlap blocking superseded "
        "pair_share samples folders=agreement effective_energies=effective doubts"
    )

    @property
    def mass_systematic(self) -> float | None:
        return mass_systematic(self.energy, self.mass, self.systematic)


@remembered
def all_levels(study: Study) -> list[tuple[Sector, Level]]:
    """Each sector's by rising energy, with the pairs of flux loops among them."""
    kinds: dict[tuple[int, int, Sector], list[list[Level]]] = {}
    for chains in gather_chains(study.runs):
        if levels := list(_levels(study, chains)):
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


def operator_labels(study: Study, chains: Chains) -> list[str]:
    channel, basis = chains.sector.channels[0], chains.basis
    theory = next(run for run in study.runs if run.L == chains.L).parameters.theory
    operators = (
        blocked_operators(theory.group, (channel,), basis)
        if basis.blocking
        else theory.operators([channel], basis)
    )
    return list(map(str, operators.labels[channel]))


def recipe_of(study: Study, chains: Chains) -> Recipe:
    run = next(run for run in study.runs if run.L == chains.L)
    choice = study.analysis.fit_choice(run.action, chains.sector, run.parameters.theory.group)
    name = array_names(chains.sector.channels[0])[0]
    last = next(own[name].shape[1] for own in chains.replicas.values() if name in own) - 1
    where = f"{chains.sector.name} at L = {chains.L}, T = {chains.T}"
    labels, pruned = operator_labels(study, chains), bool(chains.basis.blocking)
    return chosen_recipe(choice, labels, last, where, pruned=pruned, pairs=chains.pairs)


def _levels(study: Study, chains: Chains) -> Iterator[Level]:
    sector, blocking = chains.sector, bool(chains.basis.blocking)
    labels = operator_labels(study, chains)
    if not (labels and (measured := pooled_matrices(chains.replicas, sector.channels[0]))):
        return
    wanted = _BLOCKED_STATES if blocking else _STATES
    states = find_states(*measured, sector.channels[0], chains.T, wanted, recipe_of(study, chains))
    for place, state in enumerate(states):
        energy, (t, plateau) = state.energy, state.plateau
        yield Level(
            L=chains.L,
            T=chains.T,
            sector=sector.name,
            flux=sector.has_flux,
            state=state_number(state, states[:place]),
            effective=state.effective,
            t=t,
            plateau=plateau,
            energy=energy,
            upper_bound=state.upper_bound,
            floor=state.floor,
            mass=study.scale.mass(energy, sector, chains.L),
            systematic=state.systematic,
            samples=chains.count,
            agreement=state.agreement,
            overlap=state.fit.overlap if state.fit else None,
            blocking=blocking,
            pair_share=state.pair_share,
            pair=state.is_pair,
            action=study.action,
            couplings=dict(zip(labels, state.couplings, strict=True)),
            fit=state.fit,
            _faults=state.faults,
        )
