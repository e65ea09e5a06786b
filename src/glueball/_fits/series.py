"""Everything that follows from one sector's ratios at several T on one spatial volume."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from glueball._errors import GlueballError
from glueball._fits.decay import (
    DECISIVE_CHI2_GAIN,
    POOR_P_VALUE,
    RESOLVED_SIGMAS,
    DecayFit,
    effective_energy,
    energy_bound,
    fit_decay,
    is_resolved,
)
from glueball._fits.dispersion import mass_from_energy
from glueball._statistics.linear import ConstantFit, analysed, fit_constant
from glueball._statistics.notation import show

if TYPE_CHECKING:
    from pyerrors import Obs


@dataclass(frozen=True)
class Point:
    T: int
    ratio: Obs
    energy: Obs | None
    energy_bound: float | None  # in place of the energy, where the ratio is not resolved
    mass: Obs | None
    fitted: bool


@dataclass(frozen=True)
class Series:
    points: tuple[Point, ...]
    multiplicity: int  # assumed in the effective energies
    momentum_squared: float | None
    decay: DecayFit | None
    constant: ConstantFit | None
    warnings: tuple[str, ...]

    @property
    def best(self) -> Point | None:
        """The fitted point with the longest T, where excited states matter least."""
        return max((point for point in self.points if point.fitted), key=lambda p: p.T, default=None)


def fit_series(
    times: Sequence[int],
    ratios: Sequence[Obs],
    multiplicities: Sequence[int] = (1, 2, 3),
    momentum_squared: float | None = None,
    tmin: int | None = None,
) -> Series:
    """Effective energies at the smallest allowed multiplicity, and the fits of those with T ≥ tmin."""
    assumed = min(multiplicities, default=1)
    start = tmin or 0
    points = [
        _point(T, analysed(ratio), assumed, momentum_squared, start)
        for T, ratio in sorted(zip(times, ratios, strict=True), key=lambda pair: pair[0])
    ]
    in_range = [point for point in points if start <= point.T]
    warnings = [warning for point in in_range if (warning := _point_warning(point, momentum_squared))]
    try:
        decay = fit_decay([p.T for p in in_range], [p.ratio for p in in_range], multiplicities)
        warnings += _decay_warnings(decay, assumed)
    except GlueballError as error:
        decay = None
        warnings.append(f"no decay fit: {error}")
    energies = [point.energy for point in points if point.fitted]
    constant = fit_constant(energies) if decay else None
    return Series(tuple(points), assumed, momentum_squared, decay, constant, tuple(warnings))


def _point(T: int, ratio: Obs, multiplicity: int, momentum_squared: float | None, tmin: int) -> Point:
    if not is_resolved(ratio):
        return Point(T, ratio, None, energy_bound(ratio, T, multiplicity), None, fitted=False)
    energy = effective_energy(ratio, T, multiplicity)
    mass = None if momentum_squared is None else mass_from_energy(energy, momentum_squared)
    return Point(T, ratio, energy, None, mass, fitted=tmin <= T)


def _point_warning(point: Point, momentum_squared: float | None) -> str | None:
    if point.energy is None:
        negative = point.ratio.value < -RESOLVED_SIGMAS * point.ratio.dvalue
        state = "negative, which no true ratio is" if negative else "compatible with zero"
        return (
            f"the ratio {show(point.ratio)} at T = {point.T} is {state}: it is left out of the fits, "
            f"and gives only E > {point.energy_bound:.3f}"
        )
    if momentum_squared is not None and point.mass is None:
        return f"the energy {show(point.energy)} at T = {point.T} is not above |p|, so it gives no mass"
    return None


def _decay_warnings(decay: DecayFit, assumed: int) -> list[str]:
    warnings = []
    if decay.energy.value <= 0:
        warnings.append("the ratios do not fall with T, so B is not an energy")
    if decay.p_value is not None and decay.p_value < POOR_P_VALUE:
        warnings.append(f"one exponential fits poorly (chi2/dof = {decay.chi2_dof:.3g}): start at a larger T")
    used = next((fit for fit in decay.fixed if fit.multiplicity == assumed), None)
    if used and decay.preferred and used.chi2 - decay.preferred.chi2 > DECISIVE_CHI2_GAIN:
        warnings.append(
            f"the effective energies and masses assume multiplicity {assumed}, "
            f"but the data prefer {decay.preferred.multiplicity}"
        )
    return warnings
