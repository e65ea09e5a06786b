"""All 20 irreps and four other sectors at beta = 5.7 on a 2⁴ lattice.

python validation/ratios/small_box.py
"""

from many_runs import Case, run_all

from glueball._report.building import build_report
from glueball._statistics.notation import show

LATTICE = {"beta": 5.7, "L": 2, "T": 2}
IRREPS = [f"{name}{P}{C}" for name in ("A1", "A2", "E", "T1", "T2") for P in "+-" for C in "+-"]
OTHERS = ["p=0,0,0 C=+", "p=0,0,0 C=-", "p=1,0,0 C=+", "p=0,0,0 e=1,0,0"]


def main() -> None:
    cases = [Case({"lattice": LATTICE, "ratios": {"sectors": IRREPS}}, 8192, seed) for seed in (21, 23)]
    cases.append(Case({"lattice": LATTICE, "ratios": {"sectors": OTHERS}}, 4096, 22))
    report = build_report(list(run_all(cases)))
    for ratio in report.ratios:
        print(f"{ratio.sector:18}{show(ratio.ratio):>14}")
    print(f"{report.core_seconds:.0f} core-seconds", *report.warnings, sep="\nwarning: ")


if __name__ == "__main__":
    main()
