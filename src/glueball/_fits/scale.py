"""The scale of an action: all that turns lattice units into physical ones."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from glueball._action import Action
from glueball._fits.anisotropy import Anisotropy
from glueball._fits.dispersion import mass_from_energy
from glueball._fits.phases import Formula, Phases, expected_anisotropy, phases_of
from glueball._fits.string import loop_energy
from glueball._statistics.linear import analysed
from glueball._symmetry.sector import Sector

if TYPE_CHECKING:
    from pyerrors import Obs

R0_FM = 0.5
HBAR_C_GEV_FM = 0.1973269804
OTHER_R0_FM = 0.472  # of arXiv:2007.06422
# r0·√σ, r0/r0 and r0/√t0 in the continuum of SU(3), with their errors. The first is from arXiv:2007.06422,
# and the last from √(8 t0)/r0 = 0.941(7) of arXiv:1506.06052.
R0_TIMES_SCALE = {
    "sqrt_sigma": (1.160, 0.006),
    "r0": (1.0, 0.0),
    "t0": (math.sqrt(8) / 0.941, math.sqrt(8) * 0.007 / 0.941**2),
}
# In units of r0, for SU(3). For the other groups only the ratio of the first two counts.
_CRITICAL_LENGTH, _SMALLEST_BOX, _TENSION = 1.34, 1.8, 1.35
_GRADE_SIZES = (10, 16, 24)  # the L from which a box has room for the grades 2, 3 and 4 of blocking


@dataclass(frozen=True)
class Scale:
    """L and the spacing a are spatial. T counts time slices, and energies and momenta are in units of 1/a_t.

    Where nothing is published of the `action`, there are no GeV and any box will do.
    """

    action: Action | None = None
    r0_fm: float = R0_FM
    anisotropy: Anisotropy | None = field(default=None, compare=False, repr=False)
    _json = "a_over_r0 r0_fm a_fm=spacing_fm source"

    @property
    def beta(self) -> float:
        assert self.action and self.action.beta
        return self.action.beta

    @property
    def label(self) -> str:
        return self.action.label if self.action else ""

    @cached_property
    def xi(self) -> float:
        """The true a/a_t for checks and pilots, which is a forecast until it is measured."""
        return float(self.anisotropy.measured.value) if self.anisotropy else expected_anisotropy(self.action)

    @property
    def true_xi(self) -> Obs | float | None:
        """The same for results, with its statistical error. None where a measurement is lacking."""
        if self.anisotropy:
            return self.anisotropy.measured
        return 1.0 if self.action is None or self.action.isotropic else None

    @property
    def xi_blur(self) -> float:
        """The relative systematic error of `true_xi`."""
        return (self.anisotropy.systematic or 0) / self.xi if self.anisotropy else 0.0

    def with_error(self, momentum_squared: float | None) -> Obs | float | None:
        """A `momentum_squared` for results, with the whole error of ξ. None without a `true_xi`."""
        if not momentum_squared:
            return momentum_squared
        if self.anisotropy:
            return momentum_squared * (self.xi / self.anisotropy._total) ** 2
        return None if self.true_xi is None else momentum_squared

    @cached_property
    def phases(self) -> Phases | None:
        return phases_of(self.action)

    @cached_property
    def _formula(self) -> Formula | None:
        formulae = self.phases.formulae if self.phases else ()
        return next((one for one in formulae if one.beta_min <= self.beta <= one.beta_max), None)

    @property
    def source(self) -> str | None:
        """Whose formula gives r0/a. Without one, the spacing is only a rough one from T_c."""
        return self._formula and self._formula.source

    @property
    def a_over_r0(self) -> float:
        return self._formula.a_over_r0(self.beta) if self._formula else _CRITICAL_LENGTH / self.critical_L

    @property
    def spacing_fm(self) -> float:
        return self.a_over_r0 * self.r0_fm

    @property
    def gev(self) -> float:
        """1/a_t in GeV."""
        return self.xi * HBAR_C_GEV_FM / self.spacing_fm

    def to_gev(self, energy: Obs) -> Obs:
        """An energy in lattice units, in GeV. The error is the energy's own: the scale adds none."""
        return analysed(energy * self.gev)

    def for_gev(self, L: int | None = None, T: int | None = None) -> Scale | None:
        """Itself, if it gives the masses of such a box in GeV."""
        return self if self.source and self.holds_glueball(L, T) else None

    @cached_property
    def critical_L(self) -> float:
        """1/(a T_c), or 0 if that is unknown."""
        return self.phases.critical_extent(self.beta) if self.phases else 0.0

    @property
    def confined_L(self) -> int:
        """The smallest that is not deconfined."""
        return math.floor(self.critical_L) + 1

    @property
    def confined_T(self) -> int:
        return math.floor(self.xi * self.critical_L) + 1

    @property
    def glueball_L(self) -> int:
        """The smallest that has room for a glueball."""
        return math.ceil(_SMALLEST_BOX / self.a_over_r0) if self.phases else 1

    def holds_glueball(self, L: int | None, T: int | None = None) -> bool:
        """Whether the box is large and cold enough, as far as its extents are known."""
        return (L is None or self.glueball_L <= L) and (T is None or self.confined_T <= T)

    @property
    def is_coarse(self) -> bool:
        """Too much so for a continuum limit."""
        return self.phases is not None and not self.phases.scales(self.beta)

    def blocking_grade(self, L: int) -> int:
        """From 1 to 4. A glueball covers more sites on a finer lattice, and so must its operators."""
        room = bisect(_GRADE_SIZES, L)
        return 1 + (min(room, bisect(self.phases.grades, self.beta)) if self.phases else room)

    @property
    def root_tension(self) -> float | None:
        """A rough a√σ, from r0 or else from T_c. None where nothing is known of the action."""
        if self.source:
            return math.sqrt(_TENSION) * self.a_over_r0
        return 1 / (self.phases.temperature_over_root_tension * self.critical_L) if self.phases else None

    def flux_loop_energy(self, L: int) -> float | None:
        """None outside the range of β in which the string tension is known."""
        if not (phases := self.phases) or not (sqrt_sigma := self.root_tension) or self.confined_L > L:
            return None
        if not self.source and (
            phases.formulae or self.is_coarse or self.beta > max(phases.deconfining.values())
        ):
            return None
        return (energy := loop_energy(sqrt_sigma, L)) and energy / self.xi

    def momentum_squared(self, n: Sequence[int], L: int) -> float:
        """Of p = 2πn/L, with each component taken in the first Brillouin zone."""
        return (2 * math.pi / self.xi) ** 2 * (sum(min(k % L, -k % L) ** 2 for k in n) / L**2)

    def sector_momentum_squared(self, sector: Sector, L: int) -> float | None:
        """None unless all the sector's states have one |p|."""
        squares = {channel.p and self.momentum_squared(channel.p, L) for channel in sector.channels}
        return squares.pop() if len(squares) == 1 else None

    def mass(self, energy: Obs | None, sector: Sector, L: int) -> Obs | None:
        """From E² = M² + p². None unless the sector has one known |p|, and the energy is above it."""
        squared = self.with_error(self.sector_momentum_squared(sector, L))
        return None if energy is None or squared is None else mass_from_energy(energy, squared)

    @property
    def description(self) -> str:
        """One sentence on a gauge action: the spacing and its source, or why there is none."""
        assert self.action and self.phases
        if self.source:
            spacing = f"a = {self.spacing_fm:.4f} fm for r0 = {self.r0_fm:.4g} fm"
            return f"At {self.label}, {spacing} ({self.source})."
        if self.action.theory == "SU(3)" and not self.phases.formulae:
            return "No values in GeV: the r0 formulae hold for the isotropic Wilson action."
        if not (known := self.phases.formulae):
            return f"No values in GeV: the r0 formulae hold for SU(3), not for {self.action.theory}."
        low, high = min(one.beta_min for one in known), max(one.beta_max for one in known)
        return f"No values in GeV: the r0 formulae hold for beta from {low} to {high}, not at {self.beta:g}."


def in_gev(mass: Obs | None, scale: Scale | None) -> Obs | None:
    return None if mass is None or scale is None else scale.to_gev(mass)


def systematic_in_gev(systematic: float | None, scale: Scale | None) -> float | None:
    return None if systematic is None or scale is None else systematic * scale.gev


def published_gev_gap(r0_fm: float) -> str | None:
    """How the GeV of the published spectrum differ from those with this r0, if they do."""
    excess = r0_fm / OTHER_R0_FM - 1
    return f"{abs(excess):.0%} {'higher' if excess > 0 else 'lower'}" if abs(excess) > 0.005 else None


def gev_convention(r0_fm: float = R0_FM) -> str:
    ours, gap = f"GeV take r0 = {r0_fm:.4g} fm", published_gev_gap(r0_fm) or "much the same"
    if r0_fm == OTHER_R0_FM:
        return f"{ours}, as Athenodorou and Teper do."
    if r0_fm == R0_FM:
        ours += ", as Della Morte and Giusti do"
    return f"{ours}. Athenodorou and Teper take {OTHER_R0_FM} fm, which makes theirs {gap}."
