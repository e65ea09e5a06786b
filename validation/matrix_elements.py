"""A run of [matrix_elements] beside a scan of the standard method over its beta and one on either side.

python validation/matrix_elements.py ELEMENTS SCAN
"""

import sys

import numpy as np

import glueball
from glueball._statistics.gevp import best_operators
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show


def compare(name, measured, expected):
    if measured is not None:
        gap = analysed(measured - expected)
        print(f"  {name:28}{show(measured):>16}{show(analysed(expected)):>16}{gap.value / gap.dvalue:+8.1f}")


def ground_state(report, sector, beta):
    """The labels, and for t up to 3 each operator's correlator with the best one, and that one's own."""
    matrix = report.correlation_matrix(sector, beta=beta)
    vector = best_operators(*(np.vectorize(lambda entry: entry.value)(matrix[t]) for t in (0, 1)))[:, 0]
    mixed = [matrix[t] @ vector for t in range(4)]
    return matrix.labels, mixed, [row @ vector for row in mixed]


def main(elements, scan):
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


if __name__ == "__main__":
    main(*sys.argv[1:])
