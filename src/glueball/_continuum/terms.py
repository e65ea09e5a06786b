"""The terms of a continuum fit, of which each action has its own, and their least-squares solution."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from glueball._action import Improved
from glueball._statistics.gevp import Real

# Natural sizes, as fractions of the mass, for the scalar glueball and for any other. With the improved action
# a term in aⁿ has the size (k·a²σ)^(n/2), and the scalar's k must span its dip. The other is of a_t²σ.
_IMPROVED, _TEMPORAL = {True: 2.0, False: 0.55}, {True: 4.0, False: 2.0}
_HIGHEST_ORDER = 3


class Place(NamedTuple):
    """A lattice: a_s² in units of the scale, the key of its action, and its true anisotropy."""

    x: float
    action: str = "wilson"
    xi: float = 1.0


class Term(NamedTuple):
    """(a_s²)^order, or else a_t², on the lattices of one `action`. The constant holds on all.

    Its coefficient is free, or has a Gaussian prior of that `size` round zero.
    """

    action: str | None = None
    order: int = 0
    size: float = math.inf
    temporal: bool = False

    @property
    def is_free(self) -> bool:
        return self.size == math.inf

    @property
    def name(self) -> str:
        return "a_t^2" if self.temporal else f"a^{2 * self.order}"

    def at(self, place: Place) -> float:
        holds = self.action in (None, place.action)
        return holds * (place.x / place.xi ** (2 * self.temporal)) ** self.order


def terms_of(
    families: Collection[tuple[str, float]],
    powers: Sequence[int],
    mass: float,
    tension: float,
    *,
    scalar: bool,
) -> tuple[Term, ...]:
    """For these actions' keys and bare anisotropies. `tension` is σ in units of the scale.

    The improved action has so small a slope that it says nothing of the higher terms, so they are fitted.
    """
    terms, orders = [Term()], [power // 2 for power in powers]
    for action, anisotropies in sorted(Counter(action for action, _ in families).items()):
        terms += [Term(action, order) for order in orders]
        if action == Improved.key:
            higher = range(max(orders, default=0) + 1, _HIGHEST_ORDER + 1)
            terms += [Term(action, n, abs(mass) * (_IMPROVED[scalar] * tension) ** n) for n in higher]
        if anisotropies > 1:
            terms.append(Term(action, 1, abs(mass) * _TEMPORAL[scalar] * tension, temporal=True))
    return tuple(terms)


def design_of(terms: Sequence[Term], places: Sequence[Place]) -> Real:
    return np.array([[term.at(place) for term in terms] for place in places], float)


class Solution(NamedTuple):
    """`rows` take the heights to the coefficients, and `pulls` to the terms of χ², the priors' among them.

    `from_sizes` is the priors' part of the constant's error.
    """

    rows: Real
    pulls: Real
    dof: int
    from_sizes: float

    def chi2(self, y: Real) -> float:
        return float(np.sum((self.pulls @ y) ** 2))


def solution(terms: Sequence[Term], places: Sequence[Place], errors: Real) -> Solution:
    """A prior is one more point, so its term costs no degree of freedom."""
    priors = np.diag([1 / term.size for term in terms])[[not term.is_free for term in terms]]
    weighted, count = np.vstack([design_of(terms, places) / errors[:, None], priors]), len(places)
    inverse = np.linalg.pinv(weighted)
    pulls = (np.eye(len(weighted)) - weighted @ inverse)[:, :count] / errors
    from_sizes = float(np.linalg.norm(inverse[0, count:]))
    return Solution(inverse[:, :count] / errors, pulls, len(weighted) - len(terms), from_sizes)
