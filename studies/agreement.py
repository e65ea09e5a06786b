"""One SU(3) ratio by every estimator, precision, instruction set and depth; then the table of a 2⁴ lattice.

python studies/agreement.py
"""

from many_runs import Case, run_all

from glueball._analysis.notation import show
from glueball._analysis.report import build_report
from glueball._kernel import instruction_sets

LATTICE = {"beta": 5.0, "L": 2, "T": 4}
RATIOS = {"sectors": "p=0,0,0 e=1,0,0", "slabs": [2]}
SMALL = {"beta": 5.7, "L": 2, "T": 2}
IRREPS = [f"{name}{P}{C}" for name in ("A1", "A2", "E", "T1", "T2") for P in "+-" for C in "+-"]
OTHERS = ["p=0,0,0 C=+", "p=0,0,0 C=-", "p=1,0,0 C=+", "p=0,0,0 e=1,0,0"]


def main() -> None:
    variants = {name: ({}, {}, 768, name) for name in instruction_sets()} | {
        "double precision": ({"precision": "double"}, {}, 768, ""),
        "no guide": ({}, {"guide": False}, 1536, ""),
        "telescopic": ({}, {"estimator": "telescopic"}, 768, ""),
        "single slab": ({}, {"slabs": [4]}, 768, ""),
        "three levels": ({}, {"slabs": [2, 4]}, 512, ""),
    }
    cases = [
        Case({"lattice": LATTICE | lattice, "ratios": RATIOS | ratios}, configs, seed, instruction_set)
        for seed, (lattice, ratios, configs, instruction_set) in enumerate(variants.values(), 1)
    ]
    cases += [
        Case({"lattice": SMALL, "ratios": {"sectors": IRREPS}}, 8192, 21),
        Case({"lattice": SMALL, "ratios": {"sectors": OTHERS}}, 4096, 22),
    ]
    for name, run in zip([*variants, "2^4", "2^4"], run_all(cases), strict=True):
        report = build_report([run])
        print(f"{name}: {report.core_seconds:.0f} core-seconds", *report.warnings, sep="\n  warning: ")
        for ratio in report.ratios:
            print(f"  {ratio.sector:18}{show(ratio.ratio):>14}", flush=True)


if __name__ == "__main__":
    main()
