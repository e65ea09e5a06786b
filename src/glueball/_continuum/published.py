"""Published numbers, to set the scale and to be shown beside a result. No fit uses them."""

import math

from glueball._fits.scale import HBAR_C_GEV_FM, OTHER_R0_FM, R0_FM
from glueball._statistics.notation import with_error

R0_SQRT_SIGMA = 1.160, 0.006  # in SU(3), from arXiv:2007.06422
SQRT_SIGMA_GEV = R0_SQRT_SIGMA[0] * HBAR_C_GEV_FM / R0_FM
THEIR_SCALE = (
    f"Athenodorou and Teper take r0 = {OTHER_R0_FM} fm, "
    f"so their GeV are {R0_FM / OTHER_R0_FM - 1:.0%} higher."
)

# M/√σ in the continuum and its error, by the number of colours, then by J^PC and state.
SPECTRA: dict[int, dict[tuple[str, int], tuple[float, float]]] = {
    2: {("0+", 0): (3.781, 0.023), ("2+", 0): (5.349, 0.020), ("0-", 0): (6.017, 0.061)},
    3: {
        ("0++", 0): (3.405, 0.021),
        ("0++", 1): (5.855, 0.041),
        ("2++", 0): (4.894, 0.022),
        ("0-+", 0): (5.276, 0.045),
        ("2-+", 0): (6.32, 0.09),
        ("1+-", 0): (6.065, 0.040),
    },
    4: {
        ("0++", 0): (3.271, 0.027),
        ("2++", 0): (4.742, 0.015),
        ("0-+", 0): (5.020, 0.046),
        ("1+-", 0): (5.956, 0.042),
    },
}


def credit(colours: int) -> str:
    return f"Athenodorou and Teper, arXiv:{'2007.06422' if colours == 3 else '2106.00364'}"


def in_gev(over_sqrt_sigma: float, error: float) -> tuple[float, float]:
    from_scale = over_sqrt_sigma * R0_SQRT_SIGMA[1] / R0_SQRT_SIGMA[0]
    return over_sqrt_sigma * SQRT_SIGMA_GEV, math.hypot(error, from_scale) * SQRT_SIGMA_GEV


def describe_gev(colours: int) -> str:
    scale = (
        f"GeV take sqrt(sigma) = {with_error(*in_gev(1, 0))} GeV, from r0 sqrt(sigma) = "
        f"{with_error(*R0_SQRT_SIGMA)} in SU(3) and r0 = {R0_FM} fm."
    )
    if colours != 3:
        return f"{scale} For SU({colours}) that is only a convention."
    return f"{scale} {THEIR_SCALE}"
