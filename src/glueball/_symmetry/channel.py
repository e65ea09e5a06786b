"""Channels: sets of commuting quantum numbers, each an irrep of the subgroup that it names."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from glueball._symmetry import cubic
from glueball._symmetry.group import CONJUGATION, PARITY, ROTATION, SHIFT, TWIST, Elements, SymmetryGroup

Vector = tuple[int, int, int]
ZERO: Vector = (0, 0, 0)


@dataclass(frozen=True)
class Channel:
    """A quantum number that is None is summed over. p is in units of 2π/L, and e of 2π/N."""

    p: Vector | None = None
    e: Vector | None = None
    irrep: str | None = None
    P: int | None = None
    C: int | None = None

    @property
    def dimension(self) -> int:
        return cubic.IRREPS[self.irrep or "A1"].shape[-1]

    @property
    def indices(self) -> tuple[int, ...]:
        """The group indices that the projector runs over."""
        owners = [self.p] * 3 + [self.e] * 3 + [self.irrep, self.P, self.C]
        return tuple(index for index, owner in enumerate(owners) if owner is not None)

    @property
    def vacuum(self) -> "Channel":
        """The channel that names the same quantum numbers and holds the vacuum."""
        values = zip(astuple(self), (ZERO, ZERO, "A1", 1, 1), strict=True)
        return Channel(*(None if value is None else trivial for value, trivial in values))  # type: ignore[arg-type]

    @property
    def is_vacuum(self) -> bool:
        return self == self.vacuum

    def __str__(self) -> str:
        """A spelling that a run file takes for this channel. Stored arrays are named by it."""
        return self._spelled(signs_of_irrep=("P", "C"))

    def name(self, group: SymmetryGroup) -> str:
        """The shortest spelling."""
        return str(self) if group.has_conjugation else self._spelled(signs_of_irrep=("P",))

    def _spelled(self, signs_of_irrep: tuple[str, ...]) -> str:
        signs = {name: "+" if sign > 0 else "-" for name, sign in (("P", self.P), ("C", self.C)) if sign}
        words = [f"{name}={sign}" for name, sign in signs.items()]
        attached = tuple(signs) == signs_of_irrep
        if self.irrep and attached:
            words = []
        if self.e != ZERO or not (words or self.irrep or self.p):
            words.insert(0, f"e={_spell(self.e)}")
        if self.p != (ZERO if self.irrep else None):
            words.insert(0, f"p={_spell(self.p)}")
        if self.irrep:
            words.insert(0, self.irrep + ("".join(signs.values()) if attached else ""))
        return " ".join(words)

    def matrices(self, group: SymmetryGroup, g: Elements) -> NDArray[np.complex128]:
        """Γ(g), indexed [..., row, column], for elements of the channel's subgroup."""
        turns = g[..., SHIFT] @ (self.p or ZERO) / group.L + g[..., TWIST] @ (self.e or ZERO) / group.centre
        phase = (
            np.exp(2j * np.pi * turns)
            * (self.P or 1) ** g[..., PARITY]
            * (self.C or 1) ** g[..., CONJUGATION]
        )
        return phase[..., None, None] * cubic.IRREPS[self.irrep or "A1"][g[..., ROTATION]]

    def orientations(self, group: SymmetryGroup) -> list["Channel"]:
        """This channel, then its images with p and e turned, which have the same spectrum.

        Of two images that are each other's complex conjugates, only one is listed.
        """
        return list(_orientations(self, group))

    def conflict(self, group: SymmetryGroup) -> str | None:
        """Why these quantum numbers do not commute, if they do not."""
        for noun, name, vector, period in (
            ("momentum", "p", self.p, group.L),
            ("flux", "e", self.e, group.centre),
        ):
            if vector is None:
                continue
            moved = f"the {noun} {name}={_spell(vector)}"
            self_inverse = not np.any(2 * np.array(vector) % period)
            if self.irrep and np.any((cubic.ROTATIONS @ vector - vector) % period):
                return f"rotations turn {moved}, so it cannot go with the irrep {self.irrep}"
            if self.P and not self_inverse:
                return f"parity reverses {moved}, so it cannot go with P"
            if self.C and name == "e" and not self_inverse:
                return f"charge conjugation reverses {moved}, so it cannot go with C"
        return None

    def intersection(self, other: "Channel") -> "Channel | None":
        """The channel with the quantum numbers of both, or None if they contradict each other."""
        pairs = list(zip(astuple(self), astuple(other), strict=True))
        if any(a is not None and b is not None and a != b for a, b in pairs):
            return None
        return Channel(*(b if a is None else a for a, b in pairs))


@cache
def _orientations(channel: Channel, group: SymmetryGroup) -> tuple[Channel, ...]:
    images: dict[Channel, Channel] = {}
    for rotation, charge in product(cubic.ROTATIONS, (1, -1)):
        image, conjugate = (
            replace(
                channel,
                p=channel.p and shortest(sign * rotation @ channel.p, group.L),
                e=channel.e and shortest(sign * charge * rotation @ channel.e, group.centre),
            )
            for sign in (1, -1)
        )
        if conjugate not in images:
            images[image] = conjugate
    return tuple(images)


def even_conjugation(group: SymmetryGroup) -> int | None:
    """The C of the vacuum and the scalar glueball, as a channel of this group names it."""
    return 1 if group.has_conjugation else None


def scalar_channel(group: SymmetryGroup) -> Channel:
    """A1++, or A1+ in SU(2)."""
    return Channel(ZERO, ZERO, "A1", 1, even_conjugation(group))


def irreps_at_rest(group: SymmetryGroup) -> list[Channel]:
    """The 20 irreps, or the 10 of SU(2), with the scalar first."""
    charges = (1, -1) if group.has_conjugation else (None,)
    return [Channel(ZERO, ZERO, irrep, P, C) for C, P, irrep in product(charges, (1, -1), cubic.IRREPS)]


def shortest(components: Iterable[int], period: int) -> Vector:
    """The equal vector with components in (-period/2, period/2]."""
    x, y, z = (period // 2 - (period // 2 - int(component)) % period for component in components)
    return x, y, z


def _spell(vector: Vector | None) -> str:
    return "any" if vector is None else ",".join(map(str, vector))
