"""One correlated fit of a correlator: a state, and a ladder of heavier ones with Gaussian priors."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from glueball._statistics.gevp import Real

# From one rung to the next, the gap doubles and the expected amplitude shrinks by this factor.
_SHRINKING = 0.58
# A rung's prior width over its expected amplitude.
_WIDTH = 1.45
_SMALLEST_ENERGY = 1e-6


@dataclass(frozen=True)
class Prior:
    """The heavier states hold `share` ± `share_error` of C(0), and their widths are in units of `size`.

    The nearest of the `rungs` lies above the state by `gap` times its energy.
    """

    gap: float
    rungs: int
    share: float
    share_error: float
    size: float

    @property
    def parts(self) -> Real:
        """Of the share. The last rung stands for all above it."""
        above = _SHRINKING ** np.arange(self.rungs)
        return above - np.append(above[1:], 0)


@dataclass(frozen=True)
class Solution:
    """The `parameters` are the energy, the amplitude, the heavier states' share, and each one's departure.

    They follow the data linearly by `response`, and the prior's `share` by `share_response`. `from_prior` are
    the errors that the priors give them, and `errors` the whole ones. `surprise` is −2 ln of the data's
    probability under this prior, but for a constant.
    """

    prior: Prior
    parameters: Real
    response: Real
    share_response: Real
    from_prior: Real
    errors: Real
    chi2: float
    surprise: float


class Model:
    """C(t)/C(0) at these times on a periodic lattice."""

    def __init__(self, prior: Prior, times: Real, T: int) -> None:
        ratios = np.append(1, 1 + prior.gap * 2.0 ** np.arange(prior.rungs))
        times = np.append(0, times)  # each state's decay is divided by its value at 0
        self._ahead, self._behind = -np.outer(times, ratios), -np.outer(T - times, ratios)
        # It takes all parameters but the energy to the states' amplitudes.
        self._amplitudes = np.zeros((1 + prior.rungs, 2 + prior.rungs))
        self._amplitudes[0, 0] = 1
        self._amplitudes[1:, 1:] = np.column_stack([prior.parts, np.diag(prior.size * _WIDTH * prior.parts)])

    def curve(self, parameters: Real) -> Real:
        decays = np.add(*self._waves(parameters[0]))
        return decays[1:] / decays[0] @ self._amplitudes @ parameters[1:]

    def derivatives(self, parameters: Real) -> Real:
        forward, backward = self._waves(parameters[0])
        decays, slopes = forward + backward, self._ahead * forward + self._behind * backward
        own = decays[1:] / decays[0]
        by_energy = (slopes[1:] - own * slopes[0]) / decays[0] @ self._amplitudes @ parameters[1:]
        return np.column_stack([by_energy, own @ self._amplitudes])

    def _waves(self, energy: float) -> tuple[Real, Real]:
        energy = max(energy, _SMALLEST_ENERGY)
        return np.exp(energy * self._ahead), np.exp(energy * self._behind)


def solve(values: Real, covariance: Real, times: Real, T: int, prior: Prior, start: Real) -> Solution:
    """`values` are C(t)/C(0) at those times. `start` needs only the first three parameters."""
    model, whiten = Model(prior, times, T), np.linalg.inv(np.linalg.cholesky(covariance))
    pulled = np.eye(3 + prior.rungs)[2:]
    pulled[0] /= prior.share_error
    centre = np.append([0, 0, prior.share], np.zeros(prior.rungs))
    found = least_squares(
        lambda x: np.append(whiten @ (model.curve(x) - values), pulled @ (x - centre)),
        np.append(start[:3], centre[3:]),
        lambda x: np.vstack([whiten @ model.derivatives(x), pulled]),
        method="lm",
        x_scale="jac",
        ftol=1e-6,
    )
    inverse = np.linalg.pinv(found.jac)
    to_data, to_priors = np.split(inverse, [len(times)], axis=1)
    follow = to_priors[:, 0] / prior.share_error
    return Solution(
        prior,
        # No spectrum has a negative share. The best fit without one keeps the errors of the free fit.
        found.x - follow * min(found.x[2], 0) / follow[2],
        to_data @ whiten,
        follow,
        np.linalg.norm(to_priors, axis=1),
        np.linalg.norm(inverse, axis=1),
        float(2 * found.cost),
        float(2 * found.cost + np.linalg.slogdet(found.jac.T @ found.jac)[1]),
    )
