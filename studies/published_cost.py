"""Variance × core-seconds of the published estimator on the slabs of lattice A3, from few walks.

`glueball bench` has one weight from each walk, and they are slow and heavy-tailed. Here a walk goes in
pieces, whose variances add. Leaving out their correlation and the sum over the group favours this estimator.

python studies/published_cost.py
"""

import time

import numpy as np

from glueball._sampling.draws import draw_elements
from glueball._sampling.family import families
from glueball._sampling.thermalise import thermalised
from glueball._symmetry.spelling import parse_sector
from glueball._theories.protocol import Leg, cut_slabs
from glueball._theories.yang_mills import YangMills

THEORY, THICKNESS = YangMills(5.7, 8), 3
SLABS, REPEATS, PIECES = 4, 4, 32
LEG = Leg(512, 64)


def main() -> None:
    rng = np.random.default_rng(1)
    fields = thermalised(THEORY, 2 * THICKNESS, SLABS, 240, rng)
    slabs = cut_slabs(fields, THICKNESS, periodic=True)[:, 0].repeat(REPEATS, axis=0)
    (family,) = families(THEORY.group, parse_sector("p=1,0,0 C=+", THEORY.group).channels, turned=False)
    g = draw_elements(family, {"C": "flat"}, (), THICKNESS, (SLABS, 1), rng).elements[:, 0]
    start = slabs[:, -1:].copy()
    end = THEORY.act(g.repeat(REPEATS, axis=0), start)
    started, piece = time.process_time(), Leg(LEG.steps // PIECES, LEG.samples)
    logs = [THEORY.anneal(slabs, start + (n + 1) / PIECES * (end - start), piece, rng) for n in range(PIECES)]
    seconds = (time.process_time() - started) / len(slabs)
    variances = np.reshape(logs, (PIECES, SLABS, REPEATS)).var(axis=2, ddof=1)
    variance = variances.mean(axis=1).sum()
    error = np.sqrt(variances.var(axis=1, ddof=1).sum() / SLABS)
    print(f"{LEG.sweeps} sweeps and {seconds:.1f} s a walk")
    print(f"variance of the log weight {variance:.3f} +- {error:.3f}")
    print(
        f"variance x seconds {np.expm1(variance) * seconds:.2f} +- {np.exp(variance) * error * seconds:.2f}"
    )
    print(f"in the limit of slow walks {variance * seconds:.2f} +- {error * seconds:.2f}")


if __name__ == "__main__":
    main()
