"""Whether any seed gives the quick start a much worse tuning than the others.

python validation/ratios/pilot_seeds.py

The subtracted ratio's error is in proportion to the variance of a slab's estimate, which the hundreds of
trajectories of a few configurations give. It varies with the configuration, so all tunings get the same.
"""

import tomllib
from pathlib import Path

import numpy as np
from many_runs import Case, run_all

from glueball._interface.job import Task, perform, stored_units
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.samples import stored_ratios
from glueball._runs.parsing import run_file_from

RUN_FILE = Path(__file__).parents[2] / "examples" / "quickstart.toml"
SQUARES = "squares rest p=1,0,0 C=+"
SEEDS, CONFIGS = range(901, 921), 2


def main() -> None:
    file = tomllib.loads(RUN_FILE.read_text())
    sections = {"lattice": file["lattice"] | {"thermalisation": 480}, "ratios": file["ratios"]}
    pilots = [perform(Task(RatioJob(run_file_from(sections), 4, seed))) for seed in SEEDS]
    runs, errors = run_all(Case(sections, CONFIGS, 1, pilots=(pilot,)) for pilot in pilots), []
    for seed, run in zip(SEEDS, runs, strict=True):
        (samples,) = stored_ratios(run).values()
        tuning, units = samples.tuning, stored_units(run.folder, "ratios-T4").values()
        plan, walked = tuning.families[0].plan, [unit.arrays for unit in units if "walks" in unit.arrays]
        noise = sum(arrays[SQUARES].mean(axis=1).sum() for arrays in walked) / sum(
            a["walks"].sum() for a in walked
        )
        # At equal counted work, which no other load on the machine changes.
        errors.append(noise / plan.walks * tuning.config_seconds(run.parameters.theory) ** 0.5)
        print(
            seed,
            tuning.estimator,
            plan.walks,
            [leg.sweeps for leg in plan.legs],
            f"{errors[-1]:.2e}",
            flush=True,
        )
    print(f"the largest error is {max(errors) / np.median(errors):.2f} times the median")


if __name__ == "__main__":
    main()
