"""Are the error bars honest? Pulls of the free scalar field's ratios over many seeds, at every depth.

python studies/scalar_pulls.py
"""

import numpy as np
from many_runs import Case, run_all

from glueball._analysis.report import build_report
from glueball._theories.scalar_exact import exact_ratio

SEEDS = range(1, 101)
LATTICE = {"theory": "scalar", "mass": 1.2, "stiffness": 0.25, "L": 3, "T": 4, "thermalisation": 20}
SECTORS = ["A1+- p=any", "E+- p=any", "T1-- p=any", "p=1,0,0 C=-"]
CONFIGS = {(4,): 256, (2,): 512, (2, 4): 256}


def main() -> None:
    for slabs, configs in CONFIGS.items():
        sections = {"lattice": LATTICE, "ratios": {"sectors": SECTORS, "slabs": slabs, "walks": 6}}
        results, guided = [], 0
        for run in run_all(Case(sections, configs, seed) for seed in SEEDS):
            ratios = [result.ratio for result in build_report([run]).ratios]
            results.append([(ratio.value, ratio.dvalue) for ratio in ratios])
            guided += run.ratios[4].tuning.guide is not None
        print(
            f"slabs = {list(slabs)}: {len(SEEDS)} seeds of {configs} configurations, {guided} with the guide"
        )
        for sector, (values, errors) in zip(run.ratio_sectors, np.transpose(results, (1, 2, 0)), strict=True):
            exact = exact_ratio(run.parameters.theory, 4, sector)
            pulls = (values - exact) / errors
            print(
                f"  {sector.name:12} pulls {pulls.mean():+.2f} +- {pulls.std(ddof=1):.2f}   mean/exact "
                f"{values.mean() / exact:.3f} +- {values.std(ddof=1) / np.sqrt(len(values)) / exact:.3f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
