"""Are the census's error bars honest? Pulls on the free scalar field, where every count is known exactly.

python validation/census/scalar.py
"""

import sys
from pathlib import Path

import numpy as np

from glueball._methods.census.model import state_weight
from glueball._report.building import build_report
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run

sys.path.append(str(Path(__file__).resolve().parents[2]))
from tests.oracles.scalar import particles_in

SEEDS, RINGS, SLAB = range(1, 101), 20, 2
LATTICE = {"theory": "scalar", "mass": 0.6, "stiffness": 0.2, "L": 3, "T": 12, "thermalisation": 20}
# The last two have heavier levels that their operators miss, and the very last holds the vacuum.
SECTORS = ["A1+-", "p=1,1,0 C=- | p=0,1,1 C=-", "T2-- p=any", "E+- p=any", "A1 P=+ p=any"]
CENSUS = {"sectors": SECTORS, "slab": SLAB, "images": 256, "sweeps": 20, "settling": 6, "measurements": 48}


def main() -> None:
    runs = (stored_run(run_in_memory({"lattice": LATTICE, "census": CENSUS}, RINGS, seed)) for seed in SEEDS)
    reports = [build_report([run := each]).census for each in runs]
    print(f"{len(SEEDS)} seeds of {RINGS} rings")
    for number, sector in enumerate(run.parameters.sectors(run.parameters.census)):
        energies, states = particles_in(run.parameters.theory, sector)
        energies, parts = energies[states > 0], (states * state_weight(energies, SLAB))[states > 0]
        exact = {
            "force_squared": 2 * parts.sum(),
            "states": parts.sum() / state_weight(energies[0], SLAB),
            "explained": parts[0] / parts.sum(),
        } | ({"energy": energies[0]} if len(parts) == 1 else {})
        print(sector.name)
        for name, value in exact.items():
            found = [
                quantity for counts in reports if (quantity := getattr(counts[number], name)) is not None
            ]
            values, errors = np.array([(quantity.value, quantity.dvalue) for quantity in found]).T
            pulls, error = (values - value) / errors, values.std(ddof=1) / np.sqrt(len(values))
            print(
                f"  {name:14} exact {value:.4f}   mean {values.mean():.4f} +- {error:.4f}   "
                f"pulls {pulls.mean():+.2f} +- {pulls.std(ddof=1):.2f} from {len(found)} seeds"
            )


if __name__ == "__main__":
    main()
