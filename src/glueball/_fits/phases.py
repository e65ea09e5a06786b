"""What is published of an action along β: its crossover, where it deconfines, and its Sommer scale r0.

For any action but the isotropic Wilson one these are rough forecasts. The manual says how good they are.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from glueball._action import Action, Improved, Wilson

_ROUNDING = 0.005  # of the critical couplings


class Formula(NamedTuple):
    source: str
    beta_min: float
    beta_max: float
    coefficients: tuple[float, ...]  # of ln(a/r0), in rising powers of β − 6

    def a_over_r0(self, beta: float) -> float:
        return math.exp(sum(c * (beta - 6) ** power for power, c in enumerate(self.coefficients)))


@dataclass(frozen=True)
class Phases:
    """All lengths are in spatial lattice spacings."""

    colours: int
    crossover: float  # the β at which the plaquette rises fastest
    usual: tuple[float, float]  # the range of β in which spectra are computed
    largest_beta: float  # beyond it, 1/T_c is over 90 sites
    deconfining: dict[float, float]  # extents, and the β at which a lattice of that extent deconfines
    temperature_over_root_tension: float  # T_c/√σ on coarse lattices
    grades: tuple[float, ...]  # where the grades 2, 3 and 4 of blocking begin: a√σ ≈ 0.34, 0.22 and 0.14
    formulae: tuple[Formula, ...] = ()  # the first that holds is used
    coarsest: float = 4  # 1/(a T_c) of the coarsest lattices in published continuum limits

    @property
    def first_scaling(self) -> float:
        """The lowest β that is of use for a continuum limit."""
        return round(self.beta_at(self.coarsest), 2)

    def beta_at(self, extent: float) -> float:
        """At which 1/(a T_c) is `extent`, within the table."""
        return float(
            np.interp(np.log(extent), np.log(list(self.deconfining)), list(self.deconfining.values()))
        )

    def with_spacings(self, deconfining: dict[float, float]) -> "Phases":
        """For another action, whose grades begin at the same spacings, and which has no formula for r0."""
        other = replace(self, deconfining=deconfining, formulae=())
        return replace(other, grades=tuple(other.beta_at(self.critical_extent(beta)) for beta in self.grades))

    def scales(self, beta: float) -> bool:
        return beta >= self.first_scaling - _ROUNDING

    def critical_extent(self, beta: float) -> float:
        """1/(a T_c): a direction that is shorter than this is deconfined."""
        logarithms, betas = np.log(list(self.deconfining)), list(self.deconfining.values())
        one_loop_slope = 12 * math.pi**2 / (11 * self.colours**2)
        above = one_loop_slope * max(0, beta - betas[-1])
        below = (logarithms[1] - logarithms[0]) / (betas[1] - betas[0]) * min(0, beta - betas[0])
        return math.exp(min(np.interp(beta, betas, logarithms) + above + below, 100))


_SU2: dict[float, float] = {2: 1.88, 3: 2.18, 4: 2.30, 5: 2.37, 6: 2.43, 8: 2.51, 12: 2.64, 16: 2.74}
_SU3: dict[float, float] = {
    2: 5.10,
    3: 5.55,
    4: 5.69,
    5: 5.80,
    6: 5.89,
    8: 6.06,
    12: 6.34,
    16: 6.55,
    22: 6.80,
}
_SU4: dict[float, float] = {2: 9.65, 3: 10.25, 4: 10.49, 5: 10.64, 6: 10.79, 8: 11.08}
# The first was fitted up to 6.57, but ends where the two cross, so that a never jumps.
_SOMMER = (
    Formula("Guagnelli-Sommer-Wittig", 5.7, 6.367, (-1.6805, -1.7139, 0.8155, -0.6667)),
    Formula("Necco-Sommer", 5.7, 6.92, (-1.6804, -1.7331, 0.7849, -0.4428)),
)
WILSON = {
    2: Phases(2, 2.2, (2.3, 2.7), 3.4, _SU2, 0.69, (2.325, 2.455, 2.60)),
    3: Phases(3, 5.5, (5.5, 6.5), 8, _SU3, 0.64, (5.76, 5.99, 6.27), _SOMMER),
    4: Phases(4, 10.35, (10.6, 11.6), 14.7, _SU4, 0.62, (10.62, 11.0, 11.5)),
}
# a√σ of the improved action in SU(3) at ξ = 3.
_IMPROVED = {1.7: 0.97, 2.0: 0.82, 2.2: 0.70, 2.4: 0.573, 2.6: 0.455, 3.0: 0.272, 3.4: 0.172, 3.8: 0.108}


def phases_of(action: Action | None) -> Phases | None:
    if not isinstance(action, Wilson | Improved):
        return None
    plain = WILSON[action.colours]
    if isinstance(action, Improved):
        return _improved(plain, action.xi)
    if action.isotropic:
        return plain
    coarser = 1.25 - 0.25 / max(action.xi, 1) ** 2
    return plain.with_spacings({extent / coarser: beta for extent, beta in plain.deconfining.items()})


def _improved(plain: Phases, xi: float) -> Phases:
    """Its β is a boosted coupling, so the groups have the same spacing at about the same β/N²."""

    def matched(beta: float) -> float:
        return round((beta + 0.54 * (1 / max(xi, 1) - 1 / 3)) * plain.colours**2 / 9, 2)

    ratio = WILSON[3].temperature_over_root_tension
    phases = plain.with_spacings({1 / (ratio * root): matched(beta) for beta, root in _IMPROVED.items()})
    return replace(
        phases,
        crossover=matched(1.7),
        usual=(matched(2.2), matched(3.3)),
        largest_beta=matched(5.3),
        coarsest=1 / (ratio * _IMPROVED[2.2]),
    )


def expected_anisotropy(action: Action | None) -> float:
    """A forecast of the true a_s/a_t."""
    if isinstance(action, Improved):
        return action.xi * (0.975 - 0.085 / max(action.xi, 1))
    if not isinstance(action, Wilson) or action.isotropic:
        return 1.0
    # Klassen's fit (hep-lat/9803010), at SU(3)'s β of the same spacing. It has a pole at β = 4.7.
    beta = WILSON[3].beta_at(WILSON[action.colours].critical_extent(action.beta))
    g2, true = 6 / max(action.beta if action.colours == 3 else beta, 5.4), action.xi
    for _ in range(20):
        X = max(true, 1)
        eta = np.polyval([1.002503, 0.39100, 1.47130, -0.19231], X) / np.polyval(
            [1, 0.26287, 1.59008, -0.18224], X
        )
        true = action.xi * float(1 + (1 - 1 / X) * eta / 6 * g2 * (1 - 0.55055 * g2) / (1 - 0.77810 * g2))
    return true
