"""Every folder in the repository, of whatever format, against the frames of its own files."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import glueball
from glueball._errors import GlueballError
from glueball._methods.ratios.samples import ratio_samples, stored_limit
from glueball._runs.opening import stored_run
from glueball._runs.runfile import jobs_of
from glueball._store.folder import FolderWriter
from glueball._store.reader import FORMAT_VERSION, read_folder
from glueball._store.records import Record, decode_record, scan
from glueball._store.upgrade import batches, upgraded

ROOT = Path(__file__).parents[3]
FIXTURES = ROOT / "tests" / "fixtures"
FOLDERS = sorted(path.parent for top in (FIXTURES, ROOT / "studies") for path in top.rglob("run.json"))


def as_stored(path, job):
    frames = [frame for file in sorted(path.glob("samples-*")) for frame in scan(file.read_bytes()).frames]
    return {f.header["unit"]: decode_record(f) for f in frames if f.header.get("job") == job}


def rows(record):
    """Of configurations or chains."""
    return next((len(a) for name, a in record.arrays.items() if name.startswith(("monitor", "flowed"))), 0)


def test_every_format_is_among_them():
    formats = {read_folder(path).manifest["format_version"] for path in FOLDERS if FIXTURES in path.parents}
    assert formats == set(range(1, FORMAT_VERSION + 1))


@pytest.mark.parametrize("path", FOLDERS, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_stored_run_opens_with_all_its_samples(path):
    run = stored_run(folder := read_folder(path))
    assert folder.damage == []
    for job in jobs_of(run.parameters, run.seed):
        found, units = job.stored(folder, job.T), as_stored(path, job.name)
        assert units and list(found.units) == sorted(units)
        for number, unit in units.items():
            assert all(
                np.array_equal(found.units[number].arrays[k], a, equal_nan=True)
                for k, a in unit.arrays.items()
            )
        count = sum(map(rows, units.values()))
        if job.method == "ratios":
            size, configs = found.tuning.units_per_group, found.tuning.configs_per_group
            whole = np.flatnonzero(np.bincount([unit // size for unit in units]) == size)
            wanted = np.add.outer(whole * configs, np.arange(configs)).ravel()
            used = ratio_samples(folder, job.T).configs
            assert set(wanted[wanted < (stored_limit(folder, job.T) or np.inf)]) <= set(used)
            assert len(used) <= count
        elif not run.parameters.ensemble.files:
            # Further units must number their chains as these did.
            assert count == len(units) * found.tuning.chains


@pytest.mark.parametrize("path", [path for path in FOLDERS if FIXTURES in path.parents], ids=str)
def test_a_second_upgrade_changes_nothing(path):
    folder = read_folder(path)
    for record in (record for job in folder.records.values() for record in job.values()):
        np.testing.assert_equal(vars(upgraded(record, folder.manifest, folder.records)), vars(record))


@pytest.mark.slow
def test_a_continued_folder_keeps_its_bytes_and_its_pilots_as_they_were(tmp_path):
    path = shutil.copytree(FIXTURES / "format-1" / "run", tmp_path / "run")
    before, pilot = {f.name: f.read_bytes() for f in path.iterdir()}, as_stored(path, "ratios-T4-pilot")[0]
    old = ratio_samples(read_folder(path), 4)
    with FolderWriter(path, {}, file_size=1) as writer:  # a new file repeats the pilots
        writer.append(Record("other", 0, {}, 0.0, {}))
    glueball.run(FIXTURES / "format-1" / "run.toml", path, configs=40, workers=1)
    assert all((path / name).read_bytes() == before[name] for name in ("run.json", "samples-000001.bin"))
    assert as_stored(path, "ratios-T4-pilot")[0].info == pilot.info
    new = ratio_samples(read_folder(path), 4)
    for name, neutral in (("guide weight", 1), ("guide vacuum", 0)):
        assert np.array_equal(new.measured[name][:24], old.measured[name])
        assert new.measured[name][32:].tolist() == [neutral] * 8


@pytest.mark.parametrize(
    ("method", "L", "T", "theory", "precision", "chains"),
    [
        ("flow", 5, 8, "su3", "single", 16),
        ("save", 8, 16, "su3", "single", 16),
        ("save", 8, 18, "su3", "single", 2),
        ("census", 4, 14, "su3", "single", 16),
        ("census", 4, 14, "su3", "double", 4),
        ("census", 4, 32, "su2", "single", 16),
        ("census", 16, 10, "scalar", "single", 4),
    ],
)
def test_the_chains_of_a_unit_on_lattices_that_no_stored_run_has(method, L, T, theory, precision, chains):
    assert batches.counts(method, {"L": L, "theory": theory, "precision": precision}, T)["chains"] == chains


def test_a_tuning_of_another_shape_is_named(tmp_path):
    path = shutil.copytree(FIXTURES / "format-2" / "run", tmp_path / "run")
    with FolderWriter(path, {}) as writer:
        writer.append_standing(Record("census-T5-pilot", 0, {}, 0.0, {"tuning": {"slab": 2}}))
    with pytest.raises(GlueballError, match=r"census-T5-pilot cannot be read \(thermalisation"):
        glueball.report(path)
