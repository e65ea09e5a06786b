"""What the pilot chooses where the run file leaves the estimator open."""

import json
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import glueball
from glueball import GlueballError
from glueball._action import Wilson
from glueball._interface.job import pilot_info
from glueball._methods.ratios import pilot
from glueball._methods.ratios.job import RatioJob
from glueball._methods.ratios.method import METHOD
from glueball._methods.ratios.sampling import pilot as trials
from glueball._methods.ratios.sampling import tuning as tuners
from glueball._methods.ratios.sampling.moves import choose_moves
from glueball._methods.ratios.sampling.pilot import WIDEST_MOVE_VARIANCE, LegStatistics
from glueball._report.building import build_report
from glueball._runs.parsing import load_run_file, run_file_from
from glueball._sampling import light_states
from glueball._sampling.light_states import LightState
from glueball._sampling.streams import Stream
from glueball._sampling.thermalise import Thermalisation
from glueball._store.records import Record
from glueball._theories.gauge.theory import YangMills

EXAMPLES = Path(__file__).parents[3] / "examples"
SMALL_BOX, MOVING = {"beta": 5.7, "L": 2, "T": 4}, "p=1,0,0 C=+"
# From C(1)/C(0), in the order of the theory's light channels.
ENERGIES = {4: (1.19, 1.92, 1.11, 1.85, 1.88), 8: (1.03, 1.29, 1.17, 1.85, 1.42)}


def tuned(sections, zeta=5000, move_variance=0.0, shift=0.0):
    """The pilot's choice, had it measured these."""
    parameters = load_run_file(sections)[0]
    job = RatioJob(parameters, parameters.lattice.T[0], 1)
    energies = zip(job.theory.light_channels, ENERGIES[parameters.lattice.L], strict=True)
    states = {channel: LightState(channel, energy + shift, (1.0,), 0.0) for channel, energy in energies}
    with (
        mock.patch.object(RatioJob, "thermalise", return_value=(Thermalisation(480, 480, True, {}), None)),
        mock.patch.object(pilot, "thermalised"),
        mock.patch.object(pilot, "look_until_sure", return_value=states),
        mock.patch.object(tuners, "try_legs", return_value=LegStatistics(zeta, 1.0, 1.15, move_variance)),
    ):
        return job, job.pilot()


@pytest.mark.slow
@settings(max_examples=5)
@given(st.floats(0.7, 1.4), st.floats(-0.2, 0.1), st.floats(-0.04, 0.04))
@pytest.mark.parametrize(
    ("name", "zeta", "estimator", "slabs"),
    [
        ("quickstart", 390, "annealing", (2, 2)),
        ("paper/A2", 5000, "hopping", (3, 2)),
        ("paper/A3", 5000, "hopping", (3, 3)),
        ("paper/A5", 5000, "hopping", (3, 3, 3, 3)),
    ],
)
def test_the_choice_holds_over_the_noise_of_the_pilot(name, zeta, estimator, slabs, scatter, spread, shift):
    tuning = tuned(EXAMPLES / f"{name}.toml", zeta * scatter, spread, shift)[1]
    assert (tuning.estimator, tuning.levels.innermost) == (estimator, slabs)


def test_the_singlets_get_slabs_in_which_no_chain_sticks():
    assert tuned(EXAMPLES / "paper" / "orthogonal.toml")[1].levels.innermost == (3, 3)


@pytest.mark.parametrize("path", [EXAMPLES / "quickstart.toml", *sorted(EXAMPLES.glob("paper/*.toml"))])
def test_the_examples_leave_every_count_to_the_pilot(path):
    for _, section in load_run_file(path)[0]:
        assert not section or section.model_fields_set.isdisjoint(section.tuned_keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"walks": 12},
        {"steps": 9000},
        {"move_steps": 9000},
        {"differences": True},
        {"indices": {"C": "sum"}},
        {"slabs": [3, 6]},
        {"guide": False},
    ],
)
def test_a_key_of_annealing_means_annealing(keys):
    _, tuning = tuned({"lattice": {"beta": 5.7, "L": 8, "T": 6}, "ratios": {"sectors": MOVING, **keys}})
    assert tuning.estimator == "annealing"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sector", "reference", "configs"), [("p=0,0,0 e=1,0,0", 0.0601, 96), ("p=0,0,0 C=+", 0.1025, 256)]
)
def test_slabs_too_thin_for_annealing_give_the_value_of_a_single_slab(simulate, sector, reference, configs):
    report = build_report(
        [simulate({"lattice": SMALL_BOX, "ratios": {"sectors": sector, "slabs": 2}}, configs)]
    )
    ratio = report.ratios[0]
    assert abs(ratio.ratio.value - reference) < 3 * ratio.ratio.dvalue < 0.3 * reference
    assert ratio.estimator == "hopping"
    assert not [warning for warning in report.warnings if "slabs" in warning or "hops" in warning]


@pytest.mark.parametrize(
    ("lattice", "keys", "others", "message"),
    [
        (SMALL_BOX, {"slabs": 1}, {}, r"hardly move.*slabs = \[2\]"),
        ({"beta": 5.7, "L": 8, "T": 6}, {"slabs": 2}, {}, r"hold a chain.*slabs = \[3\]"),
        ({"beta": 5.7, "L": 8, "T": 7}, {"tiling": [2, 3, 2]}, {}, r"hold a chain.*slabs = \[7\]"),
        ({"beta": 5.7, "L": 8, "T": 4}, {}, {"correlators": {}}, r"2 \+ 2 are too thin.*2 slabs: lengthen T"),
    ],
)
def test_slabs_on_which_no_estimator_is_safe_are_refused_before_any_sweep(
    tmp_path, monkeypatch, lattice, keys, others, message
):
    monkeypatch.delattr(YangMills, "update")
    file = {"lattice": lattice, "ratios": {"sectors": "p=0,0,0 e=1,0,0", **keys}, **others}
    with pytest.raises(GlueballError, match=message):
        glueball.run(file, tmp_path, configs=1, workers=1)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_further_lattice_that_is_refused_leaves_the_folder_as_it_was(tmp_path):
    def run(*tilings, configs):
        lattice = SMALL_BOX | {"T": list(map(sum, tilings)), "thermalisation": 20}
        ratios = {"sectors": "p=0,0,0 C=-", "tiling": list(tilings)}
        glueball.run({"lattice": lattice, "ratios": ratios}, tmp_path, configs=configs, workers=1, seed=1)

    run([2], configs=5)
    with pytest.raises(GlueballError, match="too thin"):
        run([2], [2, 1], configs=5)
    run([2], configs=6)
    assert [(ratio.T, ratio.configs) for ratio in glueball.report(tmp_path).ratios] == [(2, 6)] * 2


def test_a_very_long_lattice_has_a_tuning_that_can_be_stored():
    ratios = {"sectors": [MOVING, "E++"], "slabs": 400, "subtract": False}
    job, tuning = tuned({"lattice": {"beta": 5.5, "L": 4, "T": 400}, "ratios": ratios})
    stored = json.loads(json.dumps(pilot_info(tuning), allow_nan=False))
    assert job.tuning_of(Record("pilot", 0, {}, 0.0, stored)) == tuning
    assert job.prospects(tuning) == []


def test_one_unusual_slab_does_not_cost_the_second_stage(monkeypatch):
    job = RatioJob(run_file_from({"lattice": SMALL_BOX, "ratios": {"sectors": MOVING}}), 4, 1)
    (family,), rng, calls = job.families, np.random.default_rng(1), []

    def walk(theory, slabs, route, *_, **__):
        logs = rng.normal(0, 0.8, (len(slabs), len(route)))
        logs[:4, 1] += 4 * (not calls)
        calls.append(logs)
        return logs

    monkeypatch.setattr(trials, "walk", walk)
    monkeypatch.setattr(trials, "_NOMINAL_SECONDS", 0)
    fields = job.theory.start(np.zeros(16, bool), 4, rng)
    found = trials.try_legs(
        job.theory, family, fields, 2, choose_moves(family), Stream(1), align=True, cold=True
    )
    assert calls[0].reshape(-1, 4, 2)[..., 1].mean(axis=1).var() > 2 * WIDEST_MOVE_VARIANCE
    assert found.move_variance < WIDEST_MOVE_VARIANCE / 2


@pytest.mark.parametrize(("energy", "searches"), [(1.5, 1), (1.16, 4), (1.0, 8)])
def test_an_energy_near_a_threshold_is_measured_again(monkeypatch, energy, searches):
    channel = YangMills(Wilson(5.7), 2).light_channels[0]
    state = LightState(channel, energy, (1.0,), 0.0, 0.1)
    find = mock.Mock(return_value={channel: state})
    monkeypatch.setattr(light_states, "find_light_states", find)
    found = light_states.look_until_sure(None, None, [channel], None, lambda seen: seen[channel].energy > 1)
    assert find.call_count == searches
    assert found[channel] == replace(state, error=pytest.approx(0.1 / searches**0.5))


@pytest.mark.parametrize(("name", "scatter"), [("A3", 0.029 * 20**0.5), ("vacuum-T5", 0.027 * 320**0.5)])
def test_the_expected_error_is_near_that_of_the_stored_run(name, scatter):
    job, tuning = tuned(EXAMPLES.parent / "studies" / "paper" / "run-files" / f"{name}.toml")
    (prospect,) = job.prospects(tuning)
    assert 0.5 < (prospect.error / scatter) ** 2 < 2


def test_the_stored_run_of_the_plain_file_is_as_good_as_the_one_tuned_by_hand():
    plain, by_hand = (
        glueball.report(EXAMPLES.parent / "studies/paper" / name) for name in ("A3-default", "A3")
    )
    energy = plain.ratios[0].energy
    assert plain.ratios[0].estimator == "hopping"
    assert abs(energy.value - 1.25) < 0.03 and energy.dvalue < 0.03
    assert plain.core_seconds < 1.2 * by_hand.core_seconds


def test_a_lattice_on_the_transition_gets_no_forecast():
    job, tuning = tuned(EXAMPLES / "paper" / "vacuum-T4.toml")
    assert job.prospects(tuning) == []
    assert "cannot be forecast" in list(job.choices(tuning))[-1]
    assert tuning.expectations[0].variance is None


def test_sectors_that_can_give_no_energy_are_named_with_the_lines_to_write():
    ratios = {"sectors": ["A1++", "E++", MOVING, "p=0,0,0 e=1,0,0"]}
    scalar, tensor = METHOD.hopeless(
        run_file_from({"lattice": {"beta": 5.7, "L": 8, "T": 8}, "ratios": ratios})
    )
    assert f'[ratios] sectors = ["{MOVING}"]' in scalar and '[variational] sectors = ["A1++"]' in scalar
    assert '[variational] sectors = ["E++"]' in tensor
    assert not list(METHOD.hopeless(run_file_from({"lattice": SMALL_BOX, "ratios": {"sectors": "E++"}})))
