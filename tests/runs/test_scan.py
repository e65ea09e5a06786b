"""Scans: lists in a run file, and the folder that holds a run for each lattice."""

import json
import re
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import glueball
from glueball import GlueballError
from glueball._methods.variational.settings import Variational
from glueball._runs.manifest import stored_parameters
from glueball._runs.parsing import load_request
from glueball._store.lock import lock_folder
from glueball._store.reader import read_folder

STANDARD = {"sectors": "A1++", "smearing": 0, "measurements": 2, "sweeps": 1}
COARSE, FINE = "beta5.7-L2-T4", "beta5.9-L2-T2"


def scan(beta=(5.7, 5.9), L=2, T=(4, 2), **sections):
    return {
        "lattice": {"beta": beta, "L": L, "T": T, "thermalisation": 4},
        "variational": STANDARD,
    } | sections


def run(sections, out, configs=64, seed=1, workers=1):
    glueball.run(sections, out, configs=configs, seed=seed, workers=workers)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    run(scan(), out := tmp_path_factory.mktemp("scan") / "scan")
    return out


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


@given(st.lists(st.tuples(st.floats(5, 7), st.integers(2, 9), st.integers(2, 9)), min_size=1, unique=True))
def test_the_lists_go_together_entry_by_entry(lattices):
    beta, L, T = zip(*lattices, strict=True)
    request = load_request(scan(beta, L, T, variational=STANDARD | {"sweeps": L, "smearing": [0, 2]}))
    assert [(run.lattice.beta, run.lattice.L, *run.lattice.T) for run in request.runs] == lattices
    assert [(run.variational.sweeps, run.variational.smearing) for run in request.runs] == [
        (size, [0, 2]) for size in L
    ]


def test_python_may_give_arrays_and_ranges():
    assert load_request(scan(np.array([5.7, 5.9]), T=range(4, 0, -2))) == load_request(scan())


def test_a_list_may_hold_fortran_s_numbers_but_needs_commas(tmp_path):
    def betas(text):
        (file := tmp_path / "scan.toml").write_text(
            f"[lattice]\nbeta = {text}\nL = 2\nT = 2\n[variational]\nsectors = 'A1++'"
        )
        return [run.lattice.beta for run in load_request(file).runs]

    assert betas("[5.7d0,5.9 , 6., .61D1,]  # [a, b]") == [5.7, 5.9, 6.0, 6.1]
    for text, message in ("[5.7 5.9]", "a list with commas"), ("[5,7; 5,9]", r"5,7 may mean \[5.7\]"):
        with pytest.raises(GlueballError, match=message):
            betas(text)


def test_a_list_of_t_alone_is_one_run():
    request = load_request(scan(beta=5.7))
    assert not request.is_scan and [run.lattice.T for run in request.runs] == [[4, 2]]


def test_each_lattice_takes_the_tiling_of_its_t():
    request = load_request(scan(T=[5, 8], ratios={"sectors": "A1++", "tiling": [[3, 3, 2], [3, 2]]}))
    assert [run.ratios.tiling for run in request.runs] == [[[3, 2]], [[3, 3, 2]]]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        (scan(L=[2, 4, 6]), "[lattice] beta has 2 and [lattice] L has 3"),
        (scan(T=[4]), "[lattice] beta has 2 and [lattice] T has 1"),
        (scan(variational=STANDARD | {"T": [4, 4, 4]}), "[variational] T has 3"),
        (scan([5.7, 5.70], T=4), "beta = 5.7, L = 2, T = 4 twice"),
        (scan([], T=4), "beta is an empty list"),
        (scan([5.7, "x"]), "[lattice] beta cannot be 'x'"),
        (scan(T=[[4, 6], [4]]), "each lattice of a scan has one T"),
        (scan(lattice={"beta": [2, 5], "L": 2, "T": 2, "colours": [2, 3]}), "colours cannot be a list"),
        (scan(ensemble={"files": "configs"}), "a scan takes none"),
        (scan(ratios={"sectors": "A1++", "slabs": 4}), "at beta = 5.9, L = 2, T = 2: [ratios] a slab"),
        (scan(ratios={"sectors": "A1++", "tiling": [2, 2]}), "T = 2: [ratios] needs one tiling"),
    ],
)
def test_a_faulty_scan_gets_a_message(sections, message):
    with pytest.raises(GlueballError, match=re.escape(message)):
        load_request(sections)


@pytest.mark.slow
def test_samples_depend_on_neither_order_nor_workers_nor_when_a_lattice_came(finished, tmp_path, stored_bits):
    run(scan([5.9], T=2), tmp_path, configs=32)
    run(scan([5.9, 5.7], T=[2, 4]), tmp_path, seed=None, workers=2)
    for name in (COARSE, FINE):
        assert stored_bits(tmp_path / name) == stored_bits(finished / name) != {}
    assert len({read_folder(finished / name).manifest["seed"] for name in (COARSE, FINE)}) == 2
    assert json.loads((tmp_path / "scan.json").read_text())["lattices"] == [COARSE, FINE]


def test_a_report_takes_the_scan_or_a_part(finished):
    assert [part.beta for part in glueball.report(finished).parts] == [5.7, 5.9]
    assert glueball.report(finished / FINE).beta == 5.9
    with pytest.raises(GlueballError, match="same samples"):
        glueball.report(finished, finished / FINE)


@pytest.mark.parametrize(
    ("sections", "part", "seed", "message"),
    [
        (scan(), "", 2, "seed 1, not 2"),
        (scan([5.7, 6.0]), "", 1, f"holds the lattice {FINE}, which the run file lacks"),
        (scan([5, 5.7, 5.9], T=[4, 4, 2], variational=STANDARD | {"sweeps": [1, 1, 2]}), "", 1, "sweeps = 1"),
        (scan(5.7, T=4), "", 1, f"{COARSE} for that lattice alone"),
        (scan(), COARSE, 1, f"move this one into it as {COARSE}"),
    ],
)
def test_a_folder_says_what_continues_it_and_stays_as_it_is(copy, sections, part, seed, message):
    before = contents(copy)
    with pytest.raises(GlueballError, match=message):
        run(sections, copy / part, seed=seed)
    assert contents(copy) == before


def test_a_single_run_that_is_moved_into_a_scan_keeps_its_seed(tmp_path):
    run(scan(5.7, T=4), tmp_path / COARSE, configs=32, seed=77)
    run(scan(), tmp_path)
    folder = read_folder(tmp_path / COARSE)
    assert (folder.manifest["seed"], len(folder.records["variational-T4"])) == (77, 2)


def test_a_default_of_scans_yields_to_the_run_file_and_to_the_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(Variational, "scan_defaults", classmethod(lambda _, lattice: {"alpha": 0.25}))
    assert load_request(scan(variational=STANDARD | {"alpha": 0.3})).runs[0].variational.alpha == 0.3
    run(scan(5.7, T=4), tmp_path / COARSE, configs=32)
    run(scan(), tmp_path, configs=32)
    run(scan(5.9, T=2), tmp_path / FINE, configs=32, seed=None)
    alphas = [stored_parameters(read_folder(tmp_path / name)).variational.alpha for name in (COARSE, FINE)]
    assert alphas == [Variational(sectors="A1++").alpha, 0.25]
    with pytest.raises(GlueballError, match=r"alpha = 0\.25, but"):
        run(scan(5.9, T=2, variational=STANDARD | {"alpha": 0.3}), tmp_path / FINE, seed=None)


@pytest.mark.slow
def test_core_hours_end_a_scan_however_often_it_is_called(copy):
    def spent():
        return sum(read_folder(copy / name).core_seconds for name in (COARSE, FINE))

    before = spent()
    glueball.run(scan(), copy, core_hours=before / 3600, workers=1)
    assert spent() == before
    glueball.run(scan(), copy, core_hours=(before + 0.4) / 3600, workers=1)
    assert before < spent() < before + 0.8


def test_a_lost_lattice_and_a_damaged_manifest_are_named_and_restored(finished, copy, stored_bits):
    shutil.rmtree(copy / FINE)
    assert f"{FINE} is missing" in str(glueball.report(copy).warnings)
    (copy / "scan.json").write_text("{")
    assert "scan.json is damaged" in str(glueball.report(copy).warnings)
    run(scan(), copy, seed=None)
    assert stored_bits(copy / FINE) == stored_bits(finished / FINE)
    assert (copy / "scan.json").read_bytes() == (finished / "scan.json").read_bytes()


@pytest.mark.parametrize("part", ["", FINE])
def test_a_scan_is_refused_while_it_or_a_part_is_written(copy, part):
    with lock_folder(copy / part), pytest.raises(GlueballError, match="another run"):
        run(scan(), copy)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("thesis.tex", "", "not a scan's folder"),
        ("scan.json", "{}", "not a scan's folder"),
        ("scan.json", '{"format_version": 99}', "upgrade glueball"),
    ],
)
def test_a_foreign_or_newer_folder_is_left_alone(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(GlueballError, match=message):
        run(scan(), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_lattice_too_large_for_memory_is_named_before_anything_is_written(tmp_path):
    sections = scan(L=[2, 512], T=[2, 512])
    for action in (lambda: run(sections, tmp_path / "out"), lambda: glueball.plan(sections)):
        with pytest.raises(GlueballError, match=r"beta = 5\.9, L = 512, T = 512 needs about [\d,]+ GB"):
            action()
    assert not (tmp_path / "out").exists()


def test_a_plan_has_each_lattice():
    plan = glueball.plan(scan(T=4), workers=1)
    assert [row.beta for row in plan.own] == [5.7, 5.9]
    assert [part.own for part in plan.parts] == [(row,) for row in plan.own]
    assert plan.core_hours == pytest.approx(plan.configs * sum(r.seconds_per_config for r in plan.own) / 3600)
    assert "5.9" in str(plan)
