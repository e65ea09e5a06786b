"""One sample of the census: independent boundaries in a ring, with a slab between each and the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glueball._device import device
from glueball._interface.job import Arrays
from glueball._methods.census.sampling.images import Images
from glueball._methods.census.sampling.squares import projected_product, vacuum_square
from glueball._operators.basis import OperatorBasis
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Fields, Measurable

# The fewest that give each boundary two independent neighbours.
BOUNDARIES = 3

Forces = NDArray[np.float32]


class RingNames(NamedTuple):
    squares: str  # J at each boundary, as [ring, boundary, view]
    cross: str  # the product of the forces from its two neighbours, as [ring, boundary, view, k, l]
    operators: str  # [ring, boundary, view, operator, component]


def ring_names(channel: Channel) -> RingNames:
    return RingNames(f"{channel} force squared", f"{channel} force cross", f"{channel} boundary operators")


def force_products(images: Images, g: Elements, slabs: Sequence[Forces]) -> Arrays:
    """Slab n runs from boundary n to the next, and has the forces [image, end, degree]."""
    found = [_at_boundary(images, g, slabs[n - 1][:, 1], slabs[n][:, 0]) for n in range(len(slabs))]
    return {name: np.array([one[name] for one in found]) for name in found[0]}


def boundary_operators(
    theory: Measurable, basis: OperatorBasis, images: Images, g: Elements, boundaries: Fields
) -> Arrays:
    origins = {
        channel: [tuple(view.origin(theory.group)) for view in images.views(channel, g)]
        for channel in images.channels
    }
    distinct = sorted(set().union(*origins.values()))
    operators = theory.operators(images.channels, basis)
    # Each boundary's images stand side by side as if they were its time slices.
    turned = [theory.act(np.tile(origin, (len(boundaries), 1)), boundaries) for origin in distinct]
    values = operators.measure(np.concatenate(turned, axis=1))
    return {
        ring_names(channel).operators: values[channel][:, list(map(distinct.index, own))].astype(np.complex64)
        for channel, own in origins.items()
    }


def _at_boundary(images: Images, g: Elements, from_previous: Forces, from_next: Forces) -> Arrays:
    forces = device().fields(np.concatenate([from_previous, from_next])).astype(float)
    forces -= forces.mean(axis=0)
    dots = device().to_host(forces @ forces.T)
    (previous, cross), (_, next_) = (np.hsplit(half, 2) for half in np.vsplit(dots, 2))
    group, inverses = images.group, images.group.inverse(g)
    arrays: Arrays = {}
    for channel in images.channels:
        names, views = ring_names(channel), list(images.views(channel, g))
        if channel.is_vacuum:
            differences = previous + next_ - cross - cross.T
            arrays[names.squares] = np.array([vacuum_square(differences, v.own, v.inside) for v in views])
            continue
        squares, crosses = [], []
        for view in views:
            own = np.ix_(view.own, view.own)
            forwards, backwards = (view.matrices(channel, group, h) for h in (g, inverses))
            both = projected_product(forwards, previous[own], forwards)
            both += projected_product(backwards, next_[own], backwards)
            squares.append(both.trace().real / 2)
            crosses.append(projected_product(forwards, cross[own], backwards))
        arrays |= {names.squares: np.array(squares), names.cross: np.array(crosses, np.complex64)}
    return arrays
