import json

import numpy as np
import pytest

import glueball
from glueball._action import Wilson
from glueball._device import device
from glueball._methods.variational import tuning as workload
from glueball._methods.variational.job import VariationalJob
from glueball._methods.variational.samples import chain_numbers
from glueball._methods.variational.settings import Variational
from glueball._report.as_json import report_json
from glueball._report.export.observables import all_observables
from glueball._runs.parsing import load_request, load_run_file
from glueball._runs.runfile import jobs_of
from glueball._runs.schedule import Schedule
from glueball._theories.gauge.theory import YangMills

LATTICE = {"colours": 2, "beta": 2.2, "L": 6, "T": 6, "thermalisation": 40}
TINY = LATTICE | {"L": 4, "T": 4}
KEYS = {"sectors": ["A1+"], "sweeps": 3, "measurements": 25}
# The samples differ between processors, so the scalar glueball must be resolved whatever they are.
CONFIGS = 6400


def run(out, seed, configs=CONFIGS, lattice=LATTICE, **keys):
    glueball.run({"lattice": lattice, "variational": KEYS | keys}, out, configs=configs, seed=seed, workers=1)
    return out


@pytest.fixture(scope="module")
def blocked(tmp_path_factory):
    return run(tmp_path_factory.mktemp("blocked"), 1, blocking=True)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run(tmp_path_factory.mktemp("plain"), 2, sectors=["A1+", "p=0,0,0 e=1,0,0"])


@pytest.mark.slow
def test_blocking_measures_the_flux_loop_unasked_and_agrees_with_smearing(blocked, plain):
    reports = [glueball.report(folder) for folder in (blocked, plain)]
    levels = [next(level for level in report.levels if level.flux) for report in reports]
    for t, sigmas in ((0, 3), (1, 4)):
        loops = [level.effective[t] for level in levels]
        error = np.hypot(*(loop.dvalue for loop in loops))
        assert abs(loops[0].value - loops[1].value) < sigmas * error < 0.25
    first, second = (report.mean_plaquettes[0].plaquette for report in reports)
    assert first.value == pytest.approx(second.value, abs=0.002) and first.dvalue < 0.0005
    data = json.loads(json.dumps(report_json(reports[0])))
    assert data["string_tension"] and data["mean_plaquettes"][0]["value"] == first.value
    assert data["levels"][0]["blocking"] and 0 <= data["levels"][0]["pair_share"] < 1 / 3


@pytest.mark.slow
def test_folders_with_and_without_blocking_are_shown_apart(blocked, plain):
    report = glueball.report(blocked, plain)
    assert {level.blocking for level in report.levels} == {True, False}
    assert any("with and without blocking" in warning for warning in report.warnings)
    matrix = report.correlation_matrix("A1+")
    assert len(matrix.labels) == matrix.N and matrix.labels[-1].startswith("pair of lines")


@pytest.mark.slow
def test_mixed_folders_give_one_summary_in_either_order(blocked, plain):
    summaries = []
    for folders in ((blocked, plain), (plain, blocked)):
        report = glueball.report(*folders)
        summaries.append(sorted((row.sector, str(row.energy)) for row in report.energies))
        places = [(mass.sector, mass.state) for mass in report.scaled_masses]
        assert places and len(set(places)) == len(places)
        tags = [str(tag) for _, tag in all_observables(report)]
        assert len(set(tags)) == len(tags)
    assert len(summaries[0]) == 2 and summaries[0] == summaries[1]


def loop_samples(*folders):
    return next(level.samples for level in glueball.report(*folders).levels if level.flux)


@pytest.mark.slow
def test_the_unlisted_flux_loop_is_pooled_only_between_replicas(tmp_path):
    def short(name, seed, configs=1, **keys):
        return run(tmp_path / name, seed, configs, TINY, blocking=True, measurements=2, **keys)

    longest = short("longest", 1, 64, sectors=["E+"])
    assert loop_samples(longest, short("replica", 2)) == 32 + 16
    for other in (short("same seed", 1), short("other basis", 3, smearing=[1])):
        assert loop_samples(longest, other) == loop_samples(other, longest) == 32
    assert loop_samples(longest, short("lists it", 4, sectors=["p=0,0,0 e=1,0,0"], alpha=0.3)) == 16


@pytest.mark.slow
def test_gauge_files_count_once_for_the_flux_loop_and_the_plaquette(tmp_path):
    own = {"lattice": TINY, "variational": KEYS | {"measurements": 1}, "ensemble": {"save": "nersc"}}
    glueball.run(own, tmp_path / "own", configs=1, seed=3, workers=1)
    files = {"files": str(next((tmp_path / "own/configs").iterdir()) / "*.nersc")}
    folders = [tmp_path / "A1+", tmp_path / "E+"]
    for seed, folder in enumerate(folders):
        keys = {"sectors": [folder.name], "blocking": True}
        glueball.run(own | {"variational": keys, "ensemble": files}, folder, seed=seed, workers=1)
    assert loop_samples(*folders) == glueball.report(*folders).mean_plaquettes[0].plaquette.N == 16


@pytest.mark.parametrize("blocking", [False, True])
def test_a_sector_without_an_operator_is_named(tmp_path, blocking):
    run(tmp_path, 1, 1, TINY | {"L": 2}, sectors=["e=1,1,1 A2-"], measurements=1, blocking=blocking)
    assert "has no operator for e=1,1,1 A2-" in " ".join(str(glueball.report(tmp_path)).split())


@pytest.fixture
def small_units(simulate, monkeypatch):
    """Eight units of two chains, as on a large lattice."""
    monkeypatch.setattr(workload, "_SITES_AT_ONCE", 1)
    return simulate({"lattice": TINY, "variational": KEYS | {"blocking": True, "measurements": 1}}, 1)


def test_small_units_beside_ratios_still_give_an_error_bar(small_units):
    sections = small_units.parameters.model_dump(exclude_none=True) | {"ratios": {"sectors": ["A1-"]}}
    schedule = Schedule(jobs_of(load_run_file(sections)[0], 1), small_units.folder, 1)
    assert [task.index for task in iter(schedule.next_task, None) if task.pilot] == list(range(8, 16))


def test_chains_keep_their_numbers_when_a_unit_is_missing(small_units):
    del small_units.folder.records["variational-T4"][1]
    assert chain_numbers(small_units).tolist() == [0, 1, *range(4, 16)]


@pytest.mark.slow
def test_more_configurations_keep_the_earlier_ones(tmp_path, stored_bits):
    shorter, longer = (stored_bits(run(tmp_path / str(n), 1, n, blocking=True)) for n in (400, 401))
    assert shorter.items() < longer.items()


@pytest.mark.slow
def test_sub_averages_and_stored_configurations_work_with_blocking(tmp_path):
    keys = {"blocking": True, "measurements": 2, "sub_averages": 2, "sectors": ["A1+"], "sweeps": 2}
    own = {"lattice": LATTICE, "variational": keys, "ensemble": {"save": "nersc"}}
    glueball.run(own, tmp_path / "own", configs=1, seed=3, workers=1)
    files = str(next((tmp_path / "own/configs").iterdir()) / "*.nersc")
    glueball.run(own | {"ensemble": {"files": files}}, tmp_path / "files", workers=1)
    for name in ("own", "files"):
        level = glueball.report(tmp_path / name).levels[0]
        assert level.samples == 16 and level.blocking


@pytest.mark.parametrize(
    ("lattice", "keys", "expected"),
    [
        ({"L": 8}, {}, False),
        ({"L": 10}, {}, True),
        ({"L": 10}, {"smearing": [2]}, False),
        ({"L": 10}, {"blocking": False}, False),
        ({"L": [4], "beta": [5.7]}, {}, True),
    ],
)
def test_large_lattices_and_scans_block_by_default(lattice, keys, expected):
    sections = {"lattice": {"beta": 5.7, "T": 4} | lattice, "variational": {"sectors": "A1++"} | keys}
    (parameters,) = load_request(sections).runs
    assert bool(parameters.required(Variational).grade(parameters)) == expected


def test_the_scalar_field_cannot_block():
    lattice = {"theory": "scalar", "mass": 1, "L": 4, "T": 4}
    with pytest.raises(glueball.GlueballError, match="blocking needs gauge links"):
        load_request({"lattice": lattice, "variational": {"sectors": "A1+-", "blocking": True}})


def test_twenty_to_the_fourth_is_forecast_to_fit_in_a_gigabyte():
    sections = {"lattice": {"beta": 6.0625, "L": 20, "T": 20}, "variational": {"sectors": "A1++"}}
    assert VariationalJob(load_run_file(sections)[0], 20, 0).memory() < 0.8e9


def test_a_large_lattice_is_forecast_to_need_four_fields():
    sections = {"lattice": {"beta": 6.0625, "L": 32, "T": 32}, "variational": {"sectors": "A1++"}}
    job = VariationalJob(load_run_file(sections)[0], 32, 0)
    assert job.memory() < 4.5 * job.theory.field_bytes(32)


def test_resident_chains_do_not_depend_on_how_their_sweeps_are_split():
    theory = YangMills(Wilson(5.7), 4)
    ends = []
    for parts in ([7], [3, 0, 4]):
        rng = np.random.default_rng(0)
        fields = theory.start(np.array([True]), 4, rng)
        chains = device().chains(theory.action, fields)
        for sweeps in parts:
            chains.update(sweeps, rng)
            chains.store(fields)
        ends.append(fields)
    np.testing.assert_array_equal(*ends)
    assert 0.3 < theory.plaquette(ends[0])[0] < 0.6
