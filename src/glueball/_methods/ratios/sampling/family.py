"""Families: the channels that one set of legs serves, because they project over the same subgroup."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from glueball._operators.orbit import POINT_GROUP
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import INDICES, Elements, SymmetryGroup


@dataclass(frozen=True)
class Family:
    """The first channel is the vacuum's. With `turned`, each is measured in all its orientations."""

    group: SymmetryGroup
    channels: tuple[Channel, ...]
    turned: bool

    @property
    def indices(self) -> tuple[int, ...]:
        return self.channels[0].indices

    def orientations(self, channel: Channel) -> list[Channel]:
        return channel.orientations(self.group) if self.turned else [channel]

    def matrices(self, channel: Channel, g: Elements) -> NDArray[np.complex128]:
        """Γ(g), indexed [..., orientation, row, column]."""
        return np.stack([image.matrices(self.group, g) for image in self.orientations(channel)], axis=-3)

    @property
    def vacuum_alone(self) -> "Family":
        return Family(self.group, self.channels[:1], self.turned)

    @property
    def targets(self) -> list[Channel]:
        """Every orientation of every channel but the vacuum's."""
        return [image for channel in self.channels[1:] for image in self.orientations(channel)]


def families(group: SymmetryGroup, channels: Iterable[Channel], *, turned: bool) -> list[Family]:
    members: dict[Channel, dict[Channel, None]] = {}
    for channel in channels:
        members.setdefault(channel.vacuum, {channel.vacuum: None})[channel] = None
    return [Family(group, tuple(family), turned) for family in members.values()]


def turn(group: SymmetryGroup, channel: Channel, image: Channel) -> Elements:
    """A g such that O(U^g) is an operator of `image`, for every operator O of `channel`."""
    generators = np.eye(len(INDICES), dtype=np.int64)[list(channel.indices)] % group.orders
    wanted = image.matrices(group, generators)
    return next(
        g
        for g in POINT_GROUP
        if np.allclose(
            channel.matrices(group, group.compose(group.compose(g, generators), group.inverse(g))), wanted
        )
    )
