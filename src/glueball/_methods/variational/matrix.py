"""A sector's correlation matrix and the steps from it to the energies, as pyerrors objects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from pyerrors import Corr

from glueball._errors import GlueballError
from glueball._interface.stored import Study
from glueball._methods.variational.levels import all_levels, operator_labels, recipe_of
from glueball._methods.variational.samples import Chains, gather_chains, more_samples
from glueball._states.level import Level
from glueball._states.projection import CrossValidation, pooled_matrices
from glueball._statistics.gevp import Real, resolved_operators
from glueball._statistics.linear import analysed
from glueball._statistics.samples import observable
from glueball._symmetry.spelling import parse_sector


class CorrelationMatrix(Corr):
    """`labels` names the operator of each row and column."""

    labels: list[str]


@dataclass(frozen=True)
class Gevp:
    """The rows of `basis` and of `vectors` combine the operators that `labels` names.

    `matrix` is the correlation matrix of the `basis`, which holds only the directions that still have a
    signal after two steps of time, which is t = 2 if isotropic.
    Each of the `levels`, in the GEVP's order, has one of the `vectors` and the one of the
    `correlators` that was fitted.
    """

    labels: list[str]
    basis: Real
    matrix: Corr
    vectors: Real
    correlators: tuple[Corr, ...]
    levels: tuple[Level, ...]


def correlation_matrix(study: Study, name: str, L: int | None, T: int | None) -> CorrelationMatrix:
    chains, matrices, replicas = _measured(study, name, L, T)
    matrix = _corr(matrices, replicas, chains)
    matrix.labels = operator_labels(study, chains)
    return matrix


def solved_gevp(study: Study, levels: Sequence[Level], name: str, L: int | None, T: int | None) -> Gevp:
    chains, matrices, replicas = _measured(study, name, L, T)
    recipe, place = (
        recipe_of(study, chains),
        (chains.L, chains.T, chains.sector.name, chains.basis.blocking > 0),
    )
    # These have their doubts, and those of the study are in the order of the vectors.
    doubted = {(one.pair, one.state): one for one in levels if _place(one) == place}
    own = [doubted[one.pair, one.state] for _, one in all_levels(study) if _place(one) == place]
    latest = min(max(recipe.times[1], 2 * recipe.step), matrices.shape[1] - 1)
    first = recipe.first_vectors(matrices)
    basis = resolved_operators(matrices, first, latest)
    correlators = CrossValidation(matrices, len(own), recipe).correlators()
    return Gevp(
        operator_labels(study, chains),
        basis.T,
        _corr(basis.T @ matrices @ basis, replicas, chains),
        recipe.vectors(matrices, first).T[: len(own)],
        tuple(_corr(samples.T[..., None, None], replicas, chains) for samples in correlators),
        tuple(own),
    )


def _place(level: Level) -> tuple[int, int, str, bool]:
    return level.L, level.T, level.sector, level.blocking


def _corr(matrices: Real, replicas: Mapping[str, int], chains: Chains) -> CorrelationMatrix:
    content = np.empty(matrices.shape[1:], dtype=object)
    for t, a, b in np.ndindex(content.shape):
        content[t, a, b] = content[t, b, a] if b < a else analysed(observable(matrices[:, t, a, b], replicas))
    # The padding gives the Corr the lattice's own T, which its periodic effective masses need.
    slices = list(content[:, 0, 0] if matrices.shape[-1] == 1 else content)
    matrix = CorrelationMatrix(slices, padding=[0, chains.T - len(slices)])
    matrix.tag = f"{chains.sector.name}, L = {chains.L}, T = {chains.T}"
    return matrix


def _measured(study: Study, name: str, L: int | None, T: int | None) -> tuple[Chains, Real, dict[str, int]]:
    chains = _select(study, name, L, T)
    if not operator_labels(study, chains):
        raise GlueballError(f"the sector {name!r} has no operator on this lattice")
    if not (measured := pooled_matrices(chains.replicas, chains.sector.channels[0])):
        advice = more_samples(next(run for run in study.runs if run.L == chains.L))
        raise GlueballError(f"there are too few samples of {name!r} for an error bar: {advice}")
    return chains, measured[0], measured[1].replicas


def _select(study: Study, name: str, L: int | None, T: int | None) -> Chains:
    stored = gather_chains(study.runs)
    if not stored:
        raise GlueballError(
            "correlation matrices come from a [variational] section, and no folder has one yet"
        )
    if not isinstance(name, str):
        raise GlueballError(f"a sector is a text such as 'A1++', not {name!r}")
    # The largest lattice holds every momentum that a smaller one does.
    group = max(study.runs, key=lambda run: run.L).parameters.theory.group
    terms = parse_sector(name, group).terms
    found = [
        chains
        for chains in stored
        if parse_sector(chains.sector.name, group).terms == terms
        and L in (None, chains.L)
        and T in (None, chains.T)
    ]
    if len({(chains.L, chains.T) for chains in found}) == 1:
        return max(found, key=lambda chains: chains.basis.blocking)
    listed = "; ".join(
        f"{chains.sector.name} at L = {chains.L}, T = {chains.T}" for chains in found or stored
    )
    if found:
        raise GlueballError(f"give L or T, to choose among {listed}")
    raise GlueballError(f"there is no such correlation matrix of {name!r}; the folders hold {listed}")
