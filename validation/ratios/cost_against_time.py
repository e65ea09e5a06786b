"""The cost of a ratio to 10% against T, for a single slab, two levels and three.

    python validation/ratios/cost_against_time.py docs/cost.png

The cost is variance × core-seconds / (ratio/10)². One slab loses its signal early, so every curve takes the
ratio from one exponential, with the energy that the runs with two and three levels give.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from many_runs import Case, run_all

from glueball._report.building import build_report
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


def main() -> None:
    cases = {
        (name, T): Case(
            {
                "lattice": LATTICE | {"T": T},
                "ratios": {"sectors": SECTOR, "slabs": slabs, "estimator": "annealing"},
            },
            configs,
            seed,
        )
        for seed, (name, (slabs, configs)) in enumerate(SCHEMES.items(), 1)
        for T in TIMES
    }
    runs = dict(zip(cases, run_all(cases.values()), strict=True))
    results = {key: build_report([run]).ratios[0] for key, run in runs.items()}
    resolved = [r.energy for key, r in results.items() if cases[key].sections["ratios"]["slabs"] and r.energy]
    (energy,) = fit_constant(resolved).parameters
    print(f"E = {show(energy)}")
    figure, axes = plt.subplots(figsize=(5.5, 3.8), layout="constrained")
    for name in SCHEMES:
        costs = []
        for T in TIMES:
            run, result = runs[name, T], results[name, T]
            seconds = sum(record.seconds for record in run.folder.records[f"ratios-T{T}"].values())
            costs.append(seconds * (10 * result.over_vacuum.dvalue * np.exp(energy.value * T)) ** 2)
            print(f"{name:30} T = {T:2}  {show(result.over_vacuum):>14}  {costs[-1]:9.2g} core-seconds")
        axes.semilogy(TIMES, costs, "o-", label=name)
    axes.set(xlabel="T", ylabel="core-seconds for an error of 10%", xticks=TIMES)
    axes.set_title(f"SU(3), β = {LATTICE['beta']}, L = {LATTICE['L']}, {SECTOR}", fontsize="medium")
    axes.legend(frameon=False)
    figure.savefig(sys.argv[1], dpi=110)


if __name__ == "__main__":
    main()
