"""Projected correlators beside the exact ones of the scalar field, and beside the two-level ones of SU(3).

python validation/correlators.py scalar                          # new runs, of a few core-minutes
python validation/correlators.py su3 studies/paper/projected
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

SECTORS = ["p=1,0,0 C=-", "A1+- p=any", "E+- p=any", "T1-- p=any"]
# Each scheme's keys of [ratios], and its configurations.
SCHEMES = [
    ({"estimator": "annealing", "slabs": [2]}, 8000),
    ({"estimator": "hopping", "tiling": [3, 2, 3], "walks": 40}, 2000),
]


def scalar():
    for keys, configs in SCHEMES:
        sections = {
            "lattice": {"theory": "scalar", "L": 3, "T": 8, "mass": 1.0, "stiffness": 0.1},
            "ratios": {"sectors": SECTORS, **keys},
            "correlators": {"insertions": ["A1++", "E++"], "sub_averages": 4},
        }
        with tempfile.TemporaryDirectory() as folder:
            glueball.run(sections, folder, configs=configs, workers=1, seed=1)
            report = glueball.report(folder)
        pulls = []
        for name, measured, exact in beside_wick(report, run_file_from(sections)):
            if measured is not None:
                pulls.append((measured.value - exact) / measured.dvalue)
                print(f"{name:40}{show(measured):>16}{exact:12.5f}{pulls[-1]:+7.1f}")
        width, largest = np.sqrt(np.mean(np.square(pulls))), np.abs(pulls).max()
        print(f"{keys}: {len(pulls)} pulls, of width {width:.2f} and at most {largest:.1f}")


def beside_wick(report, parameters):
    theory, (T,) = parameters.theory, parameters.lattice.T
    unprojected = ExactCorrelators(theory, T, Channel())
    for correlator, plan in zip(report.correlators, parameters.correlators.plans(parameters, 3), strict=True):
        exact, sector = ExactCorrelators(theory, T, plan.channel.vacuum), correlator.sector
        source = mode_forms(theory, plan.source.measure)
        two = [exact.two_point(source, t) for t in range(T)]
        for row in correlator.two_point:
            if row.plain is not None:
                yield f"{sector} plain({row.t})", row.plain, unprojected.two_point(source, row.t)
            yield f"{sector} C({row.t})", row.correlator, two[row.t]
        insertions = {insertion.name: insertion for insertion in plan.insertions}
        for row in correlator.three_point:
            insertion = insertions[row.insertion]
            forms = mode_forms(theory, insertion.probe.measure)
            three = exact.three_point(source, forms, insertion.coupling, row.t1, row.t2)
            name = f"{sector} {row.insertion} at ({row.t1}, {row.t2})"
            yield name, row.matrix_element, three / two[row.t1 + row.t2]


def su3(folder):
    for state in ("flux-loop", "moving", "short-loop"):
        report, two_level = glueball.report(Path(folder) / state), Path(folder) / f"two-level-{state}"
        # The last source is the smeared one.
        ours = report.correlators[-1]
        other = glueball.report(two_level).matrix_elements[-1] if two_level.exists() else None
        hours = report.core_seconds / 3600
        print(f"{state}: {ours.operator}, {ours.configs} configurations, {hours:.2f} core-hours")
        print_two_points(ours, other.two_point if other else ())
        # The spatial terms of Wilson's action are this multiple of the insertion A1++, up to a constant.
        factor = -np.sqrt(1.5) * report.energies[0].action.beta / 3
        checks = {
            ("A1++", row.t1, row.t2): analysed(row.matrix_element / factor)
            for row in (other.three_point if other else ())
            if row.insertion == "spatial" and row.matrix_element is not None
        }
        for row in ours.three_point:
            check = checks.get((row.insertion, row.t1, row.t2))
            print_row(f"{row.insertion} {row.t1},{row.t2}", row, row.matrix_element, check)


def print_two_points(ours, others):
    print(
        "  C(t), unsubtracted, two-level, pull, share, energy, amplitude; relative error, and the plain one"
    )
    rows, checks = (
        [row for row in ours.two_point if row.correlator is not None],
        dict(enumerate(others)),
    )
    errors = {row.t: row.correlator.dvalue / row.correlator.value for row in rows}
    plain = {row.t: row.plain.dvalue / row.correlator.value for row in rows if row.plain is not None}
    for row in rows:
        more = (
            show(row.energy),
            show(row.amplitude),
            f"{errors[row.t]:.3f}",
            f"{plain.get(row.t, np.nan):.3f}",
        )
        print_row(
            f"t = {row.t}", row, row.correlator, checks[row.t].correlator if row.t in checks else None, *more
        )
    for row in others[2:-1]:
        print(f"  two-level at t = {row.t}: energy {show(row.energy)}, amplitude {show(row.amplitude)}")
    for name, own in ("projected", errors), ("plain", plain):
        times, logs = np.array(list(own)), np.log(list(own.values()))
        power, rate = (np.polyfit(x, logs, 1)[0] for x in (np.log(times), times))
        print(f"  {name} error: t^{power:.1f}, or {np.exp(rate):.2f} a slice, to t = {times[-1]}")


def print_row(name, row, value, check, *more):
    pull = "-"
    if value is not None and check is not None:
        pull = f"{(value.value - check.value) / np.hypot(value.dvalue, check.dvalue):+.1f}"
    cells = show(value), show(row.unsubtracted), show(check), pull, f"{row.largest_share:.1%}", *more
    print(f"  {name:9}", *(f"{cell:>13}" for cell in cells))


if __name__ == "__main__":
    {"scalar": scalar, "su3": su3}[sys.argv[1]](*sys.argv[2:])
