"""The law of the symmetry h that a hop proposes. It gives h and its inverse the same probability."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.moves import contrast
from glueball._symmetry.channel import Channel
from glueball._symmetry.group import CONJUGATION, INDICES, PARITY, ROTATION, SHIFT, TWIST, Elements

# The quantum number that each part of an element shows in.
_PARTS = {
    "p": range(len(INDICES))[SHIFT],
    "e": range(len(INDICES))[TWIST],
    "irrep": [ROTATION],
    "P": [PARITY],
    "C": [CONJUGATION],
}
# The best moves alone would visit only a few images, so the law stops this far short of them.
_EFFICIENCY = 0.92
_SHARPENING = 0.2
# A move that leaves a part alone is accepted more often, where the slab holds that part tightly.
_REDRAWN_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class MoveLaw:
    family: Family
    seen: Elements  # the parts of h that the channels can tell from the identity
    probabilities: NDArray[np.float64]
    unseen: tuple[tuple[int, ...], ...]  # the indices of each other part

    def contrast(self, channel: Channel) -> float:
        """The mean of |Γ(h) - 1|²."""
        return float(contrast(self.family.group, channel, self.seen) @ self.probabilities)

    def draw(self, count: int, rng: np.random.Generator) -> Elements:
        moves = self.seen[rng.choice(len(self.seen), count, p=self.probabilities)]
        for part in map(list, self.unseen):
            redrawn = rng.random((count, 1)) < _REDRAWN_SHARE
            moves[:, part] = redrawn * rng.integers(self.family.group.orders[part], size=(count, len(part)))
        return moves


@cache
def move_law(family: Family) -> MoveLaw:
    """It nearly minimises the sum of the channels' variances, each of which goes as one over its contrast.

    The probabilities depend on h only through characters. So the mean of Γ(h) is a multiple of 1.
    """
    vacuum, group = family.channels[0], family.group
    named = {name: tuple(part) for name, part in _PARTS.items() if part[0] in family.indices}
    told = [name for name in named if any(getattr(c, name) != getattr(vacuum, name) for c in family.targets)]
    seen = group.subgroup(tuple(index for name in told for index in named[name]))
    contrasts = np.array([contrast(group, target, seen) for target in family.targets])
    useful = contrasts.sum(axis=0) > 1e-9
    seen, contrasts = seen[useful], contrasts[:, useful]
    probabilities = np.full(len(seen), 1 / len(seen))
    while True:
        variances = 1 / (contrasts @ probabilities)
        # The scores have the mean 1, and the highest bounds what any other law could gain.
        scores = variances**2 @ contrasts / variances.sum()
        if _EFFICIENCY * scores.max() <= 1:
            unseen = tuple(part for name, part in named.items() if name not in told)
            return MoveLaw(family, seen, probabilities, unseen)
        probabilities *= np.exp(_SHARPENING * scores)
        probabilities /= probabilities.sum()
