"""Weighted least squares for a model that is not linear. Errors and correlations propagate linearly."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from glueball._errors import GlueballError
from glueball._statistics.linear import Quality, analysed, combine, values_and_weights

if TYPE_CHECKING:
    from pyerrors import Obs

Real = NDArray[np.float64]
# From the parameters to the logarithm of each point, and its derivatives as [point, parameter].
LogModel = Callable[[Real], tuple[Real, Real]]

_LARGEST_PULL = 1e50


@dataclass(frozen=True)
class CurveFit(Quality):
    parameters: tuple[Obs, ...]


def fit_positive_curve(model: LogModel, starts: Iterable[Sequence[float]], data: Sequence[Obs]) -> CurveFit:
    """Fits the data themselves, which may be zero or negative, from the best of the `starts`."""
    from scipy.optimize import least_squares

    values, weights = values_and_weights(data)
    scales = np.sqrt(weights)

    def curve(parameters: Real) -> Real:
        """In units of each point's error."""
        return np.exp(np.minimum(model(parameters)[0] + np.log(scales), np.log(_LARGEST_PULL)))

    def pulls(parameters: Real) -> Real:
        return curve(parameters) - values * scales

    def jacobian(parameters: Real) -> Real:
        return curve(parameters)[:, None] * model(parameters)[1]

    start = min(map(np.array, starts), key=lambda guess: np.sum(pulls(guess) ** 2), default=None)
    if start is None:
        raise GlueballError("too few of the ratios are above zero")
    found = least_squares(pulls, start, jacobian, method="lm", xtol=1e-12, ftol=1e-12)
    slopes = jacobian(found.x)
    if not found.success or np.linalg.matrix_rank(slopes) < len(start):
        raise GlueballError("the ratios do not determine the fit")
    changes = (combine(row, data) for row in np.linalg.pinv(slopes) * scales)
    parameters = (analysed(best + (c - c.value)) for best, c in zip(found.x, changes, strict=True))
    return CurveFit(float(2 * found.cost), len(data) - len(start), tuple(parameters))
