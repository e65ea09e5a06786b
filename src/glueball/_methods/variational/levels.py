"""Energy levels by the standard method, from stored runs."""

from collections.abc import Iterator
from dataclasses import replace

from glueball._interface.stored import Study, remembered
from glueball._methods.variational.samples import Chains, gather_chains
from glueball._operators.flux_pairs import PAIR
from glueball._sampling.correlators import array_names
from glueball._states.level import Level
from glueball._states.projection import pooled_matrices
from glueball._states.recipe import Recipe, chosen_recipe
from glueball._states.states import find_states, state_number
from glueball._symmetry.sector import Sector

_STATES, _BLOCKED_STATES = 2, 3


@remembered
def all_levels(study: Study) -> list[tuple[Sector, Level]]:
    """Each sector's by rising energy, with the pairs of flux loops among them."""
    if study.earlier:  # the anisotropy changes no fit
        fitted = all_levels(study.earlier)
        return [(s, replace(one, mass=study.scale.mass(one.energy, s, one.L))) for s, one in fitted]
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
    channel = chains.sector.channels[0]
    theory = next(run for run in study.runs if run.L == chains.L).parameters.theory
    return list(map(str, theory.operators([channel], chains.basis, all_orientations=True).labels[channel]))


def recipe_of(study: Study, chains: Chains) -> Recipe:
    run = next(run for run in study.runs if run.L == chains.L)
    choice = study.analysis.fit_choice(run.action, chains.sector, run.parameters.theory.group)
    name = array_names(chains.sector.channels[0])[0]
    last = next(own[name].shape[1] for own in chains.replicas.values() if name in own) - 1
    where = f"{chains.sector.name} at L = {chains.L}, T = {chains.T}"
    labels, pruned = operator_labels(study, chains), bool(chains.basis.blocking)
    pairs = sum(label.startswith(PAIR) for label in labels)
    return chosen_recipe(choice, labels, last, where, pruned=pruned, pairs=pairs, step=chains.step)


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
