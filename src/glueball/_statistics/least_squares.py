"""Least squares, correlated wherever the points share samples. Errors propagate linearly."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from glueball._errors import GlueballError
from glueball._statistics.gevp import Real
from glueball._statistics.linear import Quality, analysed, combine

if TYPE_CHECKING:
    from pyerrors import Obs

# From the parameters to the logarithm of each point, and its derivatives as [point, parameter].
LogModel = Callable[[Real], tuple[Real, Real]]

_LARGEST_PULL = 1e50
_SMALLEST_EIGENVALUE = 1e-8


@dataclass(frozen=True)
class Fit(Quality):
    parameters: tuple[Obs, ...]


def fit_polynomial(x: Sequence[float], data: Sequence[Obs], degree: int) -> Fit:
    """The parameters are the coefficients of rising powers of x."""
    design, white, values = np.vander(x, degree + 1, increasing=True), _whitening(data), _values(data)
    rows = _solution(white @ design) @ white
    chi2 = np.sum((white @ (design @ (rows @ values) - values)) ** 2)
    return Fit(float(chi2), len(data) - len(rows), tuple(combine(row, data) for row in rows))


def fit_constant(data: Sequence[Obs]) -> Fit:
    return fit_polynomial([0] * len(data), data, 0)


def fit_positive_curve(model: LogModel, starts: Iterable[Sequence[float]], data: Sequence[Obs]) -> Fit:
    """Fits the data themselves, which may be zero or negative, from the best of the `starts`."""
    from scipy.optimize import least_squares

    white, values = _whitening(data), _values(data)
    ceiling = np.log([_LARGEST_PULL * point.dvalue for point in data])

    def curve(parameters: Real) -> Real:
        return np.exp(np.minimum(model(parameters)[0], ceiling))

    def pulls(parameters: Real) -> Real:
        return white @ (curve(parameters) - values)

    def jacobian(parameters: Real) -> Real:
        return white @ (curve(parameters)[:, None] * model(parameters)[1])

    start = min(map(np.array, starts), key=lambda guess: np.sum(pulls(guess) ** 2), default=None)
    if start is None:
        raise GlueballError("too few of the ratios are above zero")
    found = least_squares(pulls, start, jacobian, method="lm", xtol=1e-12, ftol=1e-12)
    if not found.success:
        raise GlueballError("the ratios do not determine the fit")
    changes = (combine(row, data) for row in _solution(jacobian(found.x)) @ white)
    parameters = (analysed(best + (c - c.value)) for best, c in zip(found.x, changes, strict=True))
    return Fit(float(2 * found.cost), len(data) - len(start), tuple(parameters))


def _solution(slopes: Real) -> Real:
    if np.linalg.matrix_rank(slopes) < slopes.shape[1]:
        raise GlueballError("the ratios do not determine the fit")
    return np.asarray(np.linalg.pinv(slopes), float)


def _values(data: Sequence[Obs]) -> Real:
    return np.array([point.value for point in data], dtype=float)


def _whitening(data: Sequence[Obs]) -> Real:
    """The matrix that turns the points into independent ones with unit errors."""
    errors = np.array([analysed(point).dvalue for point in data], dtype=float)
    if not np.all(errors > 0):
        raise GlueballError("a point without an error cannot be weighted in a fit")
    correlation, floor = np.eye(len(data)), _SMALLEST_EIGENVALUE
    for (i, a), (j, b) in combinations(enumerate(data), 2):
        if not set(a.names).isdisjoint(b.names):
            # pyerrors.covariance overstates it where only some of the replicas are shared.
            plus, minus = (combine(np.array([1, s]) / errors[[i, j]], [a, b]).dvalue ** 2 for s in (1, -1))
            correlation[i, j] = correlation[j, i] = (plus - minus) / (plus + minus)
            # From n samples of k points, an eigenvalue below k/n may be chance, and would take all weight.
            floor = max(floor, *(min(1, len(data) / point.N) if point.N else 0 for point in (a, b)))
    variances, directions = np.linalg.eigh(correlation)
    return (directions / np.sqrt(np.maximum(variances, floor))).T / errors
