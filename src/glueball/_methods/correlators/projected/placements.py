"""Where operators may stand among the slabs, and how much each way of setting them counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

# Only the efficiency depends on these guesses of the energy, in spatial units, and of the sub-averages.
_NOMINAL_ENERGY, _NOMINAL_STATES = 1.2, 32
_LEAST_WEIGHT = 0.05  # against the best placement


@dataclass(frozen=True)
class Placement:
    """Times are those of the lattice, and slabs are numbered from its bottom."""

    times: tuple[int, ...]
    holding: tuple[int | None, ...]  # the slab that each operator is inside of, or None on a boundary
    projected: tuple[tuple[int, ...], ...]  # the whole slabs between each operator and the next


def placements(tiling: Sequence[int], gaps: Sequence[int], xi: float = 1) -> dict[Placement, float]:
    """The ways to set operators `gaps` apart with a projected slab in each gap. Their weights sum to 1.

    No slab holds two operators, or an operator and a projector: their estimates would not be independent.
    """
    T, count, energy = sum(tiling), len(tiling), _NOMINAL_ENERGY / xi
    bottoms = np.cumsum([0, *tiling, *tiling])  # twice round
    noises = {}
    for start in range(T if sum(gaps) < T else 0):
        times = np.array(list(accumulate(gaps, initial=start)))
        under, over = np.searchsorted(bottoms, times, "right") - 1, np.searchsorted(bottoms, times)
        holding = [None if low == high else int(low % count) for low, high in zip(under, over, strict=True)]
        projected = [
            tuple(slab % count for slab in range(over[n], under[k])) for n, k in pairwise(range(len(times)))
        ]
        inside = [slab for slab in holding if slab is not None]
        if all(projected) and len(set(inside)) == len(inside):
            below, above = energy * (times - bottoms[under]), energy * (bottoms[over] - times)
            # A slab that holds the insertion has no projector to keep its noise as small as its signal.
            noise = _end_noise(above[0], below[0]) + _end_noise(below[-1], above[-1])
            noise += 2 * (below + above)[1:-1].sum()
            noises[Placement(tuple((times % T).tolist()), tuple(holding), tuple(projected))] = noise
    weights = {place: float(np.exp(min(noises.values()) - noise)) for place, noise in noises.items()}
    kept = {place: weight for place, weight in weights.items() if weight >= _LEAST_WEIGHT}
    return {place: weight / sum(kept.values()) for place, weight in kept.items()}


def _end_noise(near: float, far: float) -> float:
    """The logarithm of an operator's mean square over that of its signal, which comes through one boundary.

    The arguments are E times its distances from that boundary and from the other.
    """
    terms = [0, 2 * (near - far), 2 * near - np.log(_NOMINAL_STATES)]
    return float(np.logaddexp.reduce(terms)) if near else 0.0
