"""Checks of the hopping estimator in the gauge theory, and the noise of one slab (docs/hopping.md).

python validation/ratios/hopping.py agreement     # 3 core-minutes
python validation/ratios/hopping.py sectors       # 8 core-minutes
python validation/ratios/hopping.py noise         # 4 core-minutes
"""

import sys
import time
from pathlib import Path

import numpy as np

from glueball._action import Wilson
from glueball._interface.job import stored_units
from glueball._methods.ratios.hopping.chain import hop_slabs
from glueball._methods.ratios.samples import ratio_samples, ratio_sectors, stored_ratios
from glueball._methods.ratios.sampling.family import families
from glueball._methods.ratios.sampling.multilevel import tiles
from glueball._report.building import build_report
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._statistics.notation import show, with_error
from glueball._store.reader import read_folder
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills

CASES = [(4.7, [2, 2], 2048), (4.7, [3, 2], 1024), (4.7, [2, 2, 2], 1024)]
# A lattice, its sectors, the thickness of its slabs, the hops on each, and the configurations.
OTHER_SECTORS = [
    ({"beta": 5.7, "L": 2, "T": 2}, ["E++", "T2++", "T1--", "T2--"], 2, 64, 4096),
    ({"beta": 5.7, "L": 2, "T": 2}, ["p=1,0,0 C=+"], 2, 64, 2048),
    ({"beta": 5.5, "L": 4, "T": 4}, ["p=1,0,0 C=+", "p=0,1,0 e=1,0,0"], 2, 200, 64),
    ({"colours": 4, "beta": 9.0, "L": 2, "T": 6}, ["p=0,0,0 e=1,0,0"], 2, 100, 256),
]
ANNEALED, SECTOR = Path(__file__).parents[2] / "studies" / "paper" / "A3-annealed", "p=1,0,0 C=+"
SLABS, HOPS, STEPS = 48, 16, 1800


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


def noise() -> None:
    """The mean square of one estimate of a slab's ratio, nearly all of it noise, times its sweeps."""
    folder = read_folder(ANNEALED)
    samples = ratio_samples(folder, "ratios-T6")
    units = stored_units(folder, "ratios-T6").values()
    squares = [u.arrays[f"squares {SECTOR}"].mean(axis=1) / u.arrays["walks"] for u in units]
    print("annealing", shown(np.concatenate(squares) * samples.tuning.families[0].plan.sweeps), flush=True)

    theory = YangMills(Wilson(5.7), 8)
    fields = thermalised(theory, 12, SLABS // 4, 240, np.random.default_rng(1))
    (family,) = families(theory.group, parse_sector(SECTOR, theory.group).channels, turned=True)
    started = time.process_time()
    hopped = hop_slabs(theory, family, tiles(fields, [3] * 4, 3), HOPS, STEPS, 0.3, Stream(1))
    seconds = (time.process_time() - started) / SLABS / HOPS
    squares = np.abs(hopped.ratios[family.channels[1]].ravel()) ** 2
    print(
        "hopping", shown(squares * HOPS * STEPS), f"{hopped.acceptance.mean():.0%}", f"{seconds:.2f} s a hop"
    )


if __name__ == "__main__":
    {"agreement": agreement, "sectors": sectors, "noise": noise}[sys.argv[1]]()
