import json
from pathlib import Path

import numpy as np
import pytest
from pyerrors import pseudo_Obs

import glueball
from glueball._methods.correlators.analysis import Correlator, three_point, two_points
from glueball._methods.correlators.tables import answer_tables, correlator_tables
from glueball._methods.ratios.samples import stored_ratios
from glueball._methods.ratios.units import PassengerTuning
from glueball._report.as_json import report_json
from glueball._runs.opening import open_runs
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from tests.oracles.wick import ExactCorrelators, mode_forms

STUDIES = Path(__file__).parents[3] / "studies"
SCALAR = {
    "lattice": {"theory": "scalar", "L": 2, "T": 6, "mass": 1.3, "stiffness": 0.03, "thermalisation": 15},
    "ratios": {"sectors": ["p=1,0,0 C=-"], "slabs": [2], "walks": 24},
    "correlators": {"sub_averages": 3, "insertions": ["A1++", "E++"]},
}


@pytest.fixture(scope="module")
def replicas(tmp_path_factory):
    folders = [tmp_path_factory.mktemp("run") for _ in range(2)]
    for seed, folder in enumerate(folders):
        glueball.run(SCALAR, folder, configs=2500, workers=1, seed=seed)
    return glueball.report(*folders)


@pytest.mark.slow
def test_a_run_gives_the_exact_correlators_and_matrix_elements(replicas):
    parameters = run_file_from(SCALAR)
    theory, (correlator,) = parameters.theory, replicas.correlators
    (plan,) = parameters.correlators.plans(parameters, 3)
    exact, source = ExactCorrelators(theory, 6, plan.channel.vacuum), mode_forms(theory, plan.source.measure)
    two, row = [exact.two_point(source, t) for t in range(5)], correlator.two_point[2]
    energy = np.arccosh(1 + (1.3**2 + 4 * 0.03) / 2)
    pairs = [
        (row.plain, np.cosh(energy) / np.sinh(3 * energy) / (2 * np.sinh(energy)), 0.03),
        (row.projected, two[2], 0.03),
        (row.amplitude, two[2] ** 1.5 / two[3], 0.04),
    ]
    for insertion, result in zip(plan.insertions, correlator.three_point, strict=True):
        three = exact.three_point(
            source, mode_forms(theory, insertion.probe.measure), insertion.coupling, 2, 2
        )
        pairs += [(result.projected, three, 0.12), (result.matrix_element, three / two[4], 0.12)]
    assert correlator.configs == 5000
    for measured, expected, precision in pairs:
        assert measured.dvalue < precision * abs(expected)
        assert measured.value == pytest.approx(expected, abs=4 * measured.dvalue)


@pytest.mark.slow
@pytest.mark.parametrize("sector", ["p=1,0,0 C=-", "E+- p=any"])
def test_hops_on_unequal_slabs_give_them_too_and_subtraction_lowers_the_errors(sector, tmp_path):
    lattice = SCALAR["lattice"] | {"T": 8, "mass": 1.0, "stiffness": 0.1}
    ratios = {"sectors": sector, "estimator": "hopping", "tiling": [3, 2, 3], "walks": 24}
    glueball.run(
        file := SCALAR | {"lattice": lattice, "ratios": ratios}, tmp_path, configs=1024, workers=1, seed=1
    )
    parameters, (correlator,) = run_file_from(file), glueball.report(tmp_path).correlators
    theory, (plan,) = parameters.theory, parameters.correlators.plans(parameters, 3)
    exact, source = ExactCorrelators(theory, 8, plan.channel.vacuum), mode_forms(theory, plan.source.measure)
    pairs = [
        (row.correlator, row.unsubtracted, exact.two_point(source, row.t), 0.08)
        for row in correlator.two_point[2:6]
    ]
    rows = [row for row in correlator.three_point if (row.t1, row.t2) == (2, 3)]
    for insertion, row in zip(plan.insertions, rows, strict=True):
        three = exact.three_point(
            source, mode_forms(theory, insertion.probe.measure), insertion.coupling, 2, 3
        )
        pairs.append((row.matrix_element, row.unsubtracted, three / exact.two_point(source, 5), 0.17))
    assert correlator.tiling == (3, 2, 3)
    for subtracted, plain, expected, precision in pairs:
        assert subtracted.dvalue < min(plain.dvalue, precision * abs(expected))
        assert all(one.value == pytest.approx(expected, abs=4 * one.dvalue) for one in (subtracted, plain))


@pytest.mark.slow
def test_subtraction_is_dropped_where_the_back_of_the_lattice_is_too_short_for_it(tmp_path):
    lattice = SCALAR["lattice"] | {"T": 4, "mass": 0.5}
    ratios = {"sectors": "p=0,0,0 C=-", "slabs": [2], "estimator": "annealing", "subtract": True}
    glueball.run(
        {"lattice": lattice, "ratios": ratios, "correlators": {}}, tmp_path, configs=512, workers=1, seed=1
    )
    row = glueball.report(tmp_path).correlators[0].two_point[2]
    assert row.correlator is not None and row.unsubtracted is None
    assert any("subtraction is not used" in doubt for doubt in row.doubts)


@pytest.mark.slow
@pytest.mark.parametrize(("insertions", "slabs"), [(None, 2), (["A1++"], 3)])
def test_the_pilot_leaves_enough_slabs_where_the_ratios_alone_would_take_one(insertions, slabs):
    file = {"lattice": SCALAR["lattice"] | {"mass": 0.3}, "ratios": {"sectors": "p=0,0,0 C=-"}}
    alone, carrying = (
        jobs_of(run_file_from(file | extra), 1)[0].pilot()
        for extra in ({}, {"correlators": {"insertions": insertions}})
    )
    assert (len(alone.levels.outermost), len(carrying.levels.outermost)) == (1, slabs)
    assert carrying.estimator == "hopping"


def test_a_folder_of_an_earlier_format_goes_on_without_subtraction():
    (samples,) = stored_ratios(open_runs([STUDIES / "samples" / "correlators"])[0]).values()
    assert samples.tuning.passenger == PassengerTuning(sub_averages=16, subtracted=False)


@pytest.mark.slow
def test_json_and_tables_hold_the_results(replicas):
    (entry,) = json.loads(json.dumps(report_json(replicas), allow_nan=False))["correlators"]
    assert entry["sector"] == "p=1,0,0 C=-"
    assert entry["two_point"][1]["projected"] is None
    assert (
        entry["three_point"][1]["matrix_element"]["value"]
        == replicas.correlators[0].three_point[1].matrix_element.value
    )
    assert sum("-point function" in table.title for table in replicas.details.tables) == 2


@pytest.mark.slow
def test_correlators_leave_the_ratios_alone_and_take_the_top_level_slabs(tmp_path):
    without = {
        "lattice": SCALAR["lattice"] | {"T": 8},
        "ratios": SCALAR["ratios"] | {"slabs": [2, 4], "inner_samples": [2], "guide": False},
    }
    with_them = without | {"correlators": {"sub_averages": 2}}
    for name, run_file in ("with", with_them), ("without", without):
        glueball.run(run_file, tmp_path / name, configs=6, workers=1, seed=1)
    first, second = (stored_ratios(open_runs([tmp_path / name])[0])[8].slabs for name in ("with", "without"))
    assert all(np.array_equal(first[channel], second[channel]) for channel in second)
    (correlator,) = glueball.report(tmp_path / "with").correlators
    assert [row.t for row in correlator.two_point if row.projected is not None] == [4, 5, 6, 7]
    with pytest.raises(glueball.GlueballError, match=r"\[correlators\]"):
        glueball.run(with_them, tmp_path / "without", configs=6, workers=1)


def test_shorter_lattices_leave_out_what_does_not_fit():
    parameters = run_file_from(SCALAR | {"lattice": SCALAR["lattice"] | {"T": [2, 4, 6]}})
    counts = [
        [len(plan.insertions) for plan in parameters.correlators.plans(parameters, n)] for n in (1, 2, 3)
    ]
    assert counts == [[], [0], [2]]


@pytest.mark.parametrize(("first", "shown"), [(2, "4"), (5, "5")])
def test_the_first_screen_keeps_away_from_the_back_of_the_lattice(first, shown):
    rows = two_points([None] * first + [pseudo_Obs(0.5**t, 0.01 * 0.5**t, "a") for t in range(first, 8)])
    result = Correlator("ratio", 4, 8, "E++", "plaquette", 2, 100, 100, rows, (), None)
    (table,) = answer_tables([result], "", None)
    assert table.rows[0][1] == shown


def test_an_unresolved_correlator_gives_no_matrix_element():
    noise, signal = pseudo_Obs(-0.01, 0.02, "a"), pseudo_Obs(0.5, 0.02, "a")
    rows = two_points([None, signal, signal / 2, noise])
    assert [row.amplitude is None for row in rows] == [True, False, True, True]
    assert rows[1].amplitude.value == pytest.approx(1)
    assert three_point("A1++", "plaquette", 2, signal, noise).matrix_element is None


@pytest.mark.parametrize(
    ("T", "sectors", "correlators", "message"),
    [
        (2, ["E++"], {}, "two-point functions need T to hold 2"),
        (4, ["E++"], {"insertions": "A1++"}, "three-point functions need T to hold 3"),
        (6, ["E++"], {"sectors": "T2++"}, "not among the"),
        (6, ["A1++"], {}, "holds the vacuum"),
        (6, ["E++ | T2++"], {}, "union"),
        (6, ["T2++"], {"loops": "+x+y-x-y"}, "none of the loops gives an operator"),
        (6, ["E++"], {"insertions": "T2++"}, "E × T2 does not hold E"),
        (6, ["T1++"], {"insertions": "T1++"}, "time reversal"),
        (6, ["E++"], {"insertions": "A1-+"}, "even under P and C"),
        (6, None, {}, r"from a \[ratios\] section"),
    ],
)
def test_what_cannot_be_measured_is_refused_with_the_run_file(T, sectors, correlators, message):
    ratios = sectors and {"sectors": sectors, "slabs": [2]}
    with pytest.raises(glueball.GlueballError, match=rf"^\[correlators\] .*{message}"):
        run_file_from(
            {"lattice": {"beta": 5.5, "L": 4, "T": T}, "ratios": ratios, "correlators": correlators}
        )


def test_an_insertion_goes_to_the_sectors_that_allow_it():
    parameters = run_file_from(
        {
            "lattice": {"beta": 5.5, "L": 4, "T": 6},
            "ratios": {"sectors": ["A1++", "E++", "T2++"], "slabs": [2]},
            "correlators": {"insertions": ["E++", "T2++"]},
        }
    )
    found = {
        plan.name: [insertion.name for insertion in plan.insertions]
        for plan in parameters.correlators.plans(parameters, 3)
    }
    assert found == {"E++": ["E++"], "T2++": ["E++", "T2++"]}


@pytest.mark.slow
def test_a_doubt_on_the_ratios_samples_is_one_on_their_correlators(tmp_path):
    glueball.run(SCALAR, tmp_path, configs=16, workers=1, seed=1)
    report = glueball.report(tmp_path)
    (few,) = (warning for warning in report.warnings if warning.startswith("too few configurations"))
    (entry,) = report_json(report)["correlators"]
    assert all(few in row["doubts"] for row in (entry, *entry["two_point"], *entry["three_point"]))
    table = next(correlator_tables(report.correlators, "<G||J||G>", ""))
    assert all(cell.endswith("?") for cell in table.rows[2][1:3]) and "too few" in table.doubts[0]
