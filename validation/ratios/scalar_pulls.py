"""Are the error bars honest? Pulls of the free scalar field's ratios over many seeds, for every scheme.
Each scheme is tuned once, since a pilot would cost more than one of these runs.

python validation/ratios/scalar_pulls.py [a part of the schemes' names] [the number of seeds, 100 by default]
"""

import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from many_runs import Case, run_all

from glueball._fits.scale import Scale
from glueball._interface.job import pilot_info
from glueball._interface.stored import StoredRun
from glueball._methods.ratios.analysis.ratios import analyse_ratio
from glueball._methods.ratios.analysis.replicas import gather_replicas
from glueball._methods.ratios.job import RatioJob
from glueball._store.records import Record

sys.path.append(str(Path(__file__).resolve().parents[2]))
from tests.oracles.scalar import exact_ratio

LATTICE = {"theory": "scalar", "mass": 1.2, "stiffness": 0.25, "L": 3, "thermalisation": 20}
# The first has two operators, for a particle at rest and a moving one. The second is a doublet.
SECTORS = ["A1+- p=any", "E+- p=any", "p=1,0,0 C=-"]
PLAIN = {"subtract": False}


class Scheme(NamedTuple):
    T: int
    ratios: dict[str, Any]
    configs: int = 256
    poor: bool = False
    lattice: dict[str, Any] = LATTICE


SCHEMES = {
    "plain, a single slab": Scheme(4, {"slabs": [4]}),
    "plain, 2 slabs": Scheme(4, {"slabs": [2]} | PLAIN, 512),
    "plain, unequal slabs": Scheme(5, {"tiling": [3, 2]} | PLAIN, 512),
    "subtracted, 2 slabs": Scheme(4, {"slabs": [2]}),
    "subtracted, 3 slabs": Scheme(6, {"slabs": [2]}),
    "subtracted, 4 slabs": Scheme(8, {"slabs": [2]}),
    "subtracted, unequal slabs": Scheme(7, {"tiling": [3, 2, 2]}),
    "subtracted, nested slabs": Scheme(8, {"slabs": [2, 4], "inner_samples": [2], "sectors": SECTORS[:1]}),
    **{
        f"poor operator, {T // 2} slabs": Scheme(T, {"slabs": [2], "sectors": SECTORS[:1]}, poor=True)
        for T in (4, 6, 8)
    },
    "the guide and the mirror": Scheme(
        4,
        {"sectors": "p=0,0,0 C=-", "slabs": [2], "walks": 2, "steps": 200, "move_steps": 800},
        lattice=LATTICE | {"L": 2, "stiffness": 0.4},
    ),
}


def spoiled(pilot: Record) -> Record:
    """Half of the operator's norm goes to the moving particle, and its energy is 0.3 too high."""
    tuning = RatioJob.tuning_of(pilot)
    (source,) = tuning.subtraction.sources
    at_rest = math.hypot(*source.state.vector)
    state = replace(source.state, vector=(at_rest / 2**0.5,) * 2, energy=source.state.energy + 0.3)
    plan = replace(tuning.subtraction, sources=(replace(source, state=state),))
    return replace(pilot, info=pilot.info | pilot_info(replace(tuning, subtraction=plan)))


def results(run: StoredRun) -> dict[str, tuple[float, float, float, bool]]:
    """By sector: the best estimate, its error, the exact value, and whether subtraction gave it."""
    found = {}
    for replicas in gather_replicas([run]):
        ratio = analyse_ratio(replicas, "vacuum", Scale())
        exact = exact_ratio(run.parameters.theory, ratio.T, replicas.sector)
        found[ratio.sector] = ratio.ratio.value, ratio.ratio.dvalue, exact, ratio.is_subtracted
    return found


def main() -> None:
    seeds = range(1, 1 + int("".join(sys.argv[2:3]) or 100))
    for name, scheme in SCHEMES.items():
        if "".join(sys.argv[1:2]) not in name:
            continue
        ratios = {"sectors": SECTORS, "walks": 12} | scheme.ratios
        sections = {"lattice": scheme.lattice | {"T": scheme.T}, "ratios": ratios}
        (tuned,) = run_all([Case(sections, 1, 0)])
        pilot = tuned.folder.records[f"ratios-T{scheme.T}-pilot"][0]
        pilots = (spoiled(pilot) if scheme.poor else pilot,)
        runs = list(map(results, run_all(Case(sections, scheme.configs, s, pilots=pilots) for s in seeds)))
        print(f"{name}: {len(seeds)} seeds of {scheme.configs} configurations")
        for sector in runs[0]:
            values, errors, exact, subtracted = np.transpose([run[sector] for run in runs])
            pulls, shares = (values - exact) / errors, values / exact
            print(
                f"  {sector:12} pulls {pulls.mean():+.2f} +- {pulls.std(ddof=1):.2f}   mean/exact "
                f"{shares.mean():.4f} +- {shares.std(ddof=1) / len(shares) ** 0.5:.4f}   "
                f"subtracted in {subtracted.sum():.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
