"""Checks of [matrix_elements], and what it gains over the projected correlators.

    python validation/matrix_elements.py scalar FOLDER
    python validation/matrix_elements.py standard ELEMENTS SCAN
    python validation/matrix_elements.py gain ELEMENTS PROJECTED

`scalar` runs both estimators on the free field, into two folders under FOLDER. `standard` sets a run beside a
scan of the standard method over its beta and one on either side. `gain` compares two runs of one sector.
"""

import argparse
from pathlib import Path

import numpy as np

import glueball
from glueball._runs.parsing import run_file_from
from glueball._statistics.gevp import best_operators
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show
from glueball._theories.scalar.wick import mode_correlators

LATTICE = {"theory": "scalar", "L": 3, "T": 16, "mass": 1.0, "stiffness": 0.1}
SECTORS = ["p=1,0,0 C=-"]
ELEMENTS = {"lattice": LATTICE, "matrix_elements": {"sectors": SECTORS}}
PROJECTED = {
    "lattice": LATTICE,
    "ratios": {"sectors": SECTORS, "slabs": [2], "subtract": False},
    "correlators": {"sub_averages": 4},
}


def line(*cells):
    print(f"  {cells[0]:24}", *(f"{cell:>16}" for cell in cells[1:]))


def compare(name, measured, expected):
    if measured is not None:
        gap = analysed(measured - expected)
        shown = f"{expected:.5f}" if isinstance(expected, float) else show(analysed(expected))
        line(name, show(measured), shown, f"{gap.value / gap.dvalue:+.1f}")


def scalar(folder):
    glueball.run(ELEMENTS, folder / "elements", configs=8000, workers=1, seed=1)
    glueball.run(PROJECTED, folder / "projected", configs=600, workers=1, seed=1)
    theory, T = run_file_from(ELEMENTS).theory, LATTICE["T"]
    (result,) = glueball.report(folder / "elements").matrix_elements
    two = [mode_correlators(theory, T, 0, row.t)[0, 1] for row in result.two_point]
    line("", "measured", "exact", "pull")
    for row in result.two_point:
        compare(f"C({row.t})", row.correlator, two[row.t])
        if row.amplitude is not None:
            exact = np.sqrt(two[row.t] * (two[row.t] / two[row.t + 1]) ** row.t)
            compare(f"<0|O|G>({row.t})", row.amplitude, exact)
    for row in result.three_point:
        plain, spatial, temporal = mode_correlators(theory, T, row.t1, row.t2)[:, 1]
        three = {"action": spatial + temporal, "spatial": spatial, "temporal": temporal}[row.insertion]
        compare(f"{row.insertion}({row.t1},{row.t2})", row.matrix_element, three / plain / theory.L**1.5)
    gain(folder / "elements", folder / "projected")


def ground_state(report, sector, beta):
    """The labels, and for t up to 3 each operator's correlator with the best one, and that one's own."""
    matrix = report.correlation_matrix(sector, beta=beta)
    vector = best_operators(*(np.vectorize(lambda entry: entry.value)(matrix[t]) for t in (0, 1)))[:, 0]
    mixed = [matrix[t] @ vector for t in range(4)]
    return matrix.labels, mixed, [row @ vector for row in mixed]


def standard(elements, scan):
    report = glueball.report(scan)
    below, middle, above = (part.beta for part in report.parts)
    for result in glueball.report(elements).matrix_elements:
        states = [ground_state(report, result.sector, beta) for beta in (below, middle, above)]
        (_, _, lower), (labels, mixed, own), (_, _, upper) = states
        print(f"{result.sector}, {result.operator}: ours, the standard method, pull")
        for t in (0, 1):
            expected = abs(mixed[t][labels.index(result.operator)]) / np.sqrt(
                own[t + 1] ** t / own[t] ** (t - 1)
            )
            for row in result.two_point[1:3]:
                compare(f"<0|O|G>({row.t}), from t = {t}", row.amplitude, expected)
            slope = np.log(upper[t] / upper[t + 1] * lower[t + 1] / lower[t]) / (above - below)
            for row in result.three_point:
                compare(f"dE/dbeta({row.t1},{row.t2}), t = {t}", row.slope, slope)
        # If a second scalar glueball made the whole gap at (1, 1), this much would be left further out.
        first, *later = (row for row in result.three_point if row.slope is not None)
        _, _, scalar = ground_state(report, "A1++", middle)
        for row in later:
            left = sum((scalar[2] / scalar[1]) ** (gap - 1) for gap in (row.t1, row.t2)) / 2
            compare(
                f"({row.t1},{row.t2}), with two glueballs", row.slope, slope + left * (first.slope - slope)
            )


def gain(elements, projected):
    ours, theirs = glueball.report(elements), glueball.report(projected)
    print(f"{ours.core_seconds:.0f} and {theirs.core_seconds:.0f} core-seconds")
    for other in theirs.correlators:
        result = next(
            r for r in ours.matrix_elements if (r.sector, r.operator) == (other.sector, other.operator)
        )
        print(f"{result.sector}, {result.operator}: {result.configs} and {other.configs} configurations")
        line("", "frozen slices", "share", "projected", "share", "gain")
        pairs = [
            (f"C({a.t})", a.correlator, a.largest_share, b.projected, b.largest_share)
            for a, b in zip(result.two_point, other.two_point, strict=False)
        ]
        pairs += [
            (f"<0|O|G>({a.t})", a.amplitude, a.amplitude_share, b.amplitude, b.amplitude_share)
            for a, b in zip(result.two_point, other.two_point, strict=False)
        ]
        for name, a, a_share, b, b_share in pairs:
            if a is not None and b is not None:
                factor = (b.dvalue / a.dvalue) ** 2 * theirs.core_seconds / ours.core_seconds
                line(name, show(a), f"{a_share:.1%}", show(b), f"{b_share:.1%}", f"{factor:.2g}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    studies = {study.__name__: study for study in (scalar, standard, gain)}
    parser.add_argument("study", choices=studies)
    parser.add_argument("folders", type=Path, nargs="+")
    options = parser.parse_args()
    if len(options.folders) != (needed := 1 if options.study == "scalar" else 2):
        parser.error(f"{options.study} takes {needed} of the folders")
    studies[options.study](*options.folders)


if __name__ == "__main__":
    main()
