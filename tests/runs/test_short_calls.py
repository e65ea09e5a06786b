"""However a run is cut into calls, it gives the same samples and repeats next to no work."""

import itertools

import numpy as np
import pytest

import glueball
from glueball._device.cpu import ResidentChains
from glueball._interface import job as job_module
from glueball._interface.job import Task, perform
from glueball._methods.correlators.projected.sampling import measure_sources
from glueball._methods.variational import tuning as workload
from glueball._runs import call
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from glueball._runs.schedule import Schedule
from glueball._sampling import flowing, light_states, thermalise
from glueball._sampling.slabs import tiles
from glueball._sampling.sources import _block
from glueball._sampling.streams import Stream
from glueball._store import rounds
from glueball._store.folder import read_folder
from glueball._store.reader import RunFolder
from glueball._store.records import Record
from glueball._theories.gauge.theory import YangMills

SU2 = {"colours": 2, "beta": 1.5, "L": 2, "T": 4, "thermalisation": 130}
STANDARD = {"sectors": "A1+", "smearing": 0, "measurements": 3, "sweeps": 2}
CENSUS = {"sectors": "p=1,0,0", "calibration": "p=1,1,0", "slab": 2, "images": 24, "measurements": 2}
RUNS = {
    "variational": {"lattice": SU2, "variational": STANDARD | {"sub_averages": 3, "sweeps": 70}},
    "blocking": {
        "lattice": SU2 | {"colours": 3, "beta": 5.0},
        "variational": {"sectors": "A1++", "blocking": True, "measurements": 40, "sweeps": 3},
    },
    "series": {"lattice": SU2, "variational": STANDARD | {"series": True, "measurements": 6}},
    "blocked series": {
        "lattice": SU2,
        "variational": {"sectors": "A1+", "blocking": True, "series": True, "measurements": 40, "sweeps": 3},
    },
    "save": {"lattice": SU2 | {"thermalisation": 400}, "save": {"count": 20}},
    "census": {"lattice": SU2, "census": CENSUS | {"sweeps": 200, "settling": 4}},
    "flow": {"lattice": SU2, "flow": {"measurements": 3, "time": 1.0}},
    "matrix_elements": {
        "lattice": SU2 | {"T": 6},
        "matrix_elements": {"sectors": "A1+", "slab": 2, "smearing": 0, "sub_averages": 3, "measurements": 3},
    },
}
TWO_METHODS = {"lattice": SU2, "variational": STANDARD, "flow": {"measurements": 2, "time": 0.5}}


@pytest.fixture(autouse=True)
def _as_on_a_large_lattice(monkeypatch):
    monkeypatch.setattr(thermalise, "_STRETCH_SECONDS", 0)
    monkeypatch.setattr(flowing, "_STRETCH_SECONDS", 1e-9)
    monkeypatch.setattr(light_states, "_MOST_SLICES", 0)
    monkeypatch.setattr(rounds, "_WORK_PER_COPY", 0)
    monkeypatch.setattr(workload, "_SITES_AT_ONCE", 1)
    monkeypatch.setattr("os.fsync", lambda _: None)
    _block.cache_clear()
    yield
    _block.cache_clear()


@pytest.fixture
def sweeps(monkeypatch):
    """The length of every update so far."""
    made = []

    def count(owner, name, place):
        original = getattr(owner, name)

        def counted(*arguments, **options):
            made.append(arguments[place])
            return original(*arguments, **options)

        monkeypatch.setattr(owner, name, counted)

    count(YangMills, "update", 2)
    count(YangMills, "mean_pulls", 2)
    count(ResidentChains, "update", 1)
    return made


def bits(record):
    return record.info, {name: array.tobytes() for name, array in record.arrays.items()}


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_a_pilot_and_a_unit_that_are_stopped_again_and_again(name, tmp_path, cut_up, sweeps, monkeypatch):
    if name.startswith("block"):  # these measure many configurations together
        monkeypatch.setattr(workload, "_SITES_AT_ONCE", 2**17)
    (job,), pilot = jobs_of(run_file_from(RUNS[name]), 1, tmp_path), None
    for _ in ("pilot", "unit"):
        task, chances = Task(job, pilot, int(bool(pilot))), [0]
        sweeps.clear()
        whole = perform(task, lambda chances=chances: chances.append(sum(sweeps)))
        needed = sum(sweeps)
        assert np.diff([*chances, needed]).max() <= 100
        record, stops = cut_up(task, period=1 + len(chances) // 20)
        assert bits(record) == bits(whole)
        assert stops >= 5
        # Only the few sweeps before an inner loop are made again.
        assert 0 <= sum(sweeps) - 2 * needed <= 10 * stops
        pilot = whole


def test_the_sources_of_correlators_resume(tmp_path, sweeps):
    lattice = {"beta": 5.0, "L": 2, "T": 4}
    ratios = {"sectors": "p=1,0,0 C=+", "slabs": [2]}
    parameters = run_file_from({"lattice": lattice, "ratios": ratios, "correlators": {"sub_averages": 4}})
    (job,) = jobs_of(parameters, 1)
    (plan,), lattices = (
        parameters.correlators.plans(parameters, 2),
        tiles(job.configurations(5, 0, 2), [4], 4),
    )

    def sources():
        return measure_sources(job.theory, plan, job.families[0], lattices, (2, 2), 4, Stream(1).generator())

    sweeps.clear()
    whole = sources()
    for _ in range(3):
        with pytest.raises(rounds.Paused), rounds.Checkpoint(tmp_path, "job", 0, "", lambda: True).active():
            sources()
    with rounds.Checkpoint(tmp_path, "job", 0, "", lambda: True).active():
        np.testing.assert_equal(sources(), whole)
    assert len(sweeps) == 2 * 3


def test_a_checkpoint_serves_only_its_own_seed_parameters_tuning_and_code(monkeypatch):
    def origin(seed=1, tuning=2, **keys):
        (job,) = jobs_of(run_file_from({"lattice": SU2, "variational": STANDARD | keys}), seed)
        return Task(job, Record("pilot", 0, {}, 0.0, job_module.pilot_info({"sweeps": tuning}))).origin

    assert origin(share=0.5) == origin()
    origins, here = {origin(), origin(seed=2), origin(tuning=3), origin(alpha=0.1)}, job_module.provenance()
    for key in ("code_version", "instruction_set"):
        monkeypatch.setattr(job_module, "provenance", lambda key=key: here | {key: "another"})
        origins.add(origin())
    assert len(origins) == 6


def short_call(out, monkeypatch, chances):
    """Its time is up at that chance to stop. The clock counts those, and nothing else."""
    clock = itertools.count()
    now = [0]

    def pause_requested():
        now[0] = next(clock)
        return now[0] >= chances

    with monkeypatch.context() as patch:
        patch.setattr(call, "pause_requested", pause_requested)
        patch.setattr(call.StopFlag, "__call__", lambda _: now[0] >= chances)
        glueball.run(TWO_METHODS, out, configs=96, seed=1, workers=1)
    return now[0] >= chances


@pytest.mark.slow
def test_short_calls_end_with_the_samples_and_the_seconds_of_one(tmp_path, monkeypatch, stored_bits, sweeps):
    monkeypatch.setattr("time.process_time", lambda: float(sum(sweeps)))
    monkeypatch.setattr("glueball._runs.schedule.measured_pace", lambda *_: 1.0)
    glueball.run(TWO_METHODS, tmp_path / "long", configs=96, seed=1, workers=1)
    needed, out, calls = sum(sweeps), tmp_path / "short", 0
    _block.cache_clear()
    while short_call(out, monkeypatch, 4):
        calls += 1
        in_flight = rounds.seconds_in_flight(out)
        assert len(in_flight) == 1
        assert read_folder(out).core_seconds + sum(in_flight.values()) == sum(sweeps) - needed
    assert calls >= 10
    assert stored_bits(out) == stored_bits(tmp_path / "long")
    assert read_folder(tmp_path / "long").core_seconds == needed
    assert needed <= read_folder(out).core_seconds == sum(sweeps) - needed < needed / 0.9
    assert not (out / "in-flight").exists()


def test_the_core_hours_pause_a_long_pilot_and_a_long_unit(tmp_path, monkeypatch, sweeps):
    monkeypatch.setattr("time.process_time", lambda: float(sum(sweeps)))
    monkeypatch.setattr("glueball._runs.schedule.measured_pace", lambda *_: 1.0)
    sections = {"lattice": SU2, "variational": STANDARD | {"measurements": 2000}}
    for budget, job in ((70, "variational-T4-pilot"), (70, "variational-T4-pilot"), (900, "variational-T4")):
        glueball.run(sections, tmp_path, core_hours=budget / 3600, seed=1, workers=1)
        assert budget <= sum(sweeps) <= budget + 5
        assert list(rounds.seconds_in_flight(tmp_path)) == [(job, 0)]


def test_paused_units_go_first_and_stored_ones_are_not_resumed(tmp_path):
    standard, flow = jobs = jobs_of(run_file_from(TWO_METHODS), 1)
    folder = RunFolder(tmp_path, {})
    for job in jobs:
        folder.add(pilot := perform(Task(job)))
    folder.add(perform(Task(flow, pilot, 0)))
    paused = {(flow.name, 0): 1.0, (flow.name, 2): 2.0, (pilot.job, 0): 4.0}
    schedule = Schedule(jobs, folder, 48, paused)
    assert schedule.paused == {(flow.name, 2): 2.0}
    order = [(task.job, task.index) for task in iter(schedule.next_task, None)]
    assert order[:2] == [(flow, 2), (standard, 0)]
    assert len(set(map(str, order))) == len(order)
