import errno
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst

from glueball import GlueballError
from glueball._store.folder import FolderWriter, Record, read_folder
from glueball._store.records import encode_record

MANIFEST = {"seed": 7, "lattice": {"beta": 5.5, "T": [4, 6]}}
FIRST, SECOND, LAST = (f"samples-00000{number}.bin" for number in (1, 2, 3))


def record(unit):
    return Record("job", unit, {"x": np.random.default_rng(unit).normal(size=8)}, 0.5, {"cpu": "toy"})


def write(path, units, manifest=MANIFEST):
    with FolderWriter(path, manifest, file_size=700) as writer:
        for unit in units:
            writer.append(record(unit))
    return writer.folder


def intact_units(folder):
    stored = folder.records.get("job", {})
    for unit, found in stored.items():
        assert encode_record(found) == encode_record(record(unit))
    return set(stored)


def units_in(path):
    data = [file.read_bytes() for file in path.glob("samples-*")]
    return {unit for unit in range(12) if any(encode_record(record(unit)) in content for content in data)}


@pytest.fixture(scope="module")
def copy_of_run(tmp_path_factory):
    """Twelve records in three files."""
    base = tmp_path_factory.mktemp("runs")
    write(base / "original", range(12))
    assert sorted(file.name for file in (base / "original").glob("samples-*")) == [FIRST, SECOND, LAST]
    return lambda: shutil.copytree(base / "original", Path(tempfile.mkdtemp(dir=base)) / "β run")


NUMBERS = (
    npst.floating_dtypes() | npst.integer_dtypes() | npst.complex_number_dtypes() | npst.boolean_dtypes()
)


@pytest.mark.slow
@given(
    st.dictionaries(st.text(), npst.arrays(NUMBERS, npst.array_shapes(min_dims=0, min_side=0)), max_size=3)
)
def test_arrays_come_back_exactly(arrays):
    arrays = {name: array.T for name, array in arrays.items()}
    with tempfile.TemporaryDirectory() as path, FolderWriter(path, MANIFEST) as writer:
        writer.append(Record("T=4", 3, arrays, 1.25, {"cpu": "é"}))
        found = read_folder(path).records["T=4"][3]
    assert (found.seconds, found.info, list(found.arrays)) == (1.25, {"cpu": "é"}, list(arrays))
    for name, array in arrays.items():
        assert (found.arrays[name].dtype.name, found.arrays[name].shape) == (array.dtype.name, array.shape)
        np.testing.assert_array_equal(found.arrays[name], array)


def test_objects_are_not_stored():
    with pytest.raises(TypeError, match="only numbers"):
        encode_record(Record("job", 0, {"x": np.array([None])}, 0, {}))


def test_continuing_keeps_the_manifest_and_the_file_and_supersedes(tmp_path):
    write(tmp_path, [0, 1])
    with FolderWriter(tmp_path, {"seed": 8}) as writer:
        writer.append(Record("job", 1, {}, 2.0, {}))
    for folder in writer.folder, read_folder(tmp_path):
        assert folder.manifest == {"format_version": 5, **MANIFEST}
        assert (folder.records["job"][1].arrays, folder.core_seconds, folder.damage) == ({}, 3.0, [])
    assert len(list(tmp_path.glob("samples-*"))) == 1


@settings(max_examples=20)
@given(st.integers(1, len(encode_record(record(12))) - 1))
def test_a_torn_tail_is_ignored_and_repaired(copy_of_run, length):
    path = copy_of_run()
    with (path / LAST).open("ab") as file:
        file.write(encode_record(record(12))[:length])
    assert (intact_units(folder := read_folder(path)), folder.damage) == (set(range(12)), [])
    write(path, [13])
    assert (intact_units(folder := read_folder(path)), folder.damage) == ({*range(12), 13}, [])


HARMS = {
    "flip": lambda data, at: data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :],
    "truncate": lambda data, at: data[:at],
    "insert": lambda data, at: data[:at] + b"garbage" + data[at:],
    "cut out": lambda data, at: data[:at] + data[at + 90 :],
    "append": lambda data, at: data + b"x" * (at + 1),
}


@pytest.mark.slow
@pytest.mark.parametrize("harm", HARMS)
@settings(max_examples=15)
@given(name=st.sampled_from([FIRST, SECOND, LAST]), choice=st.data())
def test_damage_is_named_and_kept_and_the_rest_opens(copy_of_run, harm, name, choice):
    path = copy_of_run()
    data = (path / name).read_bytes()
    damaged = HARMS[harm](data, choice.draw(st.integers(0, len(data) - 1)))
    (path / name).write_bytes(damaged)
    folder = read_folder(path)
    assert intact_units(folder) == units_in(path)
    assert [name in line for line in folder.damage] == [True]
    write(path, set(range(13)) - units_in(path))
    assert (path / name).read_bytes() == damaged
    assert (intact_units(after := read_folder(path)), after.damage) == (set(range(13)), folder.damage)


@pytest.mark.parametrize("name", ["run.json", "lengths.json"])
@pytest.mark.parametrize("content", [b"", b"[]", b"\xff\x00", None])
def test_a_damaged_document_costs_no_samples(copy_of_run, name, content):
    path = copy_of_run()
    (path / name).write_bytes(
        (path / name).read_bytes().replace(b"5.5", b"5.7").replace(b"01.bin", b"09.bin")
    )
    if content is not None:
        (path / name).write_bytes(content)
    for folder in read_folder(path), write(path, [], {"seed": 8}):
        assert (intact_units(folder), folder.manifest["lattice"]["beta"]) == (set(range(12)), 5.5)
        assert [name in line for line in folder.damage] == [True]


def test_missing_files_are_named_and_the_manifest_is_restored(copy_of_run):
    path = copy_of_run()
    (path / "run.json").unlink()
    (path / LAST).unlink()
    assert ["is missing" in line for line in write(path, [12], {"seed": 8}).damage] == [True, True]
    assert (folder := read_folder(path)).damage == [f"{path / LAST} is missing"]
    assert folder.manifest["seed"] == 7


def test_line_endings_are_not_damage(copy_of_run):
    path = copy_of_run()
    for file in path.glob("*.json"):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert read_folder(path).damage == []


def test_samples_of_another_run_are_left_out(copy_of_run, tmp_path):
    path = copy_of_run()
    write(tmp_path, [99], {"seed": 8})
    shutil.copy(tmp_path / FIRST, path / "samples-000004.bin")
    assert intact_units(folder := read_folder(path)) == set(range(12))
    assert "another run" in folder.damage[0]


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "run.json").write_text(json.dumps({"format_version": 6}))
    for action in read_folder, lambda path: write(path, []):
        with pytest.raises(GlueballError, match="format version 6"):
            action(tmp_path)


@pytest.mark.parametrize("name", ["thesis.tex", "run.json"])
def test_foreign_folders_are_refused_and_left_alone(tmp_path, name):
    (tmp_path / name).write_text("{}")
    for path in tmp_path, tmp_path / name:
        for action in read_folder, lambda path: write(path, []):
            with pytest.raises(GlueballError, match="run folder"):
                action(path)
    with pytest.raises(GlueballError, match="No such file"):
        read_folder(tmp_path / "absent")
    assert [entry.name for entry in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("syncs", range(14))
def test_a_failure_at_any_step_of_creation_or_rotation_is_survived(tmp_path, monkeypatch, syncs):
    calls = iter(range(syncs))

    def fsync(_):
        if next(calls, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with (
        monkeypatch.context() as patch,
        pytest.raises(GlueballError, match=r"No space.*Nothing already stored"),
    ):
        patch.setattr(os, "fsync", fsync)
        write(tmp_path, range(12))
    stored = units_in(tmp_path)
    assert intact_units(write(tmp_path, [12])) == {*stored, 12}
    assert read_folder(tmp_path).damage == []


ENDLESS_WRITER = """
import resource, sys, numpy as np
from glueball._store.folder import FolderWriter, Record
if limit := int(sys.argv[2]):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
with FolderWriter(sys.argv[1], {}, file_size=20_000) as writer:
    while True:
        unit = len(writer.folder.records.get("job", {}))
        arrays = {"x": np.random.default_rng(unit).normal(size=8)}
        writer.append(Record("job", unit, arrays, 0.5, {"cpu": "toy"}))
        print(unit, flush=True)
"""


def test_a_full_disk_loses_nothing(tmp_path):
    command = [sys.executable, "-c", ENDLESS_WRITER, tmp_path, "5000"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert "Nothing already stored is lost" in done.stderr
    assert intact_units(write(tmp_path, [999])) == {*map(int, done.stdout.split()), 999} > {0, 999}
    assert read_folder(tmp_path).damage == []


@pytest.mark.slow
def test_kill_9_loses_nothing_and_frees_the_lock(tmp_path):
    for count in 1, 130:
        command = [sys.executable, "-c", ENDLESS_WRITER, tmp_path, "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as writer:
            try:
                confirmed = [int(writer.stdout.readline()) for _ in range(count)]
                assert read_folder(tmp_path).damage == []
                with pytest.raises(GlueballError, match="another run"):
                    write(tmp_path, [])
            finally:
                writer.kill()
        units = intact_units(folder := read_folder(tmp_path))
        assert (units, folder.damage) == (set(range(len(units))), [])
        assert confirmed[-1] in units
