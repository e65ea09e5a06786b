"""Projected correlators beside the exact ones of the scalar field, and beside the plain ones of SU(3).

python validation/correlators.py scalar     # a new run, of about a core-minute
python validation/correlators.py su3        # the stored run
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import glueball
from glueball._runs.parsing import run_file_from
from glueball._statistics.linear import analysed
from glueball._statistics.notation import show
from glueball._symmetry.channel import Channel

sys.path.append(str(Path(__file__).resolve().parents[1]))
from tests.oracles.wick import ExactCorrelators, mode_forms

SCALAR = {
    "lattice": {"theory": "scalar", "L": 3, "T": 8, "mass": 1.0, "stiffness": 0.1},
    "ratios": {"sectors": ["p=1,0,0 C=-", "A1+- p=any", "E+- p=any", "T1-- p=any"], "slabs": [2]},
    "correlators": {"insertions": ["A1++", "E++"], "sub_averages": 4},
}
CONFIGS = 12000
STORED = Path(__file__).parents[1] / "studies" / "samples" / "correlators"


def compare(name, measured, exact):
    pull = "" if measured is None else f"{(measured.value - exact) / measured.dvalue:+.1f}"
    print(f"  {name:22}{show(measured):>16}{exact:12.5f}{pull:>7}")


def scalar():
    with tempfile.TemporaryDirectory() as folder:
        glueball.run(SCALAR, folder, configs=CONFIGS, workers=1, seed=1)
        report = glueball.report(folder)
    print(*report.warnings, f"{report.core_seconds:.0f} core-seconds", sep="\n")
    parameters = run_file_from(SCALAR)
    theory, (T,) = parameters.theory, parameters.lattice.T
    unprojected = ExactCorrelators(theory, T, Channel())
    for correlator, plan in zip(report.correlators, parameters.correlators.plans(parameters, 3), strict=True):
        exact = ExactCorrelators(theory, T, plan.channel.vacuum)
        source = mode_forms(theory, plan.source.measure)
        two = [exact.two_point(source, t) for t in range(T)]
        print(f"{correlator.sector:24}{'measured':>16}{'exact':>12}{'pull':>7}")
        for row in correlator.two_point:
            if row.plain is not None:
                compare(f"plain({row.t})", row.plain, unprojected.two_point(source, row.t))
            if row.projected is not None:
                compare(f"projected({row.t})", row.projected, two[row.t])
            if row.amplitude is not None:
                amplitude = np.sqrt(two[row.t] * (two[row.t] / two[row.t + 1]) ** row.t)
                compare(f"<0|O|G>({row.t})", row.amplitude, amplitude)
        insertions = {insertion.name: insertion for insertion in plan.insertions}
        for row in correlator.three_point:
            insertion = insertions[row.insertion]
            forms = mode_forms(theory, insertion.probe.measure)
            three = exact.three_point(source, forms, insertion.coupling, row.t1, row.t2)
            compare(f"C3 {row.insertion}({row.t1},{row.t2})", row.projected, three)
            name = f"<G|{row.insertion}|G>({row.t1},{row.t2})"
            compare(name, row.matrix_element, three / two[row.t1 + row.t2])


def su3():
    for correlator in glueball.report(STORED).correlators:
        print(f"{correlator.operator}: t, plain, projected(t) + projected(T-t), pull, energy, <0|O|G>")
        for row in correlator.two_point:
            if row.plain is not None and row.projected is not None:
                both = analysed(row.projected + correlator.two_point[-row.t].projected)
                difference = analysed(both - row.plain)
                pull = f"{difference.value / difference.dvalue:+.1f}"
                cells = show(row.plain), show(both), pull, show(row.energy), show(row.amplitude)
                print(f"  {row.t}", *(f"{cell:>14}" for cell in cells))
        for row in correlator.three_point:
            print(f"  <G|{row.insertion}|G>({row.t1},{row.t2}) = {show(row.matrix_element)}")


if __name__ == "__main__":
    {"scalar": scalar, "su3": su3}[sys.argv[1]]()
