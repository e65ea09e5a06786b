"""Moves: the elements h whose differences f(hg) - f(g) carry the projection.

A move stands for all the elements that differ from it only by another rotation of the same class.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.family import Family
from glueball._symmetry import cubic
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import INDICES, ROTATION, Elements, SymmetryGroup

NO_MOVES = np.zeros((0, len(INDICES)), np.int64)
_MOST_MOVES = 4
# What the first leg alone is worth, on the scale of `contrast`.
_FIRST_LEG_CONTRAST = 0.3


def contrast(group: SymmetryGroup, channel: Channel, moves: Elements) -> NDArray[np.float64]:
    """|Γ(h) - 1|², from 0 to 4: how strongly the channel shows in the difference across each move."""
    return 2 - 2 * np.einsum("...ii->...", channel.matrices(group, moves)).real / channel.dimension


def choose_moves(family: Family) -> Elements:
    """A few moves that together give every channel a high contrast.

    Long moves cost little more than short ones, so a momentum gets the shift by half a wavelength along
    all three axes, which serves its three orientations at once.
    """
    candidates = _candidates(family)
    if not family.targets:
        return candidates[:0]
    contrasts = np.array([contrast(family.group, target, candidates) for target in family.targets])
    # Among equals, the move that changes least lets the fewest other states into the difference.
    penalty = 1e-6 * np.count_nonzero(candidates, axis=1)
    chosen: list[int] = []
    lowest = np.inf
    while len(chosen) < _MOST_MOVES:
        mean = (contrasts[:, chosen].sum(axis=1, keepdims=True) + contrasts) / (len(chosen) + 1)
        variances = np.mean(1 / (_FIRST_LEG_CONTRAST + mean), axis=0).round(9) + penalty
        if variances.min() > 0.95 * lowest:
            break
        chosen.append(int(variances.argmin()))
        lowest = variances.min()
    return candidates[chosen]


def draw_moves(moves: Elements, shape: tuple[int, int], rng: np.random.Generator) -> Elements:
    """Each row takes the moves in turn from a random start, each with a random rotation of its class."""
    drawn = moves[(np.arange(shape[1]) + rng.integers(len(moves), size=(shape[0], 1))) % len(moves)]
    for members in cubic.CLASSES.values():
        in_class = np.isin(drawn[..., ROTATION], members)
        drawn[in_class, ROTATION] = rng.choice(members, in_class.sum())
    return drawn


def _candidates(family: Family) -> Elements:
    def vectors(period: int) -> list[tuple[int, ...]]:
        lengths = range(1, period // 2 + 1)
        return list(dict.fromkeys(v for n in lengths for v in product((0, n, period - n), repeat=3))) or [
            (0,) * 3
        ]

    options: list[list[tuple[int, ...]]] = [
        vectors(family.group.L),
        vectors(family.group.centre),
        [(members[0],) for members in cubic.CLASSES.values()],
        [(0,), (1,)],
        [(0,), (1,)],
    ]
    # Only what some channel can tell from the identity is worth trying.
    for n, name in enumerate(("p", "e", "irrep", "P", "C")):
        if all(getattr(channel, name) == getattr(channel.vacuum, name) for channel in family.channels):
            options[n] = options[n][:1]
    return np.array([sum(parts, ()) for parts in product(*options)]).reshape(-1, len(INDICES))
