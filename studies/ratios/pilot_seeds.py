"""Whether any seed gives the quick start a much worse tuning than the others.

python studies/ratios/pilot_seeds.py
"""

import tomllib
from pathlib import Path

import numpy as np
from many_runs import Case, run_all

from glueball._methods.ratios.samples import ratio_sectors, stored_ratios

RUN_FILE = Path(__file__).parents[2] / "examples" / "quickstart.toml"
SEEDS, CONFIGS = range(901, 921), 16


def main() -> None:
    sections = {
        name: keys for name, keys in tomllib.loads(RUN_FILE.read_text()).items() if name != "variational"
    }
    errors = []
    for run in run_all(Case(sections, CONFIGS, seed) for seed in SEEDS):
        (samples,) = stored_ratios(run).values()
        tuning, values = samples.tuning, samples.ratio(ratio_sectors(run)[0])
        # At equal counted work, which no other load on the machine changes.
        errors.append(values.std(ddof=1) * tuning.config_seconds(run.parameters.theory) ** 0.5)
        plan = tuning.families[0].plan
        legs = [leg.sweeps for leg in plan.vacuum_walks.legs]
        print(
            run.seed, tuning.estimator, plan.walks, legs, f"{values.mean():.2e} {errors[-1]:.2e}", flush=True
        )
    print(f"the largest error is {max(errors) / np.median(errors):.2f} times the median")


if __name__ == "__main__":
    main()
