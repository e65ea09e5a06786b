"""Everything that follows from one sector's ratios at several T on one spatial volume."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar

from glueball._errors import GlueballError
from glueball._fits.decay import (
    DECISIVE_CHI2_GAIN,
    POOR_P_VALUE,
    DecayFit,
    effective_energy,
    energy_bound,
    fit_decay,
    fit_fixed,
    has_weak_point,
)
from glueball._fits.dispersion import mass_from_energy
from glueball._fits.scale import Scale
from glueball._fits.window import (
    QUOTED_SIGMAS,
    RESOLVED_SIGMAS,
    is_resolved,
    mass_systematic,
    shift,
    strong_points,
    window_systematic,
    within_bound,
)
from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality, analysed
from glueball._statistics.notation import rounded_down, show

if TYPE_CHECKING:
    from pyerrors import Obs

Fit = TypeVar("Fit")
Window = tuple[list[int], list["Obs"]]


@dataclass(frozen=True)
class ConstantFit(Quality):
    constant: Obs


@dataclass(frozen=True)
class Point(Doubtful):
    T: int
    ratio: Obs
    energy: Obs | None
    energy_bound: float | None  # in place of the energy, where the ratio is not resolved
    mass: Obs | None
    fitted: bool
    systematic: float | None = None  # of the energy, from heavier states
    deconfined: bool = False  # in time
    _json = "T ratio energy energy_bound systematic fitted doubts"

    @property
    def mass_systematic(self) -> float | None:
        return mass_systematic(self.energy, self.mass, self.systematic)

    def scale(self, of_series: Scale | None) -> Scale | None:
        """A deconfined lattice holds no glueball, and so gives no GeV."""
        return None if self.deconfined else of_series


@dataclass(frozen=True)
class Series(Doubtful):
    """One sector's ratios at several T, and the fits to their `decay` and to a `constant` energy."""

    points: tuple[Point, ...]
    multiplicity: int  # assumed in the effective energies
    momentum_squared: float | None
    decay: DecayFit | None
    constant: ConstantFit | None
    warnings: tuple[str, ...]
    constant_systematic: float | None = None

    @property
    def best(self) -> Point | None:
        """The fitted point with the longest T, where excited states matter least, unless it is weak."""
        fitted = self._sources()
        strong = strong_points(*_window(fitted), self.multiplicity, QUOTED_SIGMAS)
        return fitted[strong[-1]] if strong else None

    def _sources(self) -> list[Point]:
        return [point for point in self.points if point.fitted]


def fit_series(
    times: Sequence[int],
    ratios: Sequence[Obs],
    multiplicities: Sequence[int] = (1, 2, 3),
    momentum_squared: Obs | float | None = None,
    tmin: int | None = None,
    *,
    confined: int = 0,
    upper_bound: Obs | None = None,
) -> Series:
    """Effective energies at the smallest allowed multiplicity, and the fits of those with T ≥ tmin.

    A T below `confined` is deconfined, and only `tmin` brings it into the fits. The systematic errors of the
    energies at that multiplicity respect an `upper_bound` on the lowest one.
    """
    assumed = min(multiplicities, default=1)
    points = [
        _point(T, analysed(ratio), assumed, momentum_squared, first_fitted(tmin, confined))
        for T, ratio in sorted(zip(times, ratios, strict=True), key=lambda pair: pair[0])
    ]
    energies = {point.T: point.energy for point in points if point.energy is not None}
    errors = {T: within_bound(window_systematic(energies, T), energies[T], upper_bound) for T in energies}
    points = [replace(p, systematic=errors.get(p.T), deconfined=confined > p.T) for p in points]
    fitted = [point for point in points if point.fitted]
    warnings = [warning for point in fitted if (warning := _point_warning(point, momentum_squared))]
    if left_out := [point.T for point in points if tmin is None and not point.fitted]:
        warnings.insert(0, deconfined_times(left_out))
    doubts: tuple[str, ...] = ()
    try:
        decay = fit_decay(*_window(fitted), multiplicities)
        if other := _in_another_window(points, lambda window: fit_decay(*window, multiplicities)):
            decay = decay.against(other)
        doubts, preference = tuple(_decay_doubts(decay)), tuple(_other_multiplicity(decay, assumed))
        points = [replace(point, doubts=preference) for point in points]
        warnings += (doubts := doubts + preference)
    except GlueballError as error:
        decay = None
        warnings.append(f"no decay fit: {error}")
    constant = systematic = None
    with suppress(GlueballError):
        if len(fitted) > 1:
            constant = _fit_constant(_window(fitted), assumed)
            moved = _in_another_window(points, lambda window: _fit_constant(window, assumed))
            systematic = shift(constant.constant, moved and moved.constant)
            systematic = within_bound(systematic, constant.constant, upper_bound)
    return Series(
        tuple(points),
        assumed,
        None if momentum_squared is None else float(momentum_squared),
        decay and decay.below(upper_bound, assumed),
        constant,
        tuple(warnings),
        systematic,
        doubts=doubts,
    )


def first_fitted(tmin: int | None, confined: int) -> int:
    return confined if tmin is None else tmin


def deconfined_times(times: Sequence[int]) -> str:
    return (
        f"the fits leave out T = {', '.join(map(str, times))}, which is deconfined in time: "
        f"--tmin {min(times)} would take it in"
    )


def _window(points: Sequence[Point]) -> Window:
    return [point.T for point in points], [point.ratio for point in points]


def _in_another_window(points: Sequence[Point], fit: Callable[[Window], Fit]) -> Fit | None:
    """One that starts a T later, or failing that a T earlier."""
    first = [point.fitted for point in points].index(True)
    for start in (first + 1, first - 1) if first else (1,):
        with suppress(GlueballError):
            return fit(_window(points[start:]))
    return None


def _fit_constant(window: Window, multiplicity: int) -> ConstantFit:
    fit = fit_fixed(*window, multiplicity, direct=has_weak_point(*window, multiplicity))
    if fit.energy.dvalue * min(window[0]) * RESOLVED_SIGMAS >= 1:
        raise GlueballError("the ratios are compatible with zero")
    return ConstantFit(fit.chi2, fit.dof, fit.energy)


def _point(T: int, ratio: Obs, multiplicity: int, momentum_squared: Obs | float | None, tmin: int) -> Point:
    if not is_resolved(ratio):
        return Point(T, ratio, None, energy_bound(ratio, T, multiplicity), None, fitted=tmin <= T)
    energy = effective_energy(ratio, T, multiplicity)
    mass = None if momentum_squared is None else mass_from_energy(energy, momentum_squared)
    return Point(T, ratio, energy, None, mass, fitted=tmin <= T)


def _point_warning(point: Point, momentum_squared: Obs | float | None) -> str | None:
    if point.energy_bound is not None:
        negative = point.ratio.value < -RESOLVED_SIGMAS * point.ratio.dvalue
        state = "negative, which no true ratio is" if negative else "compatible with zero"
        return (
            f"the ratio {show(point.ratio)} at T = {point.T} is {state}: it stays in the fits, "
            f"but alone gives only E > {rounded_down(point.energy_bound)}"
        )
    if momentum_squared is not None and point.mass is None:
        return f"the energy {show(point.energy)} at T = {point.T} is not above |p|, so it gives no mass"
    return None


def _decay_doubts(decay: DecayFit) -> Iterator[str]:
    if decay.energy.value <= 0:
        yield "the ratios do not fall with T, so B is not an energy"
    if decay.p_value is not None and decay.p_value < POOR_P_VALUE:
        yield f"one exponential fits poorly (chi2/dof = {decay.chi2_dof:.3g}): start at a larger T"


def _other_multiplicity(decay: DecayFit, assumed: int) -> Iterator[str]:
    squares = {test.multiplicity: test.statistical_distance**2 for test in decay.integers}
    if (best := decay.preferred) and squares[assumed] - squares[best.multiplicity] > DECISIVE_CHI2_GAIN:
        yield (
            f"the effective energies and masses assume multiplicity {assumed}, "
            f"but the data prefer {best.multiplicity}"
        )
