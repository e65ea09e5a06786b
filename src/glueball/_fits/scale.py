"""The lattice spacing of the SU(3) Wilson action, from published fits of the Sommer scale r0."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from glueball._statistics.linear import analysed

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


class _Formula(NamedTuple):
    source: str
    colours: int
    beta_min: float
    beta_max: float
    coefficients: tuple[float, ...]  # of ln(a/r0), in rising powers of β − 6


# The first that holds is used. It was fitted up to 6.57, but ends where the two cross, so that a never jumps.
_FORMULAE = (
    _Formula("Guagnelli-Sommer-Wittig", 3, 5.7, 6.367, (-1.6805, -1.7139, 0.8155, -0.6667)),
    _Formula("Necco-Sommer", 3, 5.7, 6.92, (-1.6804, -1.7331, 0.7849, -0.4428)),
)


@dataclass(frozen=True)
class Scale:
    beta: float
    a_over_r0: float
    source: str
    r0_fm: float = R0_FM
    _json = "a_over_r0 r0_fm a_fm=spacing_fm source"

    @property
    def spacing_fm(self) -> float:
        return self.a_over_r0 * self.r0_fm

    def to_gev(self, energy: Obs) -> Obs:
        """An energy in lattice units, in GeV. The error is the energy's own: the scale adds none."""
        return analysed(energy * self.gev)

    @property
    def gev(self) -> float:
        """1/a in GeV."""
        return HBAR_C_GEV_FM / self.spacing_fm


def in_gev(mass: Obs | None, scale: Scale | None) -> Obs | None:
    return None if mass is None or scale is None else scale.to_gev(mass)


def systematic_in_gev(systematic: float | None, scale: Scale | None) -> float | None:
    return None if systematic is None or scale is None else systematic * scale.gev


def lattice_scale(beta: float, colours: int = 3, r0_fm: float = R0_FM) -> Scale | None:
    """The scale at this coupling, or None where no formula holds."""
    for formula in _FORMULAE:
        if formula.colours == colours and formula.beta_min <= beta <= formula.beta_max:
            logarithm = sum(c * (beta - 6) ** power for power, c in enumerate(formula.coefficients))
            return Scale(beta, math.exp(logarithm), formula.source, r0_fm)
    return None


def gev_convention(r0_fm: float = R0_FM) -> str:
    """How the GeV compare with those of the published spectrum."""
    ours, excess = f"GeV take r0 = {r0_fm:.4g} fm", r0_fm / OTHER_R0_FM - 1
    if r0_fm == OTHER_R0_FM:
        return f"{ours}, as Athenodorou and Teper do."
    if r0_fm == R0_FM:
        ours += ", as Della Morte and Giusti do"
    gap = (
        f"{abs(excess):.0%} {'higher' if excess > 0 else 'lower'}" if abs(excess) > 0.005 else "much the same"
    )
    return f"{ours}. Athenodorou and Teper take {OTHER_R0_FM} fm, which makes theirs {gap}."


def describe_scale(beta: float, colours: int = 3, r0_fm: float = R0_FM) -> str:
    """One sentence: the spacing and its source, or why there is none."""
    if scale := lattice_scale(beta, colours, r0_fm):
        return f"At beta = {beta:g}, a = {scale.spacing_fm:.4f} fm for r0 = {r0_fm:.4g} fm ({scale.source})."
    known = [formula for formula in _FORMULAE if formula.colours == colours]
    if not known:
        return f"No values in GeV: the r0 formulae hold for SU(3), not for SU({colours})."
    low, high = min(f.beta_min for f in known), max(f.beta_max for f in known)
    return f"No values in GeV: the r0 formulae hold for beta from {low} to {high}, not at {beta:g}."
