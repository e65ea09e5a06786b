"""Weighted least squares in closed form: each parameter is a linear combination of the data.

The weights are 1/error². Correlations between points reach the parameters' errors through `Obs`,
but χ² ignores them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from glueball._errors import GlueballError

if TYPE_CHECKING:
    from pyerrors import Obs


@dataclass(frozen=True)
class Quality:
    chi2: float
    dof: int
    _json = "chi2_dof dof p_value"

    @property
    def chi2_dof(self) -> float | None:
        return self.chi2 / self.dof if self.dof else None

    @property
    def p_value(self) -> float | None:
        """The chance of a larger χ² if the model is right."""
        from scipy.special import chdtrc

        return float(chdtrc(self.dof, self.chi2)) if self.dof else None


@dataclass(frozen=True)
class ConstantFit(Quality):
    constant: Obs


@dataclass(frozen=True)
class LineFit(Quality):
    intercept: Obs
    slope: Obs


def analysed(quantity: Obs) -> Obs:
    """The same `Obs` with its error computed. An analysis that the caller has made is kept."""
    if not hasattr(quantity, "e_dvalue"):
        quantity.gamma_method()
    return quantity


def fit_constant(data: Sequence[Obs]) -> ConstantFit:
    if len(data) == 0:
        raise GlueballError("a constant fit needs at least one point")
    values, weights = values_and_weights(data)
    constant = combine(weights / weights.sum(), data)
    return ConstantFit(float(weights @ (values - constant.value) ** 2), len(data) - 1, constant)


def fit_line(abscissae: Sequence[float], data: Sequence[Obs]) -> LineFit:
    if len(set(abscissae)) < 2:
        raise GlueballError("a straight line needs at least two distinct points")
    values, weights = values_and_weights(data)
    # Measured from the heaviest point, the offsets stay accurate however unequal the weights are.
    origin = abscissae[int(weights.argmax())]
    x = np.asarray(abscissae, dtype=float) - origin
    mean = weights / weights.sum()
    offsets = x - mean @ x
    gradient = weights * offsets / (weights @ offsets**2)
    residuals = values - mean @ values - (gradient @ values) * offsets
    return LineFit(
        chi2=float(weights @ residuals**2),
        dof=len(data) - 2,
        intercept=combine(mean - (origin + mean @ x) * gradient, data),
        slope=combine(gradient, data),
    )


def values_and_weights(data: Sequence[Obs]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    errors = np.array([analysed(point).dvalue for point in data], dtype=float)
    if not np.all(errors > 0):
        raise GlueballError("a point without an error cannot be weighted in a fit")
    return np.array([point.value for point in data], dtype=float), errors**-2


def combine(coefficients: NDArray[np.float64], data: Sequence[Obs]) -> Obs:
    from pyerrors import derived_observable

    return analysed(derived_observable(lambda x, **_: coefficients @ x, list(data), man_grad=coefficients))
