"""The methods on the improved action at xi = 3.

python validation/anisotropic.py sum|energy su2|su3
python validation/anisotropic.py census|flow|work
"""

import math
import sys

import numpy as np

from glueball._action import Improved
from glueball._methods.ratios.sampling.multilevel import tiles
from glueball._report.building import build_report
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._sampling.thermalise import thermalised
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show, with_error
from glueball._symmetry.group import INDICES, ROTATION
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Leg

COARSE = {"action": "improved", "beta": 2.0, "xi": 3, "u_s": 0.356**0.25}
FINER = {"action": "improved", "beta": 2.4, "xi": 3, "u_s": 0.421**0.25}
SU2 = {"colours": 2, "action": "improved", "beta": 0.9, "xi": 3, "u_s": 0.806}
LOOP, MOVING = "p=0,0,0 e=1,0,0", "p=1,0,0 C=+"
FLUXES = ["e=0,0,0", "e=1,0,0", "e=1,1,0", "e=1,1,1"]  # one of each class
ESTIMATORS = ("annealing", "hopping")


def report_of(lattice, configs, seed, **sections):
    report = build_report([stored_run(run_in_memory({"lattice": lattice, **sections}, configs, seed))])
    print(f"{lattice} {sections}: {report.core_seconds:.0f} core-seconds", *report.warnings, sep="\n  ! ")
    return report


def sum_of_sectors(group):
    """The vacuum's share comes from one slab, and every other from the product of both."""
    lattice, counts, configs = {"su2": (SU2, (8, 60), 512), "su3": (COARSE, (12, 100), 96)}[group]
    classes = dict(zip(FLUXES, {"su2": (1, 3, 3, 1), "su3": (1, 6, 12, 8)}[group], strict=True))
    for seed, (estimator, walks) in enumerate(zip(ESTIMATORS, counts, strict=True), 1):
        keys = {"sectors": FLUXES, "estimator": estimator, "walks": walks, "subtract": False}
        ratios = report_of(lattice | {"L": 3, "T": 7}, configs, seed, ratios=keys).ratios
        shares = [analysed(classes[one.sector] * one.ratio) for one in ratios]
        print(*map(show, shares), "sum to", show(analysed(sum(shares))), flush=True)


def energy(group):
    lattice, sector, choices, configs, T = {
        "su2": (SU2 | {"L": 3}, LOOP, [{"estimator": name} for name in ESTIMATORS], 256, 10),
        "su3": (COARSE | {"L": 4}, MOVING, [{"estimator": "hopping", "walks": 240}], 24, 7),
    }[group]
    for seed, choice in enumerate(choices, 3):
        keys = {"sectors": [sector]} | choice
        one = report_of(lattice | {"T": T}, configs, seed, ratios=keys).ratios[0]
        print(one.configs, *map(show, (one.plain, one.ratio, one.energy)), one.is_subtracted, flush=True)
    for level in report_of(lattice | {"T": 24}, 8192, 5, variational={"sectors": [sector]}).levels:
        print(level.sector, level.state, show(level.energy), level.systematic)


def census():
    keys = {"sectors": [LOOP, "A1++", MOVING, "E++", "T2++"], "sweeps": 500}
    for one in report_of(COARSE | {"L": 4, "T": 18}, 30, 6, census=keys).census:
        found = one.force_squared, one.standard_energy, one.c, one.explained, one.states
        print(one.sector, one.slab, one.rings, *map(show, found), one.states_systematic)


def flow():
    for lattice in (FINER | {"L": 6, "T": 18}, {"beta": 5.8, "xi": 1.674, "L": 8, "T": 16}):
        (one,) = report_of(lattice, 400, 7, flow={}).flow
        weight = one.folders[0].tuning.xi
        print(weight, *map(show, (one.anisotropy, one.t0, one.susceptibility)), one.t0_step_error, flush=True)


def work():
    """Of annealing one slab to a random shift and twist of its top."""
    theory, rng = YangMills(Improved(2.4, xi=3, u_s=FINER["u_s"]), 6), np.random.default_rng(8)
    slabs = tiles(thermalised(theory, 18, 48, 150, rng), [6] * 3, 6)
    g = rng.integers(theory.group.orders, size=(len(slabs), len(INDICES)))
    g[:, ROTATION:-1] = 0
    ends = theory.nearest_image(g, slabs[:, -1:])
    for sweeps in (400, 1200):
        found = -2 * sweeps * theory.anneal(slabs.copy(), ends, Leg(sweeps), rng)
        print(sweeps, with_error(found.mean(), found.std(ddof=1) / math.sqrt(len(found))))


if __name__ == "__main__":
    checks = {"sum": sum_of_sectors, "energy": energy, "census": census, "flow": flow, "work": work}
    checks[sys.argv[1]](*sys.argv[2:])
