"""Checks of the hopping estimator in the gauge theory.

python validation/ratios/hopping.py agreement     # 3 core-minutes
python validation/ratios/hopping.py sectors       # 8 core-minutes
"""

import sys
import time

import numpy as np

from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._report.building import build_report
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._statistics.notation import show, with_error

CASES = [(4.7, [2, 2], 2048), (4.7, [3, 2], 1024), (4.7, [2, 2, 2], 1024)]
# A lattice, its sectors, the thickness of its slabs, the hops on each, and the configurations.
OTHER_SECTORS = [
    ({"beta": 5.7, "L": 2, "T": 2}, ["E++", "T2++", "T1--", "T2--"], 2, 64, 4096),
    ({"beta": 5.7, "L": 2, "T": 2}, ["p=1,0,0 C=+"], 2, 64, 2048),
    ({"beta": 5.5, "L": 4, "T": 4}, ["p=1,0,0 C=+", "p=0,1,0 e=1,0,0"], 2, 200, 64),
    ({"colours": 4, "beta": 9.0, "L": 2, "T": 6}, ["p=0,0,0 e=1,0,0"], 2, 100, 256),
]


def shown(samples: np.ndarray) -> str:
    return with_error(samples.mean(), samples.std(ddof=1) / np.sqrt(len(samples)))


def agreement() -> None:
    for beta, tiling, configs in CASES:
        ratios = {"sectors": ["p=0,0,0 e=1,0,0"], "estimator": "hopping", "tiling": tiling, "walks": 60}
        lattice = {"beta": beta, "L": 2, "T": sum(tiling)}
        run = stored_run(run_in_memory({"lattice": lattice, "ratios": ratios}, configs, 1))
        samples, (loop, vacuum) = stored_ratios(run)[sum(tiling)], ratio_sectors(run)
        accepted = np.mean(
            [v.mean() for name, v in samples.measured.items() if name.startswith("acceptance")]
        )
        found = map(shown, (samples.plain(loop), samples.subtracted(loop), samples.plain(vacuum)))
        print(beta, tiling, configs, *found, f"{accepted:.0%}", f"{time.process_time():.0f} s", flush=True)


def sectors() -> None:
    for lattice, names, thickness, hops, configs in OTHER_SECTORS:
        ratios = {"sectors": names, "estimator": "hopping", "slabs": [thickness], "walks": hops}
        report = build_report([stored_run(run_in_memory({"lattice": lattice, "ratios": ratios}, configs, 1))])
        for ratio in report.ratios:
            print(lattice, ratio.sector, show(ratio.plain), show(ratio.ratio), show(ratio.energy))
        print(f"{report.core_seconds:.0f} s", *report.warnings, sep="\nwarning: ", flush=True)
    standard = {"lattice": {"beta": 5.5, "L": 4, "T": 16}, "variational": {"sectors": ["p=0,1,0 e=1,0,0"]}}
    print(build_report([stored_run(run_in_memory(standard, 4096, 1))]))


if __name__ == "__main__":
    {"agreement": agreement, "sectors": sectors}[sys.argv[1]]()
