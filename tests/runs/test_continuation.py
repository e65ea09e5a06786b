import shutil
import tomllib
from pathlib import Path

import pytest

import glueball
from glueball import GlueballError
from glueball._methods.ratios.settings import Ratios
from glueball._runs.opening import open_runs
from glueball._runs.parsing import run_file_from

LATTICE = {"theory": "scalar", "mass": 1.0, "L": 2}
RATIOS = {"sectors": ["A1+-"], "walks": 2, "subtract": False}
VARIATIONAL = {"sectors": ["0++"], "measurements": 2}


def sections(T, tiling, **others):
    return {"lattice": LATTICE | {"T": T}, "ratios": RATIOS | {"tiling": tiling}, **others}


def run(file, out, seed=1):
    glueball.run(file, out, configs=10, workers=1, seed=seed)


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    out = tmp_path_factory.mktemp("started")
    run(sections(4, [2, 2], variational=VARIATIONAL), out)
    return out


@pytest.fixture
def folder(started, tmp_path):
    return shutil.copytree(started, tmp_path / "my run")


@pytest.mark.slow
def test_an_added_time_extent_and_method_give_the_samples_of_a_run_that_always_had_them(
    tmp_path, stored_bits
):
    whole = sections([5, 4], [[3, 2], [2, 2]], variational=VARIATIONAL)
    run(whole, tmp_path / "at once")
    run(sections(4, [2, 2]), tmp_path / "grown")
    run(whole, tmp_path / "grown")
    assert stored_bits(tmp_path / "grown") == stored_bits(tmp_path / "at once")
    report = glueball.report(tmp_path / "grown")
    assert {ratio.T for ratio in report.ratios} == {4, 5} and report.levels
    with pytest.raises(GlueballError, match=r"write T = \[4, 5\]"):
        run(sections(4, [2, 2], variational=VARIATIONAL), tmp_path / "grown")


@pytest.mark.slow
def test_the_standard_method_keeps_its_lattice_when_a_longer_one_is_added(folder, stored_bits):
    before = stored_bits(folder)
    for own in ({}, {}, {"T": 4}):
        run(sections([4, 5], [[2, 2], [3, 2]], variational=VARIATIONAL | own), folder)
    after = stored_bits(folder)
    assert {job for job, *_ in after} == {"ratios-T4", "ratios-T5", "variational-T4"}
    assert before.items() <= after.items()
    assert open_runs([folder])[0].parameters.variational.T == 4


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (sections(5, [3, 2], variational=VARIATIONAL), r"write T = \[4, 5\] to go on here"),
        (sections([4, 5], [[4], [3, 2]], variational=VARIATIONAL), r"\[ratios\] tiling = \[\[2, 2\]\]"),
        (sections(4, [2, 2]), r"holds a \[variational\] run"),
        (sections(4, [2, 2], variational=VARIATIONAL | {"T": 6}), r"\[variational\] T unset"),
        (
            sections(4, [2, 2], variational=VARIATIONAL | {"sectors": ["0++", "2++"]}),
            r"Run sectors = \['E\+\+', 'T2\+\+'\] with --out NEW; `glueball report '.*my run' NEW`",
        ),
    ],
)
def test_what_would_alter_the_stored_samples_is_refused_with_a_way_forward(folder, file, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(GlueballError, match=message):
        run(file, folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("seed", [1, 2])
def test_a_further_sector_in_a_folder_of_its_own_joins_the_report(started, tmp_path, seed):
    run({"lattice": LATTICE | {"T": 4}, "ratios": RATIOS | {"sectors": "C=-", "slabs": 2}}, tmp_path, seed)
    assert {"A1+-", "C=-"} <= {ratio.sector for ratio in glueball.report(started, tmp_path).ratios}


@pytest.mark.slow
@pytest.mark.parametrize(("stored", "estimator"), [("format-2", "annealing"), ("format-4", "hopping")])
def test_a_folder_keeps_the_estimator_and_the_counts_that_the_run_file_drops(tmp_path, stored, estimator):
    stored = Path(__file__).parents[1] / "fixtures" / stored
    folder, file = (
        shutil.copytree(stored / "run", tmp_path / "run"),
        tomllib.loads((stored / "run.toml").read_text()),
    )
    (before,), configs = open_runs([folder]), glueball.report(folder).ratios[0].configs + 1
    file["ratios"] = {key: value for key, value in file["ratios"].items() if key not in Ratios.tuned_keys}
    glueball.run(file, folder, configs=configs, workers=1)
    ratio = glueball.report(folder).ratios[0]
    assert (ratio.estimator, ratio.configs) == (estimator, configs)
    assert open_runs([folder])[0].parameters == before.parameters


def test_a_folder_keeps_the_counts_of_its_inner_level(tmp_path):
    counts = {"slabs": [1, 2], "inner_samples": [2], "inner_sweeps": 3, "differences": True}
    for ratios in RATIOS | counts, RATIOS:
        run({"lattice": LATTICE | {"T": 4}, "ratios": ratios}, tmp_path)
    kept = open_runs([tmp_path])[0].parameters.required(Ratios)
    assert {key: getattr(kept, key) for key in counts} == counts


def test_kept_slabs_must_fit_a_further_lattice(folder):
    with pytest.raises(GlueballError, match=r"keeps the settings that it began with.*one tiling for each T"):
        run({"lattice": LATTICE | {"T": [4, 5]}, "ratios": RATIOS, "variational": VARIATIONAL}, folder)


def test_a_method_that_rides_on_the_samples_cannot_join_later(tmp_path):
    file = {"lattice": LATTICE | {"T": 4}, "ratios": RATIOS | {"slabs": 2}}
    run(file, tmp_path)
    with pytest.raises(GlueballError, match=r"without \[correlators\].*another --out"):
        run(file | {"correlators": {}}, tmp_path)


@pytest.mark.slow
def test_a_folder_of_the_first_format_takes_a_further_lattice(tmp_path):
    stored = Path(__file__).parents[1] / "fixtures" / "format-1"
    folder = shutil.copytree(stored / "run", tmp_path / "run")
    file, before = tomllib.loads((stored / "run.toml").read_text()), glueball.report(folder).ratios
    times = run_file_from(file).lattice.T
    file["lattice"]["T"] = [2, *times]
    glueball.run(file, folder, configs=8, workers=1)
    after = glueball.report(folder).ratios
    assert {ratio.T for ratio in after} == {2, *times}
    assert [r.ratio.value for r in after if r.T > 2] == [r.ratio.value for r in before]


@pytest.mark.parametrize("method", ["ratios", "variational", "census"])
def test_every_method_takes_spins_and_all(method):
    def read(sectors):
        return getattr(
            run_file_from({"lattice": {"beta": 5.7, "L": 4, "T": 8}, method: {"sectors": sectors}}), method
        )

    assert read(["0++", "2++"]).sectors == ["A1++", "E++", "T2++"]
    assert len(read("all").sectors) == 20
