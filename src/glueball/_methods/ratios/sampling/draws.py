"""The group elements at which a slab's ratio f(g) is estimated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.design import LARGEST_DESIGN, design, has_design
from glueball._methods.ratios.sampling.family import Family
from glueball._symmetry.group import INDICES, Elements

# An index is summed exactly, drawn from the flat distribution, or drawn with the given relative weights.
IndexRule = Literal["sum", "flat"] | Sequence[float]
IndexRules = Mapping[str, IndexRule]


@dataclass(frozen=True)
class Draws:
    """The mean of density·F(element) over a slab's walks is unbiased for the mean of F over the subgroup."""

    elements: Elements  # [slab, walk, index]
    density: NDArray[np.float64]  # [slab, walk]


def summed_terms(family: Family, rules: IndexRules) -> int:
    """A slab's number of walks is a multiple of this."""
    return math.prod(int(family.group.orders[index]) for index in _summed(family, rules))


def draw_elements(
    family: Family,
    rules: IndexRules,
    moves: tuple[tuple[int, ...], ...],
    thickness: float,
    shape: tuple[int, int],
    rng: np.random.Generator,
) -> Draws:
    """Elements for `shape` = (slabs, walks), independent between slabs so many spatial spacings thick."""
    if not rules and has_design(family):
        return _shifted_designs(family, moves, thickness, shape, rng)
    slabs, walks = shape
    terms = family.group.subgroup(_summed(family, rules))
    elements = np.zeros((slabs, walks // len(terms), len(INDICES)), dtype=np.int64)
    density = np.ones(elements.shape[:2])
    for index in family.indices:
        rule, order = rules.get(INDICES[index], "flat"), family.group.orders[index]
        if rule != "sum":
            weights = np.ones(order) if isinstance(rule, str) else np.array(rule, dtype=float)
            elements[..., index] = _stratified(weights, density.shape, rng)
            density *= weights.mean() / weights[elements[..., index]]
    return Draws((elements[:, :, None] + terms).reshape(slabs, walks, -1), density.repeat(len(terms), axis=1))


def _summed(family: Family, rules: IndexRules) -> tuple[int, ...]:
    return tuple(index for index in family.indices if rules.get(INDICES[index]) == "sum")


def _stratified(weights: NDArray[np.float64], shape: tuple[int, ...], rng: np.random.Generator) -> Elements:
    """Each row takes one value from each of its equally likely strata, in random order."""
    strata = rng.permuted(np.broadcast_to(np.arange(shape[1]), shape), axis=1)
    quantiles = (strata + rng.random((shape[0], 1))) / shape[1]
    return np.searchsorted(np.cumsum(weights)[:-1], quantiles * weights.sum(), side="right")


def _shifted_designs(
    family: Family,
    moves: tuple[tuple[int, ...], ...],
    thickness: float,
    shape: tuple[int, int],
    rng: np.random.Generator,
) -> Draws:
    slabs, walks = shape
    copies = math.ceil(walks / LARGEST_DESIGN)
    points = design(family, moves, thickness, math.ceil(walks / copies))
    orders = np.where(np.isin(range(len(INDICES)), family.indices), family.group.orders, 1)
    shifted = (points + rng.integers(orders, size=(slabs, copies, 1, len(INDICES)))) % orders
    return Draws(shifted.reshape(slabs, -1, len(INDICES))[:, :walks], np.ones(shape))
