"""A polynomial in a² through one state's masses. studies/continuum_rules.py compares the other rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyerrors import Obs
from scipy.special import fdtrc

from glueball._continuum.spacing import ScaledMass
from glueball._statistics.gevp import Real
from glueball._statistics.linear import Quality, analysed, combine

_REWEIGHTINGS = 2


@dataclass(frozen=True)
class Curve(Quality):
    """y = Σ coefficients[k]·x^orders[k], where x is a² and the first order is 0.

    `blur` says how uncertain the errors in χ² are. It is 0 for exact ones.
    """

    orders: tuple[int, ...]
    coefficients: tuple[Obs, ...]
    blur: float

    @property
    def p_value(self) -> float | None:
        return welch_p_value(self.chi2, self.dof, self.blur) if self.blur and self.dof else super().p_value

    def at(self, x: float) -> Obs:
        return combine(x ** np.array(self.orders, float), self.coefficients)


@dataclass(frozen=True)
class Extrapolated:
    """A value at a = 0 with its statistical error, from all spacings and without the coarsest.

    `window` is the energies' common bias, and `curvature` how far the next power of a² would move it.
    """

    full: Obs
    finer: Obs | None
    window: float
    curvature: float

    @property
    def dropping(self) -> float:
        """The shift between them, less the part that noise explains."""
        if self.finer is None:
            return 0.0
        shift = analysed(self.finer - self.full)
        return math.sqrt(max(0.0, shift.value**2 - shift.dvalue**2))

    @property
    def error(self) -> float:
        return math.hypot(self.full.dvalue, self.window, self.dropping, self.curvature)


def mixed_limits(coefficients: Sequence[float], limits: Sequence[Extrapolated]) -> Extrapolated:
    """Their linear combination, in which biases neither average away nor cancel."""
    weights, finer = np.array(coefficients, float), [limit.finer for limit in limits]
    return Extrapolated(
        combine(weights, [limit.full for limit in limits]),
        None if any(one is None for one in finer) else combine(weights, finer),
        float(abs(weights) @ [limit.window for limit in limits]),
        float(abs(weights) @ [limit.curvature for limit in limits]),
    )


def extrapolate(points: Sequence[ScaledMass], powers: Sequence[int]) -> tuple[Curve, Extrapolated]:
    """With a constant and these even powers of a. It needs as many points as it has parameters."""
    points, orders = sorted(points, key=lambda point: point.a2), (0, *(power // 2 for power in powers))
    x, y = np.array([(point.a2, point.scaled.value) for point in points]).T
    design, rows = x[:, None] ** orders, solution(x, np.ones_like(x), orders)
    for _ in range(_REWEIGHTINGS):
        # The scale is on both axes, and a point's distance from the curve has the error of y − slope·x.
        slopes = design @ (orders * (rows @ y)) / x
        heights = [
            analysed(point.scaled - slope * (point._ruler.spacing**2 - point.a2))
            for point, slope in zip(points, slopes, strict=True)
        ]
        errors = np.array([height.dvalue for height in heights])
        rows = solution(x, errors, orders)
    residual = np.eye(len(x)) - design @ rows
    # An error from n samples has the relative error 1/√(2n).
    blur = np.diag(residual) ** 2 @ [2 * (height.ddvalue / height.dvalue) ** 2 for height in heights]
    chi2, coefficients = np.sum((residual @ y / errors) ** 2), tuple(combine(row, heights) for row in rows)
    curve = Curve(float(chi2), len(x) - len(orders), orders, coefficients, float(blur))
    return curve, Extrapolated(
        coefficients[0],
        combine(solution(x[:-1], errors[:-1], orders)[0], heights[:-1]) if curve.dof else None,
        common_bias(rows[0], errors, np.array([point._window for point in points])),
        curvature(x, y, errors, orders),
    )


def solution(x: Real, errors: Real, orders: Sequence[int]) -> Real:
    """Its rows take the heights to the coefficients."""
    return np.linalg.pinv(x[:, None] ** orders / errors[:, None]) / errors


def common_bias(to_limit: Real, errors: Real, biases: Real) -> float:
    """The biases carried to a = 0 as the masses are. They are noisy, so their mean is the least it takes."""
    return max(abs(float(to_limit @ biases)), float(np.average(biases, weights=errors**-2)))


def curvature(x: Real, y: Real, errors: Real, orders: Sequence[int]) -> float:
    """If a straight line is y₀(1 + c·x), the first term beyond the fit has the natural size y₀(c·x)ⁿ."""
    intercept, slope = solution(x, errors, (0, 1)) @ y
    size = max(intercept, y.mean())  # the mean guards against a noisy intercept near zero
    return float(abs(size * solution(x, errors, orders)[0] @ (slope / size * x) ** (max(orders) + 1)))


def welch_p_value(chi2: float, dof: int, blur: float) -> float:
    """The test of Welch and James, in Johansen's form, for a χ² whose errors come from few samples."""
    mean = dof + 2 * blur - 6 * blur / (dof + 2)
    return float(fdtrc(dof, dof * (dof + 2) / (3 * blur), chi2 / mean))
