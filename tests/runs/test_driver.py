import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import glueball
from glueball import GlueballError
from glueball._methods.ratios.analysis.replicas import configuration_work
from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._report.as_json import report_json
from glueball._runs.opening import open_runs
from glueball._store.folder import FolderWriter, read_folder

SECTIONS = {
    "lattice": {"theory": "scalar", "mass": 1.0, "L": 2, "T": 2},
    "ratios": {"sectors": ["A1+-"], "walks": 2},
}


def run(out, configs, sections=SECTIONS, **options):
    glueball.run(sections, out, configs=configs, workers=1, **options)


def samples(out):
    (stored,) = open_runs([out])
    return stored_ratios(stored)[2].ratio(ratio_sectors(stored)[0])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("driver") / "un café"
    run(out, 700, seed=3)
    return out


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


@pytest.mark.slow
def test_configs_is_the_total_to_end_with(finished, tmp_path):
    run(tmp_path, 7, seed=3)
    assert (samples(tmp_path) == samples(finished)[:7]).all()
    run(tmp_path, 700)
    run(tmp_path, 20)
    assert len(samples(tmp_path)) == 700
    assert (samples(tmp_path) == samples(finished)).all()


def test_the_folder_says_how_it_was_made(finished):
    stored = read_folder(finished)
    assert stored.manifest["format_version"] == 5
    assert stored.manifest["seed"] == 3
    assert stored.manifest["parameters"]["lattice"]["mass"] == 1.0
    assert stored.manifest["code_version"] == glueball.__version__
    assert stored.records["ratios-T2"][0].info["cpu"]
    assert stored.core_seconds > 0


@pytest.mark.parametrize(
    ("section", "change", "key"),
    [
        ("lattice", {"mass": 1.1}, r"\[lattice\] mass = 1.0"),
        ("ratios", {"slabs": [1]}, r"\[ratios\] slabs unset"),
        ("ratios", {"sectors": ["A1++"]}, r"\[ratios\] sectors"),
    ],
)
def test_changed_physics_is_refused_by_name(folder, stored_bits, section, change, key):
    before = stored_bits(folder)
    with pytest.raises(GlueballError, match=key):
        run(folder, 1000, SECTIONS | {section: SECTIONS.get(section, {}) | change})
    assert stored_bits(folder) == before


def test_another_spelling_continues_but_another_seed_does_not(folder):
    run(folder, 701, SECTIONS | {"ratios": {"sectors": "a_1^{+-}", "Walks": 2}})
    assert len(samples(folder)) == 701
    with pytest.raises(GlueballError, match="seed 3, not 4"):
        run(folder, 702, seed=4)


def test_a_damaged_unit_is_named_and_redone(folder, finished):
    (path,) = folder.glob("samples-*")
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    assert 0 < len(samples(folder)) < 700
    assert any(path.name in warning for warning in glueball.report(folder).warnings)
    run(folder, 700)
    assert (samples(folder) == samples(finished)).all()


def test_the_samples_outlive_a_damaged_pilot(folder, finished):
    (path,) = folder.glob("samples-*")
    path.write_bytes(path.read_bytes().replace(b"pilot_sweeps", b"pilot_sweepz", 1))
    assert read_folder(folder).damage
    assert (samples(folder) == samples(finished)).all()
    run(folder, 701)
    assert b"pilot_sweeps" in max(folder.glob("samples-*")).read_bytes()


@pytest.mark.slow
def test_parts_made_from_different_fields_are_left_out_and_redone(tmp_path):
    sections = SECTIONS | {"ratios": {"sectors": ["A1+-", "C=-"], "walks": 2}}
    run(tmp_path, 512, sections, seed=3)
    sound = samples(tmp_path)
    with FolderWriter(tmp_path, {}) as writer:
        record = writer.folder.records["ratios-T2"][1]
        writer.append(replace(record, info=record.info | {"origin": record.info["origin"] + 1}))
    assert (samples(tmp_path) == sound[256:]).all()
    assert "round differently" in glueball.report(tmp_path).warnings[0]
    run(tmp_path, 512, sections)
    assert (samples(tmp_path) == sound).all()


def test_replicas_combine_and_copies_do_not(folder, finished, tmp_path):
    run(tmp_path / "other", 300, seed=4)
    ratio = glueball.report(finished, tmp_path / "other").ratios[0]
    assert ratio.configs == 1000
    runs = open_runs([finished, tmp_path / "other"])
    # Each seed has its own pilot, and so a slightly different cost for a configuration.
    work = [configuration_work(run, stored_ratios(run)[2]) * len(samples(run.folder.path)) for run in runs]
    means = [samples(run.folder.path).mean() for run in runs]
    assert ratio.ratio.value == pytest.approx(np.average(means, weights=work))
    with pytest.raises(GlueballError, match="same samples"):
        glueball.report(finished, folder)


def test_a_run_too_large_for_memory_is_refused_before_it_leaves_a_trace(tmp_path):
    sections = {"lattice": {"beta": 6, "L": 256, "T": 256}, "ratios": {"sectors": "A1++"}}
    with pytest.raises(GlueballError, match=r"needs about [\d,]+ GB"):
        run(tmp_path / "out", 1, sections)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "stored", sorted(Path(__file__).parents[1].glob("fixtures/format-?")), ids=lambda p: p.name
)
def test_every_released_format_opens_whole_and_continues(stored, tmp_path):
    folder = shutil.copytree(stored / "run", tmp_path / "run")
    expected, result = json.loads((stored / "report.json").read_text()), report_json(glueball.report(folder))
    # The stored reports have an effective energy where the standard method now gives a fit.
    lowest = {(level["beta"], level["sector"]): level for level in result["levels"] if not level["state"]}
    for new in result["energies"]:
        if new["method"] == "variational":
            new |= lowest[new["beta"], new["sector"]]["effective_energies"][1]
    for key in ("ratios", "energies"):
        for old, new in zip(expected[key], result[key], strict=True):
            assert (new["sector"], new["T"]) == (old["sector"], old["T"])
            assert (new["value"], new["error"]) == pytest.approx((old["value"], old["error"]), rel=1e-6)
    for old, new in zip(expected.get("census", []), result["census"], strict=True):
        assert new["force_squared"] == pytest.approx(old["force_squared"], rel=1e-6)
    for old, new in zip(expected.get("flow", []), result["flow"], strict=True):
        assert (new["configurations"], new["t0"]) == (old["configurations"], old["t0"])
    configs = expected["ratios"][0]["configs"] + 8
    glueball.run(stored / "run.toml", folder, configs=configs, workers=1)
    assert glueball.report(folder).ratios[0].configs == configs


@pytest.mark.slow
def test_stored_matrices_of_blocked_links_keep_their_labels_and_continue(tmp_path):
    stored = Path(__file__).parents[1] / "fixtures" / "format-3-blocking"
    folder = shutil.copytree(stored / "run", tmp_path / "run")
    expected, report = json.loads((stored / "report.json").read_text()), glueball.report(folder)
    assert report.correlation_matrix("E+").labels == expected["labels"]
    first = [level.effective[0].value for level in report.levels if level.state == 0]
    assert first == pytest.approx(expected["first_effective"], rel=1e-5)
    glueball.run(stored / "run.toml", folder, configs=17 * 8, workers=1)
    assert glueball.report(folder).levels[0].samples > 16


def test_stored_products_of_matrix_elements_open_and_continue(tmp_path):
    stored = Path(__file__).parents[1] / "fixtures" / "format-3-elements"
    folder = shutil.copytree(stored / "run", tmp_path / "run")
    expected, found = (
        json.loads((stored / "report.json").read_text()),
        glueball.report(folder).matrix_elements[0],
    )
    assert [point.correlator.value for point in found.three_point] == pytest.approx(expected["three_point"])
    glueball.run(stored / "run.toml", folder, configs=64, workers=1)
    assert glueball.report(folder).matrix_elements[0].configs == 64


def test_finished_configurations_of_an_unfinished_group_count():
    """Version 0.2.0 gave these figures for this folder, whose last group has half of its units."""
    ratio = glueball.report(Path(__file__).parents[2] / "studies" / "samples" / "quickstart-2").ratios[0]
    assert ratio.configs == 62
    assert (ratio.ratio.value, ratio.ratio.dvalue) == pytest.approx((5.665473e-4, 9.200709e-5))
