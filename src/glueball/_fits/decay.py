"""Energy and multiplicity from the decay of a ratio of partition functions: ratio = exp(A − B·T)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from glueball._errors import GlueballError
from glueball._fits.integers import IntegerTest
from glueball._fits.window import RESOLVED_SIGMAS, is_resolved, shift, strong_points, within_bound
from glueball._statistics.least_squares import Fit, fit_constant, fit_polynomial, fit_positive_curve
from glueball._statistics.linear import Quality, analysed

if TYPE_CHECKING:
    from pyerrors import Obs

POOR_P_VALUE = 0.01
DECISIVE_CHI2_GAIN = 4
_LARGEST_INTERCEPT = 300  # beyond it the variance of e^A overflows


@dataclass(frozen=True)
class FixedMultiplicityFit(Quality):
    """A = ln(multiplicity) held fixed. This is also the constant fit of the effective energies."""

    multiplicity: int
    energy: Obs
    systematic: float | None = None
    _json = "multiplicity energy systematic chi2_dof dof p_value"


@dataclass(frozen=True)
class DecayFit(Quality):
    """The systematic errors are the shifts when the window starts one T later, or else one earlier."""

    energy: Obs
    log_multiplicity: Obs
    multiplicity: Obs
    fixed: tuple[FixedMultiplicityFit, ...]
    times: tuple[int, ...]
    direct: bool = False  # whether the ratios themselves were fitted, and not their logarithms
    systematic: float | None = None
    log_multiplicity_systematic: float | None = None
    _json = (
        "energy log_multiplicity multiplicity systematic log_multiplicity_systematic multiplicity_systematic "
        "integers direct chi2_dof dof p_value fitted_T=times fixed_multiplicity=fixed"
    )

    @property
    def multiplicity_systematic(self) -> float | None:
        relative = self.log_multiplicity_systematic
        return None if relative is None else float(relative * self.multiplicity.value)

    @property
    def integers(self) -> tuple[IntegerTest, ...]:
        """One for each of `fixed`: its distance in A, or the root of its rise in χ² if that is less."""
        A, tests = self.log_multiplicity, []
        dilution = A.dvalue / math.hypot(A.dvalue, self.log_multiplicity_systematic or 0)
        for fit in self.fixed:
            distance = float(abs(A.value - math.log(fit.multiplicity)) / A.dvalue)
            if self.direct:
                distance = min(distance, math.sqrt(max(0, fit.chi2 - self.chi2)))
            tests.append(IntegerTest(fit.multiplicity, float(distance * dilution), distance))
        return tuple(tests)

    @property
    def preferred(self) -> FixedMultiplicityFit | None:
        """The allowed integer with the lowest χ²."""
        return min(self.fixed, key=lambda fit: fit.chi2, default=None)

    @property
    def singled_out(self) -> int | None:
        """The allowed integer that fits well and is clearly nearer than every other, if there is one."""
        best = self.preferred
        if best is None or (best.p_value or 0) < POOR_P_VALUE:
            return None
        squares = {test.multiplicity: test.distance**2 for test in self.integers}
        own = squares.pop(best.multiplicity)
        return best.multiplicity if all(x - own > DECISIVE_CHI2_GAIN for x in squares.values()) else None

    def against(self, other: DecayFit) -> DecayFit:
        """With the systematic errors that the same fit in another window implies."""
        pairs = zip(self.fixed, other.fixed, strict=True)
        return replace(
            self,
            systematic=shift(self.energy, other.energy),
            log_multiplicity_systematic=shift(self.log_multiplicity, other.log_multiplicity),
            fixed=tuple(replace(a, systematic=shift(a.energy, b.energy)) for a, b in pairs),
        )

    def below(self, upper_bound: Obs | None, multiplicity: int) -> DecayFit:
        """With the systematic error of the fit at that multiplicity held within a bound on the energy."""
        fixed = (
            replace(fit, systematic=within_bound(fit.systematic, fit.energy, upper_bound))
            if fit.multiplicity == multiplicity
            else fit
            for fit in self.fixed
        )
        return replace(self, fixed=tuple(fixed))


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
    """Fit all the ratios, with the multiplicity free and then fixed to each allowed integer."""
    check_multiplicities(allowed_multiplicities)
    if len(set(times)) < 2:
        raise GlueballError(f"ratios at two or more T are needed, not {len(set(times))}")
    direct = has_weak_point(times, ratios, min(allowed_multiplicities, default=1))
    line = _fit_directly(times, ratios) if direct else fit_polynomial(times, list(map(np.log, ratios)), 1)
    intercept, slope = line.parameters
    if abs(intercept.value) > _LARGEST_INTERCEPT:
        raise GlueballError(f"the ratios are no single decay: ln(multiplicity) = {intercept.value:.3g}")
    return DecayFit(
        chi2=line.chi2,
        dof=line.dof,
        energy=analysed(-slope),
        log_multiplicity=intercept,
        multiplicity=analysed(np.exp(intercept)),
        fixed=tuple(fit_fixed(times, ratios, n, direct=direct) for n in allowed_multiplicities),
        times=tuple(times),
        direct=direct,
    )


def has_weak_point(times: Sequence[int], ratios: Sequence[Obs], multiplicity: int) -> bool:
    """Then the logarithms would favour upward fluctuations, and the ratios themselves must be fitted."""
    return len(strong_points(times, ratios, multiplicity, RESOLVED_SIGMAS)) < len(times)


def fit_fixed(
    times: Sequence[int], ratios: Sequence[Obs], multiplicity: int, *, direct: bool
) -> FixedMultiplicityFit:
    points, A = list(zip(times, ratios, strict=True)), math.log(multiplicity)
    if direct:
        slopes = -np.array(times, dtype=float)[:, None]
        starts = [[(A - math.log(ratio.value)) / T] for T, ratio in points if ratio.value > 0]
        fit = fit_positive_curve(lambda B: (A + slopes @ B, slopes), starts, ratios)
    else:
        fit = fit_constant([effective_energy(ratio, T, multiplicity) for T, ratio in points])
    return FixedMultiplicityFit(fit.chi2, fit.dof, multiplicity, *fit.parameters)


def check_multiplicities(multiplicities: Sequence[int]) -> None:
    for multiplicity in multiplicities:
        if not 1 <= multiplicity <= 10**6:
            raise GlueballError(f"a multiplicity is a whole number from 1 to a million, not {multiplicity}")


def _fit_directly(times: Sequence[int], ratios: Sequence[Obs]) -> Fit:
    points = sorted(zip(times, ratios, strict=True), key=lambda point: point[0])
    logs = [(T, math.log(ratio.value)) for T, ratio in points if ratio.value > 0]
    starts = [
        ((a * U - b * T) / (U - T), (b - a) / (U - T)) for (T, a), (U, b) in combinations(logs, 2) if U > T
    ]
    design = np.column_stack([np.ones(len(times)), times])
    fit = fit_positive_curve(lambda line: (design @ line, design), starts, ratios) if starts else None
    # An infinite energy fits the shortest T alone. The data must exclude that, or they give only a bound.
    rest = sum((ratio.value / ratio.dvalue) ** 2 for _, ratio in points[1:])
    if fit is None or rest - fit.chi2 <= RESOLVED_SIGMAS**2:
        weak = ", ".join(str(T) for T, ratio in points if not is_resolved(ratio))
        raise GlueballError(
            "a signal at two or more T is needed"
            + (f" (not {RESOLVED_SIGMAS} errors above zero: T = {weak})" if weak else "")
        )
    return fit
