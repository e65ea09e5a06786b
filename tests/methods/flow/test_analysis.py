"""Made-up histories, whose t0, ⟨Q²⟩ and autocorrelation time are known."""

from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from glueball._interface.job import pilot_info, pilot_name
from glueball._interface.stored import Study
from glueball._methods.flow.analysis import analyse_flow
from glueball._methods.flow.job import TILT
from glueball._methods.flow.pilot import FlowTuning
from glueball._report.as_json import report_json
from glueball._report.building import build_report
from glueball._report.export.observables import all_observables
from glueball._runs.manifest import new_manifest
from glueball._runs.opening import stored_run
from glueball._runs.parsing import run_file_from
from glueball._sampling.flowing import halved, intervals_to, times_of
from glueball._sampling.t0 import reference_energy
from glueball._statistics.notation import show
from glueball._store.reader import RunFolder
from glueball._store.records import Record

T0, SWEEPS, XI = 2.0, 10, 2.5


def memory_of(rho, shape, rng):
    """Stationary chains of unit variance, with τ_int = (1 + rho) / (1 - rho) / 2."""
    noise = rng.normal(size=shape)
    noise[:, 1:] *= np.sqrt(1 - rho**2)
    return lfilter([1], [1, -rho], noise)


def made_up(seed, chains=200, rho=0.5, *, size=2.0, step=0.125, end=2.5, offset=0.0, hot=0.0, L=16):
    rng, intervals = np.random.default_rng(seed), intervals_to(end, step)
    heights = 1 + 0.1 * memory_of(0.7, (chains, 20), rng)
    heights[1::2] += hot
    charges = size * memory_of(rho, (chains, 20), rng)

    def curves(times):
        energy = 0.3 * heights[..., None] * (times / T0) ** 0.8 / times**2
        return np.stack([energy, charges[..., None] * times / T0], axis=2)

    parameters = run_file_from({"lattice": {"beta": 5.9, "L": L, "T": L}, "flow": {"step": step}})
    folder, job = RunFolder(Path("memory"), new_manifest(parameters, seed)), f"flow-T{L}"
    pilot = pilot_info(FlowTuning(T0, 0.2, end, 150, SWEEPS, chains=2, files=16))
    folder.add(Record(pilot_name(job), 0, {}, 0.0, pilot))
    times = {"times": times_of(intervals), "halved times": times_of(halved(intervals))}
    flowed, finer = map(curves, times.values())
    for unit in range(chains // 2):
        arrays = {
            "flowed": flowed[2 * unit : 2 * unit + 2],
            "halved": finer[2 * unit, -1] * [[1 + offset], [1]],
        }
        folder.add(Record(job, unit, arrays | times, 1.0, {"tuning_checksum": pilot["tuning_checksum"]}))
    return stored_run(folder)


def anisotropic(seed, weight, chains=40):
    """The parts of E are equal at the weight XI, and follow powers of it as they do on a real lattice."""
    rng, intervals = np.random.default_rng(seed), intervals_to(2.6, 0.125, weight)
    heights = 1 + 0.1 * rng.normal(size=(2, chains, 20, 1))

    def curves(times, weight):
        powers = np.reshape([0.1, 0.7], (2, 1, 1, 1))
        magnetic, electric = 0.15 * heights * (weight / XI) ** powers * (times / T0) ** 0.8 / times**2
        return np.stack(
            [magnetic + electric, 2 * (-1) ** np.arange(20)[:, None] + 0 * electric, magnetic], axis=2
        )

    parameters = run_file_from({"lattice": {"beta": 5.9, "xi": 2, "L": 16, "T": 40}, "flow": {}})
    folder = RunFolder(Path("memory"), new_manifest(parameters, seed))
    pilot = pilot_info(FlowTuning(T0, 0.2, 2.6, 150, SWEEPS, chains=chains // 2, files=16, xi=weight))
    folder.add(Record(pilot_name("flow-T40"), 0, {}, 0.0, pilot))
    times, finer = times_of(intervals), times_of(halved(intervals))
    for unit, own in enumerate(np.split(np.arange(chains), 2)):
        arrays = {"flowed": curves(times, weight)[own], "times": times, "halved times": finer}
        arrays |= {
            "halved": curves(finer, weight)[own[0], -1],
            "tilted": curves(times, TILT * weight)[own[0], -1],
        }
        folder.add(Record("flow-T40", unit, arrays, 1.0, {"tuning_checksum": pilot["tuning_checksum"]}))
    return stored_run(folder)


@pytest.mark.slow
def test_the_anisotropy_and_t0_have_honest_errors_from_a_weight_that_is_off():
    results = [analyse_flow(Study((anisotropic(seed, 1.1 * XI),)))[0] for seed in range(40)]
    for name, exact in (("anisotropy", XI), ("t0", T0), ("susceptibility", T0**2 * 4 * XI / 16**3 / 40)):
        pulls = np.array([(getattr(r, name).value - exact) / getattr(r, name).dvalue for r in results])
        assert abs(pulls.mean()) < 0.45
        assert 0.75 < pulls.std() < 1.3


def test_folders_with_other_weights_combine_unless_one_is_far_off():
    report = build_report([anisotropic(1, 0.92 * XI), anisotropic(2, 1.1 * XI)])
    found = report_json(report)["flow"][0]["anisotropy"]
    assert abs(found["value"] - XI) < 3 * found["error"] < 0.05
    assert f"{show(report.flow[0].anisotropy)}" in str(report.details)
    assert not [warning for warning in report.warnings if "weight" in warning]
    assert any("far from its weight 3.12" in w for w in build_report([anisotropic(3, 1.25 * XI)]).warnings)
    lost = build_report([anisotropic(4, 0.6 * XI)])
    assert lost.flow[0].t0 is None


def test_the_reference_is_the_usual_one_and_follows_the_casimir():
    assert [reference_energy(n) for n in (2, 3, 4)] == pytest.approx([0.16875, 0.3, 0.421875])


def test_errors_are_honest_for_autocorrelated_chains():
    results = [build_report([made_up(seed, chains=60)]).flow[0] for seed in range(60)]
    for name, exact in (("t0", T0), ("q_squared", 4.0)):
        pulls = np.array([(getattr(r, name).value - exact) / getattr(r, name).dvalue for r in results])
        assert abs(pulls.mean()) < 0.45
        assert 0.75 < pulls.std() < 1.3  # 2.1 for t0, were the measurements taken as independent
    assert np.mean([r.mobility.tau.value for r in results]) == pytest.approx(1.5 * SWEEPS, rel=0.06)
    assert not any(r.mobility.frozen for r in results)


def test_folders_with_other_steps_and_ends_combine():
    report = build_report([made_up(1), made_up(2, step=0.1, end=3)])
    (result,) = report.flow
    assert result.configurations == 8000
    assert abs(result.t0.value - T0) < 3 * result.t0.dvalue < 0.025
    assert result.susceptibility.value == pytest.approx(T0**2 * 4 / 16**4, rel=0.1)
    assert report.warnings == ()


@pytest.mark.parametrize(
    ("fault", "warning"),
    [
        ({"rho": 0.999}, "frozen"),
        ({"rho": 0.93}, "its autocorrelation time is over"),
        ({"size": 0.05}, "never changes in most chains"),
        ({"size": 0.0}, "never changes in most chains"),
        ({"offset": 0.01}, "set [flow] step = 0.0625"),
        ({"hot": 0.1}, "poor thermalisation"),
        ({"end": 1.5}, "set a larger [flow] time"),
        ({"L": 9}, "t0 feels the box"),
        ({"chains": 10}, "too few chains (10)"),
    ],
)
def test_each_fault_gets_its_warning(fault, warning):
    (found,) = build_report([made_up(3, **fault)]).warnings
    assert warning in found


def test_the_step_error_is_what_the_halved_steps_imply():
    (result,) = build_report([made_up(4, offset=0.01)]).flow
    assert result.t0_step_error == pytest.approx(8 / 7 * 0.01 * T0 / 0.8, rel=0.03)


def test_the_sign_of_the_charge_is_stated_where_it_appears():
    report = build_report([made_up(5, chains=20)])
    assert "opposite to MILC's and GLU's" in " ".join(str(report.details).split())
    assert "MILC and GLU give −Q" in report.plot("topological charge").axes[0].get_ylabel()


def test_a_frozen_charge_marks_the_numbers_of_its_own_lattice():
    report = build_report([made_up(3, chains=20, size=0.05), made_up(4, chains=20, L=18)])
    assert [result.doubts for result in report.flow] == [report.warnings, ()]
    assert [entry["doubts"] for entry in report_json(report)["flow"]] == [list(report.warnings), []]
    assert [str(report.details).count(f"{show(result.q_squared)}?") for result in report.flow] == [2, 0]
    assert [len(axes.texts) for axes in report.plot("flow").axes] == [1, 0]
    tags = [tag for _, tag in all_observables(report)]
    assert all(("doubts" in tag) == (tag["L"] == 16) for tag in tags)
