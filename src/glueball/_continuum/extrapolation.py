"""A polynomial in a² through one state's masses. validation/continuum_rules.py compares the other rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyerrors import Obs
from scipy.special import fdtrc

from glueball._continuum.spacing import ScaledMass
from glueball._continuum.terms import Place, Term, design_of, solution, terms_of
from glueball._fits.scale import R0_TIMES_SCALE
from glueball._statistics.gevp import Real
from glueball._statistics.linear import Quality, analysed, combine

_REWEIGHTINGS = 2


@dataclass(frozen=True)
class Curve(Quality):
    """y = Σ coefficients[k]·terms[k], where the first term is the constant.

    `blur` says how uncertain the errors in χ² are. It is 0 for exact ones.
    """

    terms: tuple[Term, ...]
    coefficients: tuple[Obs, ...]
    blur: float

    @property
    def p_value(self) -> float | None:
        return welch_p_value(self.chi2, self.dof, self.blur) if self.blur and self.dof else super().p_value

    def at(self, place: Place) -> Obs:
        return combine(design_of(self.terms, [place])[0], self.coefficients)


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


def extrapolate(
    points: Sequence[ScaledMass], powers: Sequence[int], *, scalar: bool = False
) -> tuple[Curve, Extrapolated]:
    """With a constant and these even powers of a for each action. It needs as many points as that makes."""
    points = sorted(points, key=lambda point: point.a2)
    places = [Place(point.a2, point.action.key, point._xi) for point in points]
    x, y = np.array([(point.a2, point.scaled.value) for point in points]).T
    tension = (R0_TIMES_SCALE["sqrt_sigma"][0] / R0_TIMES_SCALE[points[0].scale][0]) ** 2
    families = {(point.action.key, point.action.xi) for point in points}
    terms = terms_of(families, powers, float(y.mean()), tension, scalar=scalar)
    design, rows = design_of(terms, places), solution(terms, places, np.ones_like(x)).rows
    for _ in range(_REWEIGHTINGS):
        # The scale is on both axes, and a point's distance from the curve has the error of y − slope·x.
        slopes = design @ ([term.order for term in terms] * (rows @ y)) / x
        heights = [
            analysed(point.scaled - slope * (point._ruler.spacing**2 - point.a2))
            for point, slope in zip(points, slopes, strict=True)
        ]
        errors = np.array([height.dvalue for height in heights])
        rows = (fit := solution(terms, places, errors)).rows
    residual = np.eye(len(x)) - design @ rows
    # An error from n samples has the relative error 1/√(2n).
    blur = np.diag(residual) ** 2 @ [2 * (height.ddvalue / height.dvalue) ** 2 for height in heights]
    coefficients = tuple(combine(row, heights) for row in rows)
    curve = Curve(fit.chi2(y), fit.dof, terms, coefficients, float(blur))
    return curve, Extrapolated(
        coefficients[0],
        combine(without_coarsest(terms, places, errors), heights) if curve.dof else None,
        common_bias(rows[0], errors, np.array([point._window for point in points])),
        curvature(terms, places, y, errors),
    )


def without_coarsest(terms: Sequence[Term], places: Sequence[Place], errors: Real) -> Real:
    """The limit's weights. Of several actions' coarsest lattices, the one that moves it most is left out."""
    pull = abs(solution(terms, places, errors).rows[0]) * errors
    coarsest = {places[n].action: n for n in sorted(range(len(places)), key=lambda n: places[n].x)}
    n = max(coarsest.values(), key=lambda n: pull[n])
    return np.insert(solution(terms, [*places[:n], *places[n + 1 :]], np.delete(errors, n)).rows[0], n, 0)


def common_bias(to_limit: Real, errors: Real, biases: Real) -> float:
    """The biases carried to a = 0 as the masses are. They are noisy, so their mean is the least it takes."""
    return max(abs(float(to_limit @ biases)), float(np.average(biases, weights=errors**-2)))


def curvature(terms: Sequence[Term], places: Sequence[Place], y: Real, errors: Real) -> float:
    """If a straight line is y₀(1 + c·x), the first term beyond the free ones has the natural size y₀(c·x)ⁿ.

    The terms that are fitted within a size add what the data leave open of them.
    """
    line = [Term(), *(Term(action, 1) for action in sorted({place.action for place in places}))]
    intercept, *slopes = solution(line, places, errors).rows @ y
    size = max(intercept, y.mean())  # the mean guards against a noisy intercept near zero
    beyond = max(term.order for term in terms if term.is_free) + 1
    fit, artefacts = solution(terms, places, errors), design_of(line[1:], places) @ slopes / size
    return math.hypot(size * fit.rows[0] @ artefacts**beyond, fit.from_sizes)


def welch_p_value(chi2: float, dof: int, blur: float) -> float:
    """The test of Welch and James, in Johansen's form, for a χ² whose errors come from few samples."""
    mean = dof + 2 * blur - 6 * blur / (dof + 2)
    return float(fdtrc(dof, dof * (dof + 2) / (3 * blur), chi2 / mean))
