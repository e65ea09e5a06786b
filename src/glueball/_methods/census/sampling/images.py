"""The images of a slab's far boundary: random group elements, and which of them each channel can use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from glueball._operators.orbit import POINT_GROUP
from glueball._operators.projections import orientations
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import CONJUGATION, INDICES, Elements, SymmetryGroup, element

Indices = tuple[int, ...]

FEWEST_IMAGES = 24
# An unbiased square of a covariance takes four samples.
_FEWEST_IN_A_VIEW = 4


@dataclass(frozen=True)
class View:
    """One of the equivalent ways in which a channel is seen on a slab.

    `turn` gives the orientation of p and e. Where the images include C but the channel does not name it,
    those with C and those without are two views, of the boundaries U and `flip`·U.
    """

    turn: Elements
    flip: Elements
    own: NDArray[np.bool_]  # the images that are uniform over the channel's subgroup
    inside: NDArray[np.bool_]  # all that lie in it

    def origin(self, group: SymmetryGroup) -> Elements:
        """Takes the far boundary to the one on which the channel's own operators describe this view."""
        return group.compose(self.turn, self.flip)

    def matrices(self, channel: Channel, group: SymmetryGroup, g: Elements) -> NDArray[np.complex128]:
        """Γ of the view's own images."""
        turned = group.compose(self.turn, g[self.own])
        return channel.matrices(group, group.compose(turned, group.inverse(self.origin(group))))


@dataclass(frozen=True)
class Images:
    """Independent, uniform elements from each subgroup that the channels project over: about `wanted` in all.

    Subgroups that differ only by C are one. Rotated images cannot serve a momentum or a flux, which they
    would turn, so the cubic irreps have images of their own.
    """

    group: SymmetryGroup
    channels: Sequence[Channel]
    wanted: int

    @cached_property
    def counts(self) -> dict[Indices, int]:
        """A subgroup of vacuum channels alone gets a third of a share: they use the others' images too."""
        shares = dict.fromkeys(map(self._subgroup, self.channels), 1)
        shares |= {self._subgroup(channel): 3 for channel in self.channels if not channel.is_vacuum}
        total = sum(shares.values())
        return {indices: max(FEWEST_IMAGES, self.wanted * n // total) for indices, n in shares.items()}

    @property
    def total(self) -> int:
        return sum(self.counts.values())

    def draw(self, rng: np.random.Generator) -> Elements:
        return np.concatenate([self._draw(indices, count, rng) for indices, count in self.counts.items()])

    def views(self, channel: Channel, g: Elements) -> Iterator[View]:
        """They are the same for the inverses of g."""
        subgroup = self._subgroup(channel)
        drawn = np.repeat([indices == subgroup for indices in self.counts], list(self.counts.values()))
        unnamed = [index for index in range(len(INDICES)) if index not in channel.indices]
        for C in range(1 if channel.indices == subgroup else 2):
            flip = element(C=C)
            inside = (g == flip)[:, unnamed].all(axis=1)
            for turn in POINT_GROUP[orientations(channel, self.group)]:
                yield View(turn, flip, drawn & inside, inside)

    def _subgroup(self, channel: Channel) -> Indices:
        with_C = tuple(sorted({*channel.indices, CONJUGATION}))
        return with_C if any(other.indices == with_C for other in self.channels) else channel.indices

    def _draw(self, indices: Indices, count: int, rng: np.random.Generator) -> Elements:
        orders = [order if index in indices else 1 for index, order in enumerate(self.group.orders)]
        while True:
            g = rng.integers(orders, size=(count, len(INDICES)))
            if np.bincount(g[:, CONJUGATION], minlength=orders[CONJUGATION]).min() >= _FEWEST_IN_A_VIEW:
                return g
