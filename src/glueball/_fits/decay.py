"""Energy and multiplicity from the decay of a ratio of partition functions: ln ratio = A − B·T."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from glueball._errors import GlueballError
from glueball._statistics.linear import Quality, analysed, fit_constant, fit_line

if TYPE_CHECKING:
    from pyerrors import Obs

RESOLVED_SIGMAS = 2
POOR_P_VALUE = 0.01
DECISIVE_CHI2_GAIN = 4
_LARGEST_INTERCEPT = 300  # beyond it the variance of e^A overflows


@dataclass(frozen=True)
class FixedMultiplicityFit(Quality):
    """A = ln(multiplicity) held fixed. This is also the constant fit of the effective energies."""

    multiplicity: int
    energy: Obs


@dataclass(frozen=True)
class DecayFit(Quality):
    energy: Obs
    log_multiplicity: Obs
    multiplicity: Obs
    fixed: tuple[FixedMultiplicityFit, ...]
    times: tuple[int, ...]
    unresolved_times: tuple[int, ...]  # left out of the fit: their ratios have no usable logarithm

    @property
    def preferred(self) -> FixedMultiplicityFit | None:
        """The allowed integer with the lowest χ²."""
        return min(self.fixed, key=lambda fit: fit.chi2, default=None)

    @property
    def singled_out(self) -> int | None:
        """The allowed integer that fits well and clearly better than every other, if there is one."""
        best = self.preferred
        if best is None or (best.p_value or 0) < POOR_P_VALUE:
            return None
        rivals = (fit.chi2 for fit in self.fixed if fit is not best)
        return best.multiplicity if all(chi2 - best.chi2 > DECISIVE_CHI2_GAIN for chi2 in rivals) else None


def is_resolved(ratio: Obs) -> bool:
    """Whether the ratio lies far enough above zero for its logarithm to have an error."""
    return bool(ratio.value > RESOLVED_SIGMAS * analysed(ratio).dvalue)


def effective_energy(ratio: Obs, T: int, multiplicity: int = 1) -> Obs:
    """−ln(ratio/multiplicity)/T. Where `is_resolved` fails, quote `energy_bound` instead."""
    if not ratio.value > 0:
        raise GlueballError(f"the ratio at T = {T} is not positive, so it has no effective energy")
    return analysed((math.log(multiplicity) - np.log(ratio)) / T)


def energy_bound(ratio: Obs, T: int, multiplicity: int = 1) -> float:
    """A lower bound on the energy, from two errors above the ratio (above zero, if it is negative)."""
    ceiling = max(ratio.value, 0) + RESOLVED_SIGMAS * analysed(ratio).dvalue
    if not ceiling > 0:
        raise GlueballError(f"the ratio at T = {T} is not positive and has no error, so it gives no bound")
    return -math.log(ceiling / multiplicity) / T


def fit_decay(
    times: Sequence[int], ratios: Sequence[Obs], allowed_multiplicities: Sequence[int] = (1, 2, 3)
) -> DecayFit:
    """Fit the resolved ratios, with the multiplicity free and then fixed to each allowed integer."""
    check_multiplicities(allowed_multiplicities)
    points = [(T, ratio) for T, ratio in zip(times, ratios, strict=True) if is_resolved(ratio)]
    unresolved = tuple(T for T, ratio in zip(times, ratios, strict=True) if not is_resolved(ratio))
    fitted = tuple(T for T, _ in points)
    if len(set(fitted)) < 2:
        reason = f"ratios at two or more T are needed, not {len(set(fitted))}"
        if unresolved:
            reason += f" (not {RESOLVED_SIGMAS} errors above zero: T = {', '.join(map(str, unresolved))})"
        raise GlueballError(reason)
    line = fit_line(fitted, [np.log(ratio) for _, ratio in points])
    if abs(line.intercept.value) > _LARGEST_INTERCEPT:
        raise GlueballError(f"the ratios are no single decay: ln(multiplicity) = {line.intercept.value:.3g}")
    return DecayFit(
        chi2=line.chi2,
        dof=line.dof,
        energy=analysed(-line.slope),
        log_multiplicity=line.intercept,
        multiplicity=analysed(np.exp(line.intercept)),
        fixed=tuple(_fit_fixed(points, multiplicity) for multiplicity in allowed_multiplicities),
        times=fitted,
        unresolved_times=unresolved,
    )


def check_multiplicities(multiplicities: Sequence[int]) -> None:
    for multiplicity in multiplicities:
        if not 1 <= multiplicity <= 10**6:
            raise GlueballError(f"a multiplicity is a whole number from 1 to a million, not {multiplicity}")


def _fit_fixed(points: Sequence[tuple[int, Obs]], multiplicity: int) -> FixedMultiplicityFit:
    fit = fit_constant([effective_energy(ratio, T, multiplicity) for T, ratio in points])
    return FixedMultiplicityFit(fit.chi2, fit.dof, multiplicity, fit.constant)
