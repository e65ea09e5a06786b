"""Rules for the error of a continuum limit, tried on synthetic scans whose limit is 1.

Each mass has a statistical error that is estimated from 20 chains. All masses of a scan share one Gaussian
bias, whose size goes as a power of a and is known to 35% on each lattice.
"""

import itertools
import sys

import numpy as np
from scipy import stats

from glueball._continuum.extrapolation import common_bias, curvature, solution, welch_p_value

CHAINS, LINE = 20, (0, 1)
SPACINGS = ([0.315, 0.26, 0.218, 0.194], [0.40, 0.315, 0.26, 0.218, 0.194])  # a√σ
ERRORS = (0.003, 0.015)
BIASES = (0.5, 1.5)  # over the statistical error
# In 1 + c·x + c′·x², the standard deviation of c′.
CURVES = {"none": lambda c: 0, "c^2": lambda c: c**2, "3": lambda c: 3}


def scan(spacings, error, bias, curve, rng):
    """The miss in units of each rule's error, then χ²/dof with its plain and its reported p-value."""
    a = np.array(spacings)
    x, c, noise = a**2, rng.uniform(-2.5, 1), error * rng.uniform(0.7, 1.4, len(a))
    biases = bias * error * (a / 0.25) ** rng.uniform(-1.5, 1.5)
    y = 1 + c * x + rng.normal(0, CURVES[curve](c)) * x**2 + rng.normal() * biases + rng.normal(0, noise)
    errors = noise * np.sqrt(rng.chisquare(CHAINS - 1, len(a)) / (CHAINS - 1))
    quoted = biases * rng.lognormal(-(0.35**2), 0.35, len(a))

    rows = solution(x, errors, LINE)
    change = np.append(0, solution(x[1:], errors[1:], LINE)[0]) - rows[0]
    statistical, window = np.linalg.norm(rows[0] * errors), common_bias(rows[0], errors, quoted)
    dropping = np.sqrt(max(0, (change @ y) ** 2 - np.sum((change * errors) ** 2)))
    bend = curvature(x, y, errors, LINE)
    rules = {
        "as reported": (window, dropping, bend),
        "without dropping": (window, bend),
        "without curvature": (window, dropping),
        "without either": (window,),
        "window carried to a = 0, with no floor": (rows[0] @ quoted, dropping, bend),
        "window as the mean alone": (np.average(quoted, weights=errors**-2), dropping, bend),
    }
    misses = {name: abs(rows[0] @ y - 1) / np.linalg.norm([statistical, *own]) for name, own in rules.items()}
    residual, dof = np.eye(len(a)) - x[:, None] ** LINE @ rows, len(a) - 2
    chi2, blur = np.sum((residual @ y / errors) ** 2), np.sum(np.diag(residual) ** 2) / CHAINS
    return misses, (chi2 / dof, stats.chi2.sf(chi2, dof), welch_p_value(chi2, dof, blur))


def main(count):
    rng = np.random.default_rng(1)
    kinds = list(itertools.product(SPACINGS, ERRORS, BIASES))
    found = {curve: [scan(*kind, curve, rng) for kind in kinds for _ in range(count)] for curve in CURVES}
    print(f"{'within one error, beyond three; for c′ of':42}", *(f"{curve:>12}" for curve in CURVES))
    for rule in found["none"][0][0]:
        misses = [np.array([own[rule] for own, _ in scans]) for scans in found.values()]
        print(f"{rule:42}", *(f"{np.mean(own < 1):6.0%}{np.mean(own > 3):6.1%}" for own in misses))
    chi2, plain, reported = np.transpose([quality for _, quality in found["none"]])
    print(
        f"On a straight line, chi2/dof is {chi2.mean():.2f} on average. The p-value is below 0.01 in "
        f"{np.mean(reported < 0.01):.1%} of the scans, and that of plain chi2 in {np.mean(plain < 0.01):.1%}."
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
