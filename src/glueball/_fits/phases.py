"""What is published of an action along β: its crossover, where it deconfines, and its Sommer scale r0.

Another action needs only another `Phases`. The manual says how well these are known.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

_COARSEST_SCALING_EXTENT = 4  # 1/(a T_c) of the coarsest lattices in published continuum limits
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
    deconfining: dict[int, float]  # extents, and the β at which a lattice of that extent deconfines
    temperature_over_root_tension: float  # T_c/√σ on coarse lattices
    grades: tuple[float, ...]  # where the grades 2, 3 and 4 of blocking begin: a√σ ≈ 0.34, 0.22 and 0.14
    formulae: tuple[Formula, ...] = ()  # the first that holds is used

    @property
    def first_scaling(self) -> float:
        """The lowest β that is of use for a continuum limit."""
        return self.deconfining[_COARSEST_SCALING_EXTENT]

    def scales(self, beta: float) -> bool:
        return beta >= self.first_scaling - _ROUNDING

    def critical_extent(self, beta: float) -> float:
        """1/(a T_c): a direction that is shorter than this is deconfined."""
        logarithms, betas = np.log(list(self.deconfining)), list(self.deconfining.values())
        one_loop_slope = 12 * math.pi**2 / (11 * self.colours**2)
        above = one_loop_slope * max(0, beta - betas[-1])
        below = (logarithms[1] - logarithms[0]) / (betas[1] - betas[0]) * min(0, beta - betas[0])
        return math.exp(min(np.interp(beta, betas, logarithms) + above + below, 100))


_SU2 = {2: 1.88, 3: 2.18, 4: 2.30, 5: 2.37, 6: 2.43, 8: 2.51, 12: 2.64, 16: 2.74}
_SU3 = {2: 5.10, 3: 5.55, 4: 5.69, 5: 5.80, 6: 5.89, 8: 6.06, 12: 6.34, 16: 6.55, 22: 6.80}
_SU4 = {2: 9.65, 3: 10.25, 4: 10.49, 5: 10.64, 6: 10.79, 8: 11.08}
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
