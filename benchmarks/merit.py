"""Variance × core-seconds of the first sector's ratio in run folders, plain and subtracted.

python benchmarks/merit.py DIR...

Only the ratios' own work units are counted. The plain estimate is not charged for the long lattices.
"""

import sys

import numpy as np

from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._runs.opening import stored_run
from glueball._statistics.notation import with_error
from glueball._store.reader import read_folder

RESAMPLES = 2000


def main() -> None:
    rng = np.random.default_rng(1)
    for path in sys.argv[1:]:
        run = stored_run(read_folder(path))
        sector = ratio_sectors(run)[0]
        for T, samples in stored_ratios(run).items():
            units = RatioJob.stored(run.folder, T).units.values()
            annealing = sum(unit.seconds for unit in units if "walks" in unit.arrays)
            estimates = {"plain": (samples.plain(sector), annealing)}
            if samples.expansion(sector):
                estimates["subtracted"] = samples.subtracted(sector), sum(unit.seconds for unit in units)
            print(f"{path}: slabs {samples.tuning.levels.innermost}, {len(samples.configs)} configurations")
            for name, (values, seconds) in estimates.items():
                scale = seconds / len(values)
                error = rng.choice(values, (RESAMPLES, len(values))).var(axis=1, ddof=1).std()
                print(f"  {name}: {with_error(scale * values.var(ddof=1), scale * error)} in {seconds:.0f} s")


if __name__ == "__main__":
    main()
