"""Subtracted against plain ratios in SU(3), on lattices so small that the plain ones are precise.

python validation/ratios/subtraction_agreement.py
"""

import numpy as np
from many_runs import Case, run_all

from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._report.building import build_report
from glueball._statistics.notation import show, with_error

SEED = 1
CONFIGS = {(2, 2): 2048, (2, 2, 2): 2048, (2, 2, 2, 2): 4096, (3, 2): 2048}


def main() -> None:
    cases = [
        Case(
            {
                "lattice": {"beta": 4.7, "L": 2, "T": sum(tiling)},
                "ratios": {
                    "sectors": "p=0,0,0 e=1,0,0",
                    "tiling": tiling,
                    "subtract": True,
                    "estimator": "annealing",
                },
            },
            configs,
            SEED,
        )
        for tiling, configs in CONFIGS.items()
    ]
    for tiling, run in zip(CONFIGS, run_all(cases), strict=True):
        report, sector, (samples,) = build_report([run]), ratio_sectors(run)[0], stored_ratios(run).values()
        ratio, gap = report.ratios[0], samples.plain(sector) - samples.subtracted(sector)
        print(
            f"{tiling}: plain {show(ratio.plain)}, subtracted {show(ratio.subtraction.ratio)}, their gap "
            f"{with_error(gap.mean(), gap.std(ddof=1) / np.sqrt(len(gap)))}, "
            f"remainder {show(ratio.remainder)}, neglected {ratio.subtraction.neglected:.1e}, "
            f"used {ratio.subtraction.used}, {run.folder.core_seconds:.0f} core-seconds",
            *report.warnings,
            sep="\n  ",
            flush=True,
        )


if __name__ == "__main__":
    main()
