"""Slabs that are too thin for annealing: beta = 5.7, L = 2, T = 4, slabs of 2.

python validation/ratios/thin_slabs.py
"""

import numpy as np
from many_runs import Case, run_all

from glueball._report.building import build_report
from glueball._statistics.notation import with_error

LATTICE = {"beta": 5.7, "L": 2, "T": 4}
# The first is the prototype's, and the second is from one slab of 4.
REFERENCES = {"p=0,0,0 C=+": (0.1025, 0.0016), "p=0,0,0 e=1,0,0": (0.0601, 0.0007)}
SEEDS, CONFIGS = range(1, 11), 128


def main() -> None:
    for sector, (reference, error) in REFERENCES.items():
        for keys in ({}, {"estimator": "annealing"}):
            sections = {"lattice": LATTICE, "ratios": {"sectors": sector, "slabs": [2], **keys}}
            runs = run_all(Case(sections, CONFIGS, seed) for seed in SEEDS)
            ratios = [build_report([run]).ratios[0] for run in runs]
            values, errors = np.transpose([(r.ratio.value, r.ratio.dvalue) for r in ratios])
            pulls = (values - reference) / np.hypot(errors, error)
            doubted = sum(any("slabs" in doubt for doubt in r.doubts) for r in ratios)
            mean = with_error(values.mean(), values.std(ddof=1) / len(values) ** 0.5)
            print(
                f"{sector}, {ratios[0].estimator}: {mean}, pulls {pulls.min():+.1f} to {pulls.max():+.1f},",
                f"slabs doubted in {doubted} of {len(ratios)}",
                flush=True,
            )


if __name__ == "__main__":
    main()
