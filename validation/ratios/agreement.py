"""One SU(3) ratio by every estimator, precision, instruction set and depth.

python validation/ratios/agreement.py
"""

from many_runs import Case, run_all

from glueball._kernel import instruction_sets
from glueball._report.building import build_report
from glueball._statistics.notation import show

LATTICE = {"beta": 4.7, "L": 2, "T": 4}
RATIOS = {"sectors": "p=0,0,0 e=1,0,0", "slabs": [2], "estimator": "annealing"}


def main() -> None:
    variants = {name: ({}, {}, 384, name) for name in instruction_sets()} | {
        "double precision": ({"precision": "double"}, {}, 384, ""),
        "no guide": ({}, {"guide": False}, 768, ""),
        "telescopic": ({}, {"estimator": "telescopic"}, 768, ""),
        "single slab": ({}, {"slabs": [4]}, 512, ""),
        "three levels": ({}, {"slabs": [2, 4]}, 256, ""),
    }
    cases = [
        Case({"lattice": LATTICE | lattice, "ratios": RATIOS | ratios}, configs, seed, instruction_set)
        for seed, (lattice, ratios, configs, instruction_set) in enumerate(variants.values(), 1)
    ]
    for name, run in zip(variants, run_all(cases), strict=True):
        report = build_report([run])
        print(f"{name}: {report.core_seconds:.0f} core-seconds", *report.warnings, sep="\n  warning: ")
        for ratio in report.ratios:
            print(f"  {ratio.sector:18}{show(ratio.ratio):>14}", flush=True)


if __name__ == "__main__":
    main()
