"""The variance × sweeps of one slab of 8³×3, by annealing and by hopping.

python benchmarks/slab_noise.py     # 4 core-minutes
"""

import time
from pathlib import Path

import numpy as np

from glueball._action import Wilson
from glueball._methods.ratios.hopping.chain import hop_slabs
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.samples import ratio_samples
from glueball._methods.ratios.sampling.family import families
from glueball._sampling.slabs import tiles
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import thermalised
from glueball._statistics.notation import with_error
from glueball._store.reader import read_folder
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills

ANNEALED, SECTOR = Path(__file__).parents[1] / "studies" / "paper" / "A3-annealed", "p=1,0,0 C=+"
SLABS, HOPS, STEPS = 48, 16, 1800


def shown(samples: np.ndarray) -> str:
    return with_error(samples.mean(), samples.std(ddof=1) / np.sqrt(len(samples)))


def main() -> None:
    """The mean square of one estimate of a slab's ratio, nearly all of it noise, times its sweeps."""
    folder = read_folder(ANNEALED)
    samples = ratio_samples(folder, 6)
    units = RatioJob.stored(folder, 6).units.values()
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
    main()
