"""Are the error bars honest? Pulls of the free scalar field's ratios over many seeds, at every depth.
Each scheme is tuned once, since a pilot would cost more than one of these runs.

python studies/scalar_pulls.py
"""

import numpy as np
from many_runs import Case, run_all

from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._report.building import build_report
from glueball._theories.scalar.exact import exact_ratio

SEEDS = range(1, 101)
LATTICE = {"theory": "scalar", "mass": 1.2, "stiffness": 0.25, "L": 3, "T": 4, "thermalisation": 20}
SECTORS = ["A1+- p=any", "E+- p=any", "T1-- p=any", "p=1,0,0 C=-"]
GUIDED = {"sectors": "p=0,0,0 C=-", "slabs": [2], "walks": 2, "steps": 1000}
SCHEMES = {
    "a single slab": (LATTICE, {"sectors": SECTORS, "slabs": [4], "walks": 6}, 512),
    "two levels": (LATTICE, {"sectors": SECTORS, "slabs": [2], "walks": 6}, 1024),
    "three levels": (LATTICE, {"sectors": SECTORS, "slabs": [2, 4], "walks": 3}, 768),
    "the guide and the mirror": (LATTICE | {"L": 2, "stiffness": 0.4}, GUIDED, 512),
}


def main() -> None:
    for name, (lattice, ratios, configs) in SCHEMES.items():
        sections = {"lattice": lattice, "ratios": ratios}
        (tuned,) = run_all([Case(sections, 1, 0)])
        pilots = (tuned.folder.records["ratios-T4-pilot"][0],)
        results = []
        for run in run_all(Case(sections, configs, seed, pilots=pilots) for seed in SEEDS):
            results.append([(row.ratio.value, row.ratio.dvalue) for row in build_report([run]).ratios])
        tuning = stored_ratios(tuned)[4].tuning
        plan = tuning.families[0].plan
        used = f"guide {bool(plan.model)}, mirror {bool(plan.parting_sweeps)}"
        print(f"{name}: {len(SEEDS)} seeds of {configs} configurations; {used}")
        for sector, (values, errors) in zip(
            ratio_sectors(run), np.transpose(results, (1, 2, 0)), strict=True
        ):
            exact = exact_ratio(run.parameters.theory, 4, sector)
            pulls = (values - exact) / errors
            print(
                f"  {sector.name:12} pulls {pulls.mean():+.2f} +- {pulls.std(ddof=1):.2f}   mean/exact "
                f"{values.mean() / exact:.3f} +- {values.std(ddof=1) / np.sqrt(len(values)) / exact:.3f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
