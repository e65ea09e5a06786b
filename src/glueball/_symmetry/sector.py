"""Sectors: unions and differences of channels, reduced to a sum of projectors."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from glueball._errors import GlueballError
from glueball._symmetry import cubic
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import SymmetryGroup

Terms = dict[Channel, int]

_POINT_LABELS: dict[str, tuple] = {"irrep": tuple(cubic.IRREPS), "P": (1, -1), "C": (1, -1)}


@dataclass(frozen=True)
class Sector:
    """Its projector is the sum of each channel's projector times an integer, nearly always 1."""

    name: str
    terms: tuple[tuple[Channel, int], ...]

    @classmethod
    def of(cls, channel: Channel, group: SymmetryGroup) -> "Sector":
        return cls(channel.name(group), ((channel, 1),))

    @property
    def channels(self) -> list[Channel]:
        return [channel for channel, _ in self.terms]

    @property
    def lone_channel(self) -> Channel | None:
        """None for a union or a complement."""
        return self.channels[0] if len(self.terms) == 1 else None

    @property
    def holds_vacuum(self) -> bool:
        return sum(weight for channel, weight in self.terms if channel.is_vacuum) != 0

    @property
    def has_flux(self) -> bool:
        return any(channel.e != ZERO for channel in self.channels)

    @property
    def is_flux_loop(self) -> bool:
        """Whether its lightest state is one fundamental flux loop round one axis, at rest."""
        winds_once = all(sorted(map(abs, channel.e or ZERO)) == [0, 0, 1] for channel in self.channels)
        at_rest = (weight for channel, weight in self.terms if replace(channel, e=ZERO).is_vacuum)
        return winds_once and sum(at_rest) > 0

    @property
    def is_moving_scalar(self) -> bool:
        """Whether its lightest state is the scalar glueball in motion, and it holds every spin."""
        channel = self.lone_channel
        return (
            channel is not None
            and channel.p not in (None, ZERO)
            and replace(channel, p=ZERO, C=channel.C or 1) == Channel(ZERO, ZERO, C=1)
        )

    @property
    def vacuum(self) -> Channel:
        """What the sector's energies are measured against."""
        return max(self.channels, key=lambda channel: len(channel.indices)).vacuum

    @property
    def multiplicities(self) -> list[int]:
        """How many states the lightest level may hold, accidents aside."""
        images = Counter(_orbit(channel) for channel, weight in self.terms if weight > 0)
        return sorted(
            {images[_orbit(c)] * count for c in self.channels for count in _multiplicities(c)} - {0}
        )


def _orbit(channel: Channel) -> tuple:
    """Equal for channels that a symmetry turns into each other, and whose levels therefore coincide."""
    p, e = (cubic.ROTATIONS @ (vector or ZERO) for vector in (channel.p, channel.e))
    turned = min(tuple(row) for a, b in product((1, -1), repeat=2) for row in np.c_[a * p, b * e].tolist())
    return turned, channel.indices, channel.irrep, channel.P, channel.C


def _multiplicities(channel: Channel) -> list[int]:
    if channel.irrep:
        return [channel.dimension]
    # A multiplet of the cubic group, or, where p or e is summed over, the 6, 8 or 12 images of a vector.
    return [1, 2, 3] if channel.p is not None and channel.e is not None else [1, 2, 3, 6, 8, 12]


def combine(name: str, included: list[Channel], excluded: list[Channel], group: SymmetryGroup) -> Sector:
    """The states in any of the included channels and in none of the excluded ones."""
    terms: Terms = {}
    for channel in included:
        terms = _sum([*_without(terms, channel, group).items(), (channel, 1)])
    for channel in excluded:
        terms = _without(terms, channel, group)
    if any(weight < 0 for weight in terms.values()):
        terms = _refined(terms, group)
    if not terms:
        raise GlueballError("it holds no state")
    return Sector(name, tuple(terms.items()))


def _sum(terms: Iterable[tuple[Channel, int]]) -> Terms:
    total: Counter[Channel] = Counter()
    for channel, weight in terms:
        total[channel] += weight
    return {channel: weight for channel, weight in total.items() if weight}


def _without(terms: Terms, removed: Channel, group: SymmetryGroup) -> Terms:
    overlaps = [
        (both, -weight) for channel, weight in terms.items() if (both := channel.intersection(removed))
    ]
    for both, _ in overlaps:
        if reason := both.conflict(group):
            raise GlueballError(f"its parts do not commute: {reason}")
    return _sum([*terms.items(), *overlaps])


def _refined(terms: Terms, group: SymmetryGroup) -> Terms:
    """Splits channels into finer ones, so that what is subtracted cancels exactly, not within errors."""
    labels = [label for label in _POINT_LABELS if any(getattr(channel, label) for channel in terms)]
    finer = []
    for channel, weight in terms.items():
        choices = [
            [value] if (value := getattr(channel, label)) else _POINT_LABELS[label] for label in labels
        ]
        finer += [
            (replace(channel, **dict(zip(labels, values, strict=True))), weight)
            for values in product(*choices)
        ]
    refined = _sum(finer)
    cancels = all(weight > 0 and not channel.conflict(group) for channel, weight in refined.items())
    return refined if cancels else terms
