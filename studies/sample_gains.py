"""What the guide and the mirror gained in stored runs on a lattice of two slabs, from their own samples.

python studies/sample_gains.py studies/samples/quickstart-*
"""

import sys
from pathlib import Path

import numpy as np

from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._methods.ratios.sampling.guide import GUIDE_WEIGHT, correction_name
from glueball._methods.ratios.sampling.multilevel import chain, sector_ratio
from glueball._runs.opening import stored_run
from glueball._store.reader import read_folder

STAGES = ["choosing configurations", "the control variate", "the mirror"]
RESAMPLES = 2000


def columns(path: str) -> np.ndarray:
    """For each configuration: its weight, its correction, and its product without and with the mirror."""
    run = stored_run(read_folder(Path(path)))
    (samples,), (channel,) = stored_ratios(run).values(), ratio_sectors(run)[0].channels
    slabs = samples.slabs[str(channel)].everywhere
    across = sector_ratio(chain(slabs.swapaxes(0, 1)))
    noise = np.mean(np.abs(slabs[:, 0] - slabs[:, 1].conj()) ** 2, axis=(1, 2, 3)) / 2
    weight, correction = samples.measured[GUIDE_WEIGHT], samples.measured[correction_name(channel)]
    costs = weight * noise * run.folder.core_seconds / (2 * len(weight))
    error = costs.std(ddof=1) / np.sqrt(len(costs))
    print(f"{path}: variance x core-seconds of a slab, one orientation: {costs.mean():.3g} +- {error:.2g}")
    return np.array([weight, correction, across, samples.products[str(channel)]])


def gains(weight: np.ndarray, correction: np.ndarray, across: np.ndarray, mirrored: np.ndarray) -> np.ndarray:
    # Weighted, the chosen configurations also tell the mean square that plain ones would have had.
    plain = np.mean(weight * across**2) - np.mean(weight * across) ** 2
    guided = [weight * across, weight * across + correction, weight * mirrored + correction]
    variances = np.array([plain, *np.var(guided, axis=1)])
    return np.append(variances[:-1] / variances[1:], variances[0] / variances[-1])


def main() -> None:
    table = np.concatenate([columns(path) for path in sys.argv[1:]], axis=1)
    picks = np.random.default_rng(1).integers(table.shape[1], size=(RESAMPLES, table.shape[1]))
    errors = np.std([gains(*table[:, pick]) for pick in picks], axis=0)
    print(f"{table.shape[1]} configurations; each stage is added to those before it")
    for name, gain, error in zip([*STAGES, "all three"], gains(*table), errors, strict=True):
        print(f"  {name} gains {gain:.2f} +- {error:.2f}")


if __name__ == "__main__":
    main()
