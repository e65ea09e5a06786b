"""The methods on anisotropic lattices. Usage: python validation/anisotropic.py sum|energy|flow"""

import sys

from glueball._report.building import build_report
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show

SMALL = {"colours": 2, "action": "improved", "beta": 0.9, "xi": 3, "u_s": 0.806, "L": 3}
IMPROVED = {"action": "improved", "beta": 2.4, "xi": 3, "u_s": 0.421**0.25, "L": 6, "T": 18}
WILSON = {"beta": 5.8, "xi": 1.674, "L": 8, "T": 16}
LOOP = "p=0,0,0 e=1,0,0"
FLUXES = {"e=0,0,0": 1, "e=1,0,0": 3, "e=1,1,0": 3, "e=1,1,1": 1}  # and how many are alike


def report_of(lattice, configs, seed, **sections):
    report = build_report([stored_run(run_in_memory({"lattice": lattice, **sections}, configs, seed))])
    for warning in report.warnings:
        print("warning:", warning)
    return report


def sum_of_sectors():
    """The vacuum's share comes from one slab, and every other from the product of both."""
    for seed, (estimator, walks) in enumerate({"annealing": 8, "hopping": 60}.items(), 1):
        keys = {"sectors": list(FLUXES), "estimator": estimator, "walks": walks, "subtract": False}
        ratios = report_of(SMALL | {"T": 7}, 512, seed, ratios=keys).ratios
        shares = [analysed(FLUXES[one.sector] * one.ratio) for one in ratios]
        print(estimator, *map(show, shares), "sum to", show(analysed(sum(shares))))


def energy():
    for seed, estimator in enumerate(("annealing", "hopping"), 3):
        keys = {"sectors": [LOOP], "estimator": estimator}
        print(estimator, show(report_of(SMALL | {"T": 10}, 256, seed, ratios=keys).ratios[0].energy))
    level = report_of(SMALL | {"T": 24}, 8192, 5, variational={"sectors": [LOOP]}).levels[0]
    print(f"standard method {show(level.energy)}[{level.systematic:.3f}]")


def flow():
    for lattice in (IMPROVED, WILSON):
        (one,) = report_of(lattice, 400, 7, flow={}).flow
        print(one.action.label, "has the anisotropy", show(one.anisotropy), "and t0 =", show(one.t0))


if __name__ == "__main__":
    {"sum": sum_of_sectors, "energy": energy, "flow": flow}[sys.argv[1]]()
