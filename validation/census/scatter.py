"""How far does c differ between sectors of one light state each? That is the systematic error of a count.

python validation/census/scatter.py [NUMBER ...]      # of the cases below; the first takes 10 core-minutes
"""

import sys

from glueball._methods.census.model import state_weight
from glueball._report.building import build_report
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show

SECTORS = ["p=0,0,0 e=1,0,0", "p=0,1,0 e=1,0,0", "A1++", "p=1,0,0 C=+", "p=1,1,0 C=+"]
# β, L, the keys of [census], and the number of rings.
CASES = [
    (5.5, 4, {"slab": 3, "sweeps": 500, "measurements": 200}, 60),
    (5.5, 4, {"slab": 2, "sweeps": 200, "measurements": 100}, 40),
    (5.7, 8, {"slab": 2, "sweeps": 200, "settling": 70, "measurements": 40}, 12),
]


def main() -> None:
    for number in map(int, sys.argv[1:] or range(len(CASES))):
        beta, L, keys, rings = CASES[number]
        sections = {"lattice": {"beta": beta, "L": L, "T": 12}, "census": {"sectors": SECTORS, **keys}}
        report = build_report([stored_run(run_in_memory(sections, rings, seed=1))])
        print(f"beta = {beta}, L = {L}, slab = {keys['slab']}: {report.core_seconds:.0f} core-seconds")
        for count in report.census:
            squared, energy = count.force_squared, count.standard_energy
            c = None if energy is None else analysed(squared / state_weight(energy, count.slab))
            print(
                f"  {count.sector:16} J {show(squared):12} E {show(energy):10} c {show(c):10} "
                f"explained {show(count.explained)}",
                flush=True,
            )
        print(*(f"  warning: {warning}" for warning in report.warnings), sep="\n")


if __name__ == "__main__":
    main()
