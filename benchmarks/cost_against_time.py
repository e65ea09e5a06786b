"""The cost of a ratio to 10% against T, for a single slab, two levels and three.

    python benchmarks/cost_against_time.py docs/results/cost.png

The cost is variance × core-seconds / (ratio/10)². One slab loses its signal early, so every curve takes the
ratio from one exponential, with the energy that the runs with two and three levels give.
"""

import sys
import tempfile

import matplotlib.pyplot as plt
import numpy as np

import glueball
from glueball._statistics.least_squares import fit_constant
from glueball._statistics.notation import show

LATTICE = {"beta": 4.7, "L": 2}
SECTOR = "p=0,0,0 e=1,0,0"
TIMES = (4, 8, 12, 16)
SCHEMES = {
    "single slab": ([], 32),
    "two levels, slabs = [2]": ([2], 256),
    "three levels, slabs = [2, 4]": ([2, 4], 96),
}


def measure(T: int, slabs: list[int], configs: int, seed: int) -> glueball.Report:
    ratios = {"sectors": SECTOR, "slabs": slabs or [T], "estimator": "annealing", "subtract": False}
    with tempfile.TemporaryDirectory() as folder:
        glueball.run({"lattice": LATTICE | {"T": T}, "ratios": ratios}, folder, configs=configs, seed=seed)
        return glueball.report(folder)


def main() -> None:
    reports = {
        (name, T): measure(T, slabs, configs, seed)
        for seed, (name, (slabs, configs)) in enumerate(SCHEMES.items(), 1)
        for T in TIMES
    }
    energies = [report.ratios[0].energy for (name, _), report in reports.items() if SCHEMES[name][0]]
    resolved = [energy for energy in energies if energy is not None]
    (energy,) = fit_constant(resolved).parameters
    print(f"E = {show(energy)}")
    figure, axes = plt.subplots(figsize=(5.5, 3.8), layout="constrained")
    for name in SCHEMES:
        costs = []
        for T in TIMES:
            seconds, ratio = reports[name, T].core_seconds, reports[name, T].ratios[0].over_vacuum
            assert ratio is not None
            costs.append(seconds * (10 * ratio.dvalue * np.exp(energy.value * T)) ** 2)
            print(f"{name:30} T = {T:2}  {show(ratio):>14}  {costs[-1]:9.2g} core-seconds")
        axes.semilogy(TIMES, costs, "o-", label=name)
    axes.set(xlabel="T", ylabel="core-seconds for an error of 10%", xticks=TIMES)
    axes.set_title(f"SU(3), β = {LATTICE['beta']}, L = {LATTICE['L']}, {SECTOR}", fontsize="medium")
    axes.legend(frameon=False)
    figure.savefig(sys.argv[1], dpi=110)


if __name__ == "__main__":
    main()
