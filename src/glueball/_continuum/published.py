"""Published masses, to be shown beside a result. No fit uses them."""

from typing import NamedTuple

Masses = dict[tuple[str, int], tuple[float, float]]


class Spectrum(NamedTuple):
    """Each mass and its error by J^PC and state, in units of `scale`. `heading` is for a table's column."""

    heading: str
    credit: str
    scale: str
    masses: Masses
    common_error: float = 0.0  # relative


# M/√σ in the continuum and its error, by the number of colours, then by J^PC and state.
SPECTRA: dict[int, Masses] = {
    2: {("0+", 0): (3.781, 0.023), ("2+", 0): (5.349, 0.020), ("0-", 0): (6.017, 0.061)},
    3: {
        ("0++", 0): (3.405, 0.021),
        ("0++", 1): (5.855, 0.041),
        ("2++", 0): (4.894, 0.022),
        ("2++", 1): (6.788, 0.040),
        ("3++", 0): (7.71, 0.09),
        ("0-+", 0): (5.276, 0.045),
        ("0-+", 1): (7.29, 0.13),
        ("1-+", 0): (8.48, 0.12),
        ("2-+", 0): (6.32, 0.09),
        ("1+-", 0): (6.065, 0.040),
        ("1+-", 1): (7.82, 0.06),
        ("2+-", 0): (8.91, 0.15),
        ("3+-", 0): (7.27, 0.12),
        ("1--", 0): (8.31, 0.10),
        ("2--", 0): (8.08, 0.15),
    },
    4: {
        ("0++", 0): (3.271, 0.027),
        ("2++", 0): (4.742, 0.015),
        ("0-+", 0): (5.020, 0.046),
        ("1+-", 0): (5.956, 0.042),
    },
}
_ANISOTROPIC: Masses = {
    ("0++", 0): (4.21, 0.11),
    ("2++", 0): (5.85, 0.02),
    ("0-+", 0): (6.33, 0.07),
    ("1+-", 0): (7.18, 0.04),
    ("2-+", 0): (7.55, 0.03),
    ("3+-", 0): (8.66, 0.04),
    ("0-+", 1): (8.88, 0.11),
    ("3++", 0): (8.99, 0.04),
    ("1--", 0): (9.40, 0.06),
    ("2--", 0): (9.59, 0.04),
    ("3--", 0): (10.06, 0.21),
    ("2+-", 0): (10.10, 0.07),
    ("0+-", 0): (11.57, 0.12),
}


def spectra(colours: int) -> list[Spectrum]:
    paper = "2007.06422" if colours == 3 else "2106.00364"
    first = Spectrum("published", f"Athenodorou and Teper, arXiv:{paper}", "sqrt_sigma", SPECTRA[colours])
    second = Spectrum("M & P", "Morningstar and Peardon, hep-lat/9901004", "r0", _ANISOTROPIC, 0.01)
    return [first, second] if colours == 3 else [first]
