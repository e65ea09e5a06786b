"""Rules for the error of a continuum limit, tried on synthetic scans whose limit is 1.

Each mass has a statistical error that is estimated from 20 chains. All masses of a scan share one Gaussian
bias, whose size goes as a power of a and is known to 35% on each lattice. The scans of the improved
action have no such bias, and their scalar glueball has a dip of 10 to 25%.
"""

import itertools
import sys

import numpy as np
from scipy import stats

from glueball._continuum.extrapolation import common_bias, curvature, welch_p_value, without_coarsest
from glueball._continuum.terms import Place, design_of, solution, terms_of

CHAINS, LINE = 20, terms_of([("wilson", 1)], [2], 1, 1, scalar=False)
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

    places = list(map(Place, x))
    rows = solution(LINE, places, errors).rows
    change = without_coarsest(LINE, places, errors) - rows[0]
    statistical, window = np.linalg.norm(rows[0] * errors), common_bias(rows[0], errors, quoted)
    dropping = np.sqrt(max(0, (change @ y) ** 2 - np.sum((change * errors) ** 2)))
    bend = curvature(LINE, places, y, errors)
    rules = {
        "as reported": (window, dropping, bend),
        "without dropping": (window, bend),
        "without curvature": (window, dropping),
        "without either": (window,),
        "window carried to a = 0, with no floor": (rows[0] @ quoted, dropping, bend),
        "window as the mean alone": (np.average(quoted, weights=errors**-2), dropping, bend),
    }
    misses = {name: abs(rows[0] @ y - 1) / np.linalg.norm([statistical, *own]) for name, own in rules.items()}
    residual, dof = np.eye(len(a)) - design_of(LINE, places) @ rows, len(a) - 2
    chi2, blur = np.sum((residual @ y / errors) ** 2), np.sum(np.diag(residual) ** 2) / CHAINS
    return misses, (chi2 / dof, stats.chi2.sf(chi2, dof), welch_p_value(chi2, dof, blur))


# For the improved action: each scan's lattices, as a√σ with the action and the anisotropy.
IMPROVED_SCANS = {
    "3 coarse": [(a, "improved", 3) for a in (0.63, 0.52, 0.41)],
    "3 wide": [(a, "improved", 3) for a in (0.57, 0.41, 0.27)],
    "5 wide": [(a, "improved", 3) for a in (0.63, 0.52, 0.41, 0.32, 0.24)],
    "two xi": [(0.52, "improved", 5), (0.46, "improved", 5), (0.36, "improved", 3), (0.27, "improved", 3)],
    "joined": [*((a, "improved", 3) for a in (0.57, 0.41, 0.27)), (0.26, "wilson", 1), (0.19, "wilson", 1)],
}
# The scalar's dip as a function of u = a²σ over that of its deepest point, with the depth 1.
DIPS = (lambda u: u * np.exp(1 - u), lambda u: 2 * u / (1 + u**2), lambda u: u * (2 - u))


def improved_scan(lattices, error, scalar, rng):
    """For each rule the miss in its errors, and the error."""
    places = [Place(a**2, action, xi) for a, action, xi in lattices]
    x, xi = np.array([(place.x, place.xi) for place in places]).T
    if scalar:
        artefact = -rng.uniform(0.1, 0.25) * DIPS[rng.integers(3)](x / rng.uniform(0.2, 0.5))
    else:
        artefact = rng.normal(0, 0.3) * x + rng.normal(0, 0.3) * x**2 + rng.normal(0, 0.15) * x**3
    artefact += rng.normal(0, 2 if scalar else 1) * x / xi**2
    c = rng.uniform(-2.5, 1)
    artefact = np.where(
        [place.action == "wilson" for place in places], c * x + rng.normal() * (c * x) ** 2, artefact
    )
    errors = error * rng.uniform(0.7, 1.4, len(x))
    y = 1 + artefact + rng.normal(0, errors)
    terms = terms_of({lattice[1:] for lattice in lattices}, [2], y.mean(), 1, scalar=scalar)
    rules = {"as reported": terms, "as for Wilson's action": [term for term in terms if term.is_free]}
    found = {}
    for name, own in rules.items():
        rows = solution(own, places, errors).rows[0]
        change = without_coarsest(own, places, errors) - rows
        dropping = np.sqrt(max(0, (change @ y) ** 2 - np.sum((change * errors) ** 2)))
        total = np.linalg.norm([np.linalg.norm(rows * errors), dropping, curvature(own, places, y, errors)])
        found[name] = abs(rows @ y - 1) / total, total
    return found


def improved(count, rng):
    print(f"\n{'improved: within one, beyond three, error':42}", *(f"{name:>18}" for name in IMPROVED_SCANS))
    for scalar in (True, False):
        found = [
            [improved_scan(lattices, error, scalar, rng) for error in ERRORS for _ in range(count)]
            for lattices in IMPROVED_SCANS.values()
        ]
        for rule in found[0][0]:
            results = [np.transpose([one[rule] for one in scans]) for scans in found]
            cells = (
                f"{np.mean(miss < 1):6.0%}{np.mean(miss > 3):6.1%}{np.median(total):6.1%}"
                for miss, total in results
            )
            print(f"{('scalar, ' if scalar else 'other, ') + rule:42}", *cells)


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
    improved(count, rng)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
