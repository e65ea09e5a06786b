"""A sector's correlation matrix as a pyerrors `Corr`, for fits of the user's own."""

import numpy as np
from pyerrors import Corr

from glueball._errors import GlueballError
from glueball._interface.stored import Study
from glueball._methods.variational.samples import Chains, gather_chains, more_samples
from glueball._methods.variational.states import chain_matrices
from glueball._statistics.linear import analysed
from glueball._statistics.samples import observable
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.blocked import blocked_operators


class CorrelationMatrix(Corr):
    """`labels` names the operator of each row and column."""

    labels: list[str]


def correlation_matrix(study: Study, name: str, L: int | None, T: int | None) -> CorrelationMatrix:
    chains = _select(study, name, L, T)
    channel = chains.sector.channels[0]
    run = next(run for run in study.runs if run.L == chains.L)
    labels = operator_labels(study, chains)
    if not labels:
        raise GlueballError(f"the sector {name!r} has no operator on this lattice")
    if not (measured := chain_matrices(chains.replicas, channel)):
        raise GlueballError(f"there are too few samples of {name!r} for an error bar: {more_samples(run)}")
    matrices, lengths = measured
    content = np.empty(matrices.shape[1:], dtype=object)
    for t, a, b in np.ndindex(content.shape):
        content[t, a, b] = content[t, b, a] if b < a else analysed(observable(matrices[:, t, a, b], lengths))
    # The padding gives the Corr the lattice's own T, which its periodic effective masses need.
    slices = list(content[:, 0, 0] if len(labels) == 1 else content)
    matrix = CorrelationMatrix(slices, padding=[0, chains.T - len(slices)])
    matrix.labels, matrix.tag = (
        labels,
        f"{chains.sector.name}, L = {chains.L}, T = {chains.T}",
    )
    return matrix


def operator_labels(study: Study, chains: Chains) -> list[str]:
    channel, basis = chains.sector.channels[0], chains.basis
    theory = next(run for run in study.runs if run.L == chains.L).parameters.theory
    operators = (
        blocked_operators(theory.group, (channel,), basis)
        if basis.blocking
        else theory.operators([channel], basis)
    )
    return list(map(str, operators.labels[channel]))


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
