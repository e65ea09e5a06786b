"""A product of slabs M = a + r, split into the terms with at most one r, which are known, and the rest."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.multilevel import Matrices, ascend, chain, sector_ratio
from glueball._methods.ratios.subtraction.plan import Source, SubtractionPlan

Samples = NDArray[np.float64]
# By thickness, the arrays of `long_moments`, with any leading axes.
Moments = Mapping[int, NDArray[np.float64]]

# Operators of the vacuum sector that differ by less than this share of their norm count as one.
_SAME_OPERATOR = 1e-3


@dataclass(frozen=True)
class Expansion:
    """One sample of each for every configuration. All but the remainder are over the vacuum sector's Z."""

    remainder: Samples  # over Z
    known: Samples
    interaction: Samples  # the part of `known` that is due to the excited states of the vacuum sector
    correlator: Samples  # C(d)/C(0), for the thickest slab
    least_share: Samples  # of the lowest level: its dimension times the product of C(d)/C(0) over the slabs
    vacuum_weight: float  # the vacuum sector's Z over the vacuum's own
    wrapping: float  # about the relative error of `known` from the length of the long lattices


def remainder_of(subtracted: Matrices, rest: Matrices) -> Samples:
    """The terms with two or more r, for a and r indexed [configuration, *levels.shape, orientation, ...].

    Products of the block matrices ((a, r, 0), (0, a, r), (0, 0, a + r)) collect those terms in the corner.
    """
    zero, n = np.zeros_like(rest), rest.shape[-1]
    blocks = np.block([[subtracted, rest, zero], [zero, subtracted, rest], [zero, zero, subtracted + rest]])
    return sector_ratio(chain(ascend(blocks).everywhere.swapaxes(0, 1))[..., :n, -n:])


def expand(
    source: Source, plan: SubtractionPlan, slabs: Sequence[int], moments: Moments, remainder: Samples
) -> Expansion:
    """`slabs` are the annealed thicknesses, once round the lattice."""
    mean = {d: values.mean(axis=0) for d, values in moments.items()}
    basis, constant, n = _vacuum_basis(mean), np.eye(3)[:, :1], source.channel.dimension

    def known(moments: Moments, basis: NDArray[np.float64]) -> Samples:
        return n * _known_part(source, slabs, {d: basis.T @ m @ basis for d, m in moments.items()})[0]

    def correlator(moments: Moments, d: int) -> Samples:
        return moments[d][..., 1, 1, 0, 0] / moments[d][..., 1, 0, 0, 0]

    whole = _pseudo_values(partial(known, basis=basis), moments)
    wrapping = max(source.strength(lattice.T - 2 * lattice.thickness) for lattice in plan.lattices)
    return Expansion(
        remainder=remainder,
        known=whole,
        interaction=whole - _pseudo_values(partial(known, basis=constant), moments),
        correlator=_pseudo_values(partial(correlator, d=max(slabs)), moments),
        least_share=_pseudo_values(lambda m: n * np.prod([correlator(m, d) for d in slabs], axis=0), moments),
        vacuum_weight=float(_known_part(source, slabs, {d: basis.T @ m @ basis for d, m in mean.items()})[1]),
        wrapping=len(slabs) * wrapping,
    )


def _vacuum_basis(moments: Moments) -> NDArray[np.float64]:
    norms, directions = np.linalg.eigh(np.mean([m[0, 0] for m in moments.values()], axis=0))
    return directions[:, norms > _SAME_OPERATOR * norms.max()]


def _known_part(source: Source, slabs: Sequence[int], moments: Moments) -> tuple[Samples, Samples]:
    """For one component: the terms with at most one r over the vacuum sector's Z, and that Z.

    The subtracted term is λ φ φ* times the vacuum sector's transfer matrix. With the latter taken in the
    span of the operators X, it is a matrix between the operators X φ, whose correlators give every trace.
    """
    norm = np.mean([m[..., 1, 0, :, :] for m in moments.values()], axis=0)
    steps, terms = {}, {}
    for d, m in moments.items():
        inverse = np.linalg.pinv(m[..., 0, 0, :, :], hermitian=True)
        steps[d] = inverse @ m[..., 0, 1, :, :]
        terms[d] = source.strength(d) * steps[d] @ inverse

    def trace(factors: Iterable[np.ndarray]) -> Samples:
        return np.einsum("...ii->...", reduce(np.matmul, factors))

    total = (1 - len(slabs)) * trace(terms[d] @ norm for d in slabs)
    for whole, thickness in enumerate(slabs):
        *others, last = [*slabs[whole + 1 :], *slabs[:whole]]
        total += trace([*(terms[d] @ norm for d in others), terms[last], moments[thickness][..., 1, 1, :, :]])
    vacuum = trace(steps[d] for d in slabs)
    return total / vacuum, vacuum


def _pseudo_values(function: Callable[[Moments], Samples], moments: Moments) -> Samples:
    """The jackknife's: their mean is the function of the mean moments, and their scatter gives its error."""
    count = len(next(iter(moments.values())))
    if count == 1:
        return function(moments)
    totals = {d: values.sum(axis=0, keepdims=True) for d, values in moments.items()}
    without = function({d: (totals[d] - values) / (count - 1) for d, values in moments.items()})
    return count * function({d: total / count for d, total in totals.items()}) - (count - 1) * without
