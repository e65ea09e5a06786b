"""Subtraction for correlators: a control variate, made of the operator φ that the ratios subtract.

In the correlator of φ over the same slabs, the terms with at most one rest have a known mean. Each source
is a multiple of φ plus a smaller part, so those terms carry most of its product's noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from glueball._methods.correlators.projected.placements import Placement
from glueball._methods.correlators.projected.products import Ends, Products
from glueball._methods.ratios.sampling.multilevel import Levels, Matrices
from glueball._methods.ratios.subtraction.known import KnownPart, pseudo_values
from glueball._symmetry.clebsch_gordan import Real


@dataclass(frozen=True)
class Control:
    levels: Levels
    phi: Matrices  # [configuration, boundary, orientation, component]
    ordered: Matrices  # the slabs, as `by_order` gives them
    parts: tuple[KnownPart, KnownPart]
    _known: dict[tuple, tuple[Real, Real]] = field(default_factory=dict)

    def multiples(self, ends: Ends, place: Placement) -> Real:
        """Of φ in the source, times that in the sink, indexed [configuration, operator]."""
        source, sink = map(_multiple, ends, self._ends(place))
        return source * sink

    def steadied(self, products: Products, place: Placement) -> Ends:
        """An end within a slab also follows φ on the far boundary. That part gets the slab's projector."""
        source, sink = products.ends(place)
        if (slab := place.holding[0]) is not None:
            bare, projected = (self._phi(slab) @ m for m in (products.bare(slab), products.slabs[:, slab]))
            source = source + _multiple(source, bare)[:, None, :, None] * (projected - bare)
        if (slab := place.holding[-1]) is not None:
            adjoints = (m.conj().swapaxes(-1, -2) for m in (products.bare(slab), products.slabs[:, slab]))
            bare, projected = (self._phi(slab + 1) @ m for m in adjoints)
            sink = sink + _multiple(sink, bare)[:, None, :, None] * (projected - bare)
        return source, sink

    def sample(self, place: Placement, insertion: np.ndarray | None = None) -> Real:
        """Of the terms with at most one rest. The insertion must stand on a boundary."""
        source, sink = self._ends(place)
        n, row = source.shape[-1], np.concatenate([source, np.zeros_like(source)], axis=-1)
        for gap, projected in enumerate(place.projected):
            if gap and insertion is not None:
                row = (row.reshape(*row.shape[:2], 2, n) @ insertion[:, place.times[gap]]).reshape(row.shape)
            for slab in projected:
                row = row @ self.ordered[:, slab, :, : 2 * n, : 2 * n]
        return ((row[..., :n] + row[..., n:]) * sink.conj()).real.mean(axis=(1, 3))

    def known(self, place: Placement, insertion: int = 0) -> tuple[Real, Real]:
        """The mean of that over the vacuum sector's Z, and the part of it that is an `interaction`."""
        projected = [slab for gap in place.projected for slab in gap]
        count = len(self.levels.outermost)
        back = [(projected[-1] + step) % count for step in range(1, 1 + count - len(projected))]
        at = len(self._thinnest(place.projected[0])) * bool(insertion)
        key = self._thinnest(projected), self._thinnest(back), insertion, at
        if key not in self._known:
            whole, free = (pseudo_values(part.row(*key))[:, None] for part in self.parts)
            self._known[key] = whole, whole - free
        return self._known[key]

    def background(self, insertion: int) -> Real:
        return pseudo_values(self.parts[0].background(self.levels.innermost, insertion))

    def _ends(self, place: Placement) -> Ends:
        return self._phi(place.projected[0][0]), self._phi(place.projected[-1][-1] + 1)

    def _phi(self, slab: int) -> Matrices:
        """On its bottom, with an axis for the operators."""
        return self.phi[:, slab % self.phi.shape[1], :, None].astype(complex)

    def _thinnest(self, slabs: Sequence[int]) -> tuple[int, ...]:
        """The thicknesses of the annealed slabs within those of the top level."""
        inner = np.reshape(self.levels.innermost, (len(self.levels.outermost), -1))
        return tuple(inner[list(slabs)].ravel().tolist())


def _multiple(operators: Matrices, phi: Matrices) -> Real:
    """By regression. Each configuration takes it from all the others, so that it adds no bias."""
    overlaps, squares = ((values * phi.conj()).real.sum(axis=(1, 3)) for values in (operators, phi))
    return (overlaps.sum(axis=0) - overlaps) / (squares.sum(axis=0) - squares)
