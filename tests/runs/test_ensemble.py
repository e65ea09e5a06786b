import gzip
import shutil
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import glueball
from glueball import GlueballError
from glueball._cli.main import app
from glueball._methods.ratios.samples import stored_ratios
from glueball._methods.variational.samples import stored_chains
from glueball._runs.opening import open_runs
from glueball._sampling.sources import EnsembleFiles

pytestmark = pytest.mark.slow

LATTICE = {"beta": 5.7, "L": 2, "T": 2}
METHODS = {"ratios": {"sectors": "A1++", "walks": 4}, "variational": {"sectors": "A1++", "measurements": 2}}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    out = tmp_path_factory.mktemp("made")
    sections = {"lattice": LATTICE, "ratios": METHODS["ratios"], "ensemble": {"save": "ildg"}}
    glueball.run(sections, out, configs=24, seed=1, workers=1)
    return out


def measure(out, files, beta=5.7, seed=2):
    sections = {"lattice": LATTICE | {"beta": beta}, **METHODS, "ensemble": {"files": str(files)}}
    glueball.run(sections, out, seed=seed, workers=1)
    return open_runs([out])[0]


def copy_files(made, target, numbers):
    target.mkdir(exist_ok=True)
    for number in numbers:
        shutil.copy(made / "configs" / "ratios-T2" / f"{number:06d}.ildg", target / f"cfg n{number}")


def test_saved_configurations_are_measured_in_order_as_the_ensemble_grows(made, tmp_path):
    files = tmp_path / "données [1]"
    copy_files(made, files, range(12))
    assert len(stored_ratios(measure(tmp_path / "out", files))[2].configs) == 12
    copy_files(made, files, range(12, 24))
    run = measure(tmp_path / "out", files)
    plaquettes = stored_ratios(open_runs([made])[0])[2].measured["monitor plaquette"]
    assert np.allclose(stored_ratios(run)[2].measured["monitor plaquette"], plaquettes, atol=1e-6)
    assert np.allclose(stored_chains(run)["monitor plaquette"], plaquettes, atol=1e-6)
    assert all("deconfined" in warning for warning in glueball.report(tmp_path / "out").warnings)

    (files / "cfg n3").unlink()
    with pytest.raises(GlueballError, match="no longer begin with the 24"):
        measure(tmp_path / "out", files)


def test_a_plaquette_that_does_not_fit_beta_is_a_warning(made, tmp_path):
    copy_files(made, tmp_path / "files", range(20))
    measure(tmp_path / "out", tmp_path / "files" / "cfg*", beta=6.5)
    assert any("check beta" in warning for warning in glueball.report(tmp_path / "out").warnings)


def test_an_altered_file_is_refused_while_it_can_still_be_removed(made, tmp_path):
    copy_files(made, tmp_path / "files", range(6))
    bad = tmp_path / "files" / "cfg n4"
    data = bytearray(bad.read_bytes())
    data[len(data) // 2] ^= 1
    bad.write_bytes(data)
    with pytest.raises(GlueballError, match="cfg n4"):
        measure(tmp_path / "out", tmp_path / "files")
    bad.unlink()
    assert len(stored_ratios(measure(tmp_path / "out", tmp_path / "files"))[2].configs) == 5


def test_unusable_ensembles_are_refused(made, tmp_path):
    copy_files(made, tmp_path, [0])
    with pytest.raises(GlueballError, match="nothing matches"):
        EnsembleFiles.find(["*.nersc"], tmp_path, 2, 2)
    with pytest.raises(GlueballError, match="cfg n0"):
        EnsembleFiles.find(["cfg*"], tmp_path, 2, 4)


def listed(folder, pattern="."):
    return [Path(path).name for path in EnsembleFiles.find([pattern], folder, 2, 2).paths]


def convert(source, target, format="milc", change=lambda links: links):
    target.mkdir(exist_ok=True)
    for path in source.iterdir():
        glueball.write_gauge(target / path.name, change(glueball.read_gauge(path).links), format)
    return target


def in_another_gauge(links):
    rotation = links[0, 0, 0, 0, 0]
    return rotation @ links @ rotation.conj().T


@pytest.mark.parametrize("pattern", [".", "lat*", "*"])
def test_side_files_are_skipped_with_a_note(made, tmp_path, caplog, pattern):
    for number in 7, 10:
        shutil.copy(made / "configs" / "ratios-T2" / f"{number:06d}.ildg", tmp_path / f"lat.{number}")
    (tmp_path / "lat.7.info").write_text("magic_number = 20103\n")
    (tmp_path / "lat.7.gz").write_bytes(gzip.compress(b"a packed copy"))
    (tmp_path / "lat_rng.7").write_text("BEGIN_HEADER\nDATATYPE = RANLUX48\nEND_HEADER\n")
    (tmp_path / "lat.log").touch()
    (tmp_path / "lat.old").mkdir()
    assert listed(tmp_path, pattern) == ["lat.7", "lat.10"]
    assert "skipped" in caplog.text and "and 2 more" in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("cfg n1", b"", "empty"),
        ("cfg n1", b"lost" * 99, "not a NERSC"),
        ("cfg n1.gz", b"\x1f\x8b", "compressed"),
    ],
)
def test_a_gap_in_the_chain_is_no_side_file(made, tmp_path, name, content, cause):
    copy_files(made, tmp_path, [0, 2])
    (tmp_path / name).write_bytes(content)
    with pytest.raises(GlueballError, match=cause):
        listed(tmp_path)


@pytest.mark.parametrize("pattern", ["configs", "configs/*", "."])
def test_the_folder_that_save_wrote_is_an_ensemble(made, tmp_path, pattern):
    shutil.copytree(
        made, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*[1-9]?.ildg", "*[1-9]??.ildg")
    )
    longer = tmp_path / "configs" / "ratios-T4"
    convert(tmp_path / "configs" / "ratios-T2", longer, change=lambda links: np.concatenate([links, links]))
    assert listed(tmp_path, pattern) == sorted(path.name for path in longer.iterdir())
    assert glueball.read_gauge(EnsembleFiles.find([pattern], tmp_path, 2, 4).paths[0]).dims == (2, 2, 2, 4)


def test_a_rejected_trajectory_is_measured_twice(made, tmp_path):
    files = tmp_path / "files"
    copy_files(made, files, [0, 1, 4])
    shutil.copy(files / "cfg n1", files / "cfg n2")
    (files / "cfg n3").symlink_to("cfg n2")
    plaquettes = stored_ratios(measure(tmp_path / "out", files))[2].measured["monitor plaquette"]
    assert len(plaquettes) == 5
    assert plaquettes[0] != plaquettes[1] == plaquettes[2] == plaquettes[3] != plaquettes[4]


@pytest.mark.parametrize("name", ["cfg n9", "cfg n1.milc", "cfg n1 (copy)"])
def test_any_other_repeat_is_refused_in_any_format(made, tmp_path, name):
    files = tmp_path / "files"
    copy_files(made, files, range(3))
    glueball.write_gauge(files / name, glueball.read_gauge(files / "cfg n1").links, "milc")
    with pytest.raises(GlueballError, match=r"cfg n1 and .* are the same field"):
        measure(tmp_path / "out", files)


def test_the_same_fields_in_another_format_are_no_replica(made, tmp_path):
    copy_files(made, tmp_path / "first", range(6))
    copy_files(made, tmp_path / "other", range(6, 12))
    copy_files(made, tmp_path / "mixed", range(5, 9))
    convert(tmp_path / "mixed", tmp_path / "mixed", change=in_another_gauge)
    for seed, name in enumerate(["first", "other", "mixed"], 2):
        measure(tmp_path / f"{name} run", tmp_path / name, seed=seed)
    assert len(open_runs([tmp_path / "first run", tmp_path / "other run"])) == 2
    for twin in tmp_path / "first run", made:
        with pytest.raises(GlueballError, match="same configurations"):
            glueball.report(twin, tmp_path / "mixed run")


def test_a_run_continues_on_converted_files(made, tmp_path):
    files = tmp_path / "files"
    copy_files(made, files, range(4))
    measure(tmp_path / "out", files)
    copy_files(made, files, range(6))
    assert len(stored_ratios(measure(tmp_path / "out", convert(files, files)))[2].configs) == 6
    copy_files(made, files, [7])
    (files / "cfg n7").replace(files / "cfg n2")
    with pytest.raises(GlueballError, match="no longer begin"):
        measure(tmp_path / "out", files)


def test_a_folder_that_knows_its_files_by_their_bytes(made, tmp_path):
    shutil.copytree(
        Path(__file__).parents[1] / "fixtures" / "format-1-ensemble", tmp_path, dirs_exist_ok=True
    )
    old, files = tmp_path / "run", tmp_path / "files"
    measure(tmp_path / "twin", convert(files, tmp_path / "converted", "nersc"), seed=3)
    with pytest.raises(GlueballError, match="same configurations"):
        open_runs([old, tmp_path / "twin"])
    assert len(stored_ratios(open_runs([old])[0])[2].configs) == 3
    shutil.copy(made / "configs" / "ratios-T2" / "000000.ildg", files / "lat.3")
    assert len(stored_ratios(measure(old, files))[2].configs) == 4


def test_the_command_says_when_the_ensemble_is_used_up(made, tmp_path):
    copy_files(made, tmp_path / "files", range(3))
    run_file = tmp_path / "run.toml"
    run_file.write_text(
        "lattice = {beta = 5.7, L = 2, T = 2}\n"
        "ratios = {sectors = 'A1++', walks = 4}\nensemble.files = 'files'"
    )
    command = ["run", str(run_file), "--out", str(tmp_path / "out"), "--workers", "1", "--no-report"]
    assert "a larger number adds samples" in CliRunner().invoke(app, [*command, "--configs", "2"]).output
    output = CliRunner().invoke(app, command).output
    assert "used up: all 3 files" in output and "Run again" not in output and "adds samples" not in output
