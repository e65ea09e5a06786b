"""Subtraction in whole runs of the free scalar field, whose ratios and levels are known."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import glueball
from glueball._interface.job import pilot_info
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.method import METHOD
from glueball._methods.ratios.output.remarks import ratio_remarks
from glueball._methods.ratios.samples import ratio_samples, ratio_sectors, stored_ratios
from glueball._report.as_json import report_json
from glueball._report.building import build_report
from glueball._runs.in_memory import run_in_memory
from glueball._runs.opening import stored_run
from glueball._runs.parsing import run_file_from
from tests.oracles.scalar import exact_ratio, particles_in

LATTICE = {"theory": "scalar", "mass": 1.0, "stiffness": 0.25, "L": 2, "thermalisation": 20}
# It holds a particle at rest and moving ones, whose share of the ratio at T = 4 is a quarter.
SECTOR = "A1+- p=any"


def sections(tiling, **ratios):
    return {
        "lattice": LATTICE | {"T": sum(tiling)},
        "ratios": {"sectors": SECTOR, "tiling": tiling, "walks": 24} | ratios,
    }


def assert_exact(run, precision):
    ratio = build_report([run]).ratios[0]
    exact = exact_ratio(run.parameters.theory, ratio.T, ratio_sectors(run)[0])
    assert abs(ratio.ratio.value - exact) < 4 * ratio.ratio.dvalue < 4 * precision * exact
    return ratio


@pytest.fixture(scope="module")
def two_slabs(simulate):
    return simulate(sections([2, 2]), 1024)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tiling", "precision"),
    [([2, 2], 0.06), ([2, 2, 2], 0.07), ([2, 2, 2, 2], 0.12), ([3, 2], 0.06)],
    ids=str,
)
def test_subtraction_is_exact_and_beats_the_plain_product(simulate, tiling, precision):
    ratio = assert_exact(simulate(sections(tiling), 1024), precision)
    subtracted, plain = ratio.subtraction.ratio, ratio.plain
    assert subtracted.dvalue / subtracted.value < 0.8 * plain.dvalue / plain.value


@pytest.mark.slow
def test_unequal_slabs_are_exact_without_subtraction(simulate):
    ratio = assert_exact(simulate(sections([3, 2], subtract=False), 2048), 0.12)
    assert ratio.subtraction is None


@pytest.mark.slow
def test_a_poor_operator_moves_the_ratio_into_the_remainder(two_slabs):
    pilot = two_slabs.folder.records["ratios-T4-pilot"][0]
    tuning = RatioJob.tuning_of(pilot)
    (source,) = tuning.subtraction.sources
    state = replace(source.state, vector=source.state.vector[::-1], energy=source.state.energy + 0.3)
    plan = replace(tuning.subtraction, sources=(replace(source, state=state),))
    spoiled = replace(pilot, info=pilot.info | pilot_info(replace(tuning, subtraction=plan)))
    ratio = assert_exact(stored_run(run_in_memory(sections([2, 2]), 1024, 1, [spoiled])), 0.08)
    assert ratio.is_subtracted
    assert ratio.remainder.value > 0.5 * ratio.ratio.value


@pytest.mark.slow
def test_the_bounds_hold_the_true_levels(two_slabs):
    energies, counts = particles_in(two_slabs.parameters.theory, ratio_sectors(two_slabs)[0])
    lowest, second, *_ = energies[counts > 0]
    found = report_json(build_report([two_slabs]))["ratios"][0]["subtraction"]
    above, below = found["energy_above"], found["energy_below"]
    assert lowest - 0.2 < above["value"] < lowest
    assert abs(below["value"] - lowest) < 4 * below["error"] < 0.1
    assert lowest < found["others_above"] < second


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "reason"), [("interaction", "it neglects up to"), ("known", "but the plain estimate is")]
)
def test_a_doubtful_subtraction_gives_way_to_the_plain_estimate(two_slabs, part, reason):
    run = deepcopy(two_slabs)
    (expansion,) = stored_ratios(run)[4].expansions.values()
    getattr(expansion, part)[:] += 3 * expansion.known.mean()
    report = build_report([run])
    ratio = report_json(report)["ratios"][0]
    assert not ratio["subtraction"]["used"]
    assert ratio["value"] == pytest.approx(ratio["plain"]["value"])
    assert any("subtraction is not used" in warning and reason in warning for warning in report.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("share", "shown"), [(0.00301, "0.0031"), (0.123, "0.13")])
def test_the_neglected_share_of_the_error_is_rounded_up(two_slabs, share, shown):
    report = build_report([two_slabs])
    ratio = report.ratios[0]
    part = replace(ratio.subtraction, neglected=share * ratio.ratio.dvalue)
    remarks = ratio_remarks(report._study, [replace(ratio, subtraction=part)], [], [])
    assert f"neglect an estimated {shown} of their error" in remarks[-1]


def test_the_progress_line_has_an_estimate_before_the_first_configuration():
    run = stored_run(run_in_memory(sections([2, 2]), 0, 1))
    energies, _ = particles_in(run.parameters.theory, ratio_sectors(run)[0])
    *_, estimate = METHOD.glance(run).partition("rough estimate for A1+- p=any is E = ")
    assert float(estimate) == pytest.approx(energies[0], abs=0.15)


def test_thin_slabs_are_not_subtracted_unless_asked(simulate):
    light = {"lattice": LATTICE | {"L": 2, "T": 4, "mass": 0.3}}
    for subtract in (None, True):
        ratios = {"sectors": "A1+-", "slabs": 1, "walks": 2, "subtract": subtract}
        samples = stored_ratios(simulate(light | {"ratios": ratios}, 8))[4]
        assert bool(samples.expansions) == bool(subtract)


@pytest.mark.slow
def test_the_known_part_is_independent_of_the_annealed_lattices(two_slabs):
    """Their product is unbiased only then."""
    samples, sector = stored_ratios(two_slabs)[4], ratio_sectors(two_slabs)[0]
    assert abs(np.corrcoef(samples.expansion(sector).known, samples.plain(sector))[0, 1]) < 0.25


@pytest.mark.parametrize(
    ("sector", "reason"),
    [
        ("A1++", "it holds the vacuum"),
        ("p=1,0,0 C=+ | p=0,1,0 C=-", "it is a union or a complement"),
        ("A1-+", "no short loop"),
    ],
)
def test_a_sector_without_an_operator_cannot_be_subtracted(sector, reason):
    file = {"lattice": {"beta": 5.7, "L": 2, "T": 4}, "ratios": {"sectors": sector, "subtract": True}}
    with pytest.raises(glueball.GlueballError, match=f"has no operator to subtract: {reason}"):
        run_file_from(file)


@pytest.fixture(scope="module")
def unequal_slabs(simulate):
    return simulate(sections([3, 2]), 768)


@pytest.mark.slow
@given(data=st.data())
def test_missing_units_leave_the_other_configurations_as_they_are(unequal_slabs, data):
    folder, job = deepcopy(unequal_slabs.folder), "ratios-T5"
    whole, sector = ratio_samples(folder, 5), ratio_sectors(unequal_slabs)[0]
    for unit in data.draw(st.sets(st.sampled_from(sorted(folder.records[job])), min_size=1, max_size=2)):
        del folder.records[job][unit]
    rest = ratio_samples(folder, 5)
    assert len(rest.configs) < len(whole.configs)
    assert rest.plain(sector) == pytest.approx(whole.plain(sector)[rest.configs])
    assert rest.expansion(sector).remainder == pytest.approx(whole.expansion(sector).remainder[rest.configs])
