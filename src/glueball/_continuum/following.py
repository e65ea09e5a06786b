"""Which level on one lattice is which on the next, by their overlaps with the operators."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from glueball._continuum.spacing import Ladder, ScaledMass
from glueball._statistics.gevp import Real

# Of a state's norm. As for a pair of flux loops, a third of something else makes it another state.
_KEPT = 2 / 3
_LABEL = re.compile(r"(?P<shape>.+ #\d+)(?:, links of (?P<span>\d+))?, smearing (?P<steps>\d+)")
_PAIR = "it mixes with or passes a pair of flux loops"
_UNLIKE = "no state has the same overlaps with the operators"


class Track(NamedTuple):
    """One state's points, the finest first. `end` says on which coarser lattice it was lost, and why."""

    points: tuple[ScaledMass, ...]
    end: str | None


def follow(ladders: Sequence[Ladder], count: int) -> Iterator[Track]:
    """That many states of one irrep, by their order on the finest lattice that reaches them.

    Where a state is lost, so are all above it: nothing then says how many lie below them. It is lost
    for one kind of action only, whose first lattice is matched with the nearest finer one of another kind.
    """
    ladders = sorted(ladders, key=lambda ladder: ladder.spacing)
    lost: dict[str, int] = {}  # for each kind of action, from which lattice on
    taken: set[tuple[int, int]] = set()
    end = None
    for number in range(count):
        found: list[tuple[Ladder, int]] = []
        for n, ladder in enumerate(ladders):
            if n >= lost.get(kind := ladder.action.key, len(ladders)):
                continue
            last = max(reversed(found), key=lambda one: one[0].action.key == kind, default=None)
            place, why = _successor(*last, ladder) if last else _first(ladder, number)
            if place is not None and (n, place) not in taken:
                taken.add((n, place))
                found.append((ladder, place))
            elif place is not None or why:
                lost[kind] = n
                end = f"state {number} cannot be followed to {ladder.action.label}, where {why or _UNLIKE}"
        yield Track(tuple(ladder.rungs[place].mass for ladder, place in found), end)


def _first(ladder: Ladder, number: int) -> tuple[int | None, str | None]:
    """A glueball that is listed as a pair leaves a gap in the numbers."""
    for place, rung in enumerate(ladder.rungs):
        if not rung.pair and rung.mass.state == number:
            return place, None
    return None, _PAIR if ladder.highest > number and any(rung.pair for rung in ladder.rungs) else None


def _successor(ladder: Ladder, place: int, other: Ladder) -> tuple[int | None, str | None]:
    """That level's place on the other lattice, or why it has none. Neither, if its levels end lower."""
    shares, parallel = (own[place] for own in likeness(ladder, other))
    best = int(shares.argmax())
    if min(shares[best], parallel[best]) > _KEPT:
        # A level that passes a pair is pushed up on one side and down on the other, which no a² describes.
        alike = not other.rungs[best].pair and ladder.above_pair(place) == other.above_pair(best)
        return (best, None) if alike else (None, _PAIR)
    if len(other.rungs) <= place:
        return None, None
    return None, _PAIR if shares @ [rung.pair for rung in other.rungs] > 1 - _KEPT else _UNLIKE


def likeness(one: Ladder, other: Ladder) -> tuple[Real, Real]:
    """For each two levels, the square of their entry in the best rotation, and cos² between their overlaps.

    Loops are so alike that two states can have nearly parallel overlaps, which the rotation of one set of
    levels into the other tells apart. But a rotation finds a partner for every level, even one that has none.
    """
    ours, theirs = _by_shape(one), _by_shape(other)
    left, right = [np.empty((len(one.rungs), 0))], [np.empty((len(other.rungs), 0))]
    for shape in sorted(ours.keys() & theirs.keys()):
        a, b = ours[shape], theirs[shape]
        sizes = np.clip([*a, *b], max(min(a), min(b)), min(max(a), max(b)))
        left.append(_interpolated(a, sizes))
        right.append(_interpolated(b, sizes))
    rows, columns = np.hstack(left), np.hstack(right)
    products, norms = rows @ columns.T, np.outer(np.sum(rows**2, axis=1), np.sum(columns**2, axis=1))
    u, _, vt = np.linalg.svd(products, full_matrices=False)
    return (u @ vt) ** 2, products**2 / np.where(norms > 0, norms, np.inf)


def _by_shape(ladder: Ladder) -> dict[str, dict[float, list[float]]]:
    """The levels' overlaps, by an operator's shape and the logarithm of its physical size."""
    found: dict[str, dict[float, list[float]]] = defaultdict(dict)
    for label in ladder.rungs[0].couplings:
        parts = _LABEL.fullmatch(label)
        assert parts
        # Smearing is a diffusion, of which two steps add about the square of a link's length.
        size = ladder.spacing * int(parts["span"] or 1) * math.sqrt(1 + int(parts["steps"]) / 2)
        found[parts["shape"]][math.log(size)] = [rung.couplings[label] for rung in ladder.rungs]
    return found


def _interpolated(overlaps: dict[float, list[float]], sizes: Real) -> Real:
    known = sorted(overlaps)
    return np.array([np.interp(sizes, known, own) for own in np.transpose([overlaps[s] for s in known])])
