"""Fitted multiplicities of the free scalar field, in a sector of each dimension 1, 2 and 3.

    python validation/ratios/scalar_multiplicities.py

Each sector and its time extents are such that heavier states add at most 2% to any ratio.
"""

import tempfile

import glueball
from glueball._statistics.notation import show

CORE_HOURS = 0.015
CASES = [
    ("A1+-", {"L": 2, "mass": 1.2, "stiffness": 1.0, "T": [4, 8]}),
    ("E p=any", {"L": 2, "mass": 0.7, "stiffness": 1.0, "T": [8, 12, 16]}),
    ("T2 P=- p=any", {"L": 3, "mass": 0.7, "stiffness": 0.5, "T": [8, 12]}),
]


def main() -> None:
    for sector, lattice in CASES:
        sections = {
            "lattice": {"theory": "scalar", **lattice},
            "ratios": {"sectors": sector, "slabs": [2, 4]},
        }
        with tempfile.TemporaryDirectory() as folder:
            glueball.run(sections, folder, core_hours=CORE_HOURS, seed=1, workers=1)
            report = glueball.report(folder)
        decay = report.fits[0].series.decay
        fit = f"multiplicity {show(decay.multiplicity)}, energy {show(decay.energy)}" if decay else "no fit"
        print(f"{sector}: {fit}", *report.warnings, sep="\n  warning: ", flush=True)


if __name__ == "__main__":
    main()
