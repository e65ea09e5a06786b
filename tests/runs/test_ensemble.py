import shutil

import numpy as np
import pytest

import glueball
from glueball import GlueballError
from glueball._methods.ratios.samples import stored_ratios
from glueball._methods.variational.samples import stored_chains
from glueball._runs.opening import open_runs
from glueball._sampling.sources import EnsembleFiles

LATTICE = {"beta": 5.7, "L": 2, "T": 2}
METHODS = {"ratios": {"sectors": "A1++", "walks": 4}, "variational": {"sectors": "A1++", "measurements": 2}}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    out = tmp_path_factory.mktemp("made")
    sections = {"lattice": LATTICE, "ratios": METHODS["ratios"], "ensemble": {"save": "ildg"}}
    glueball.run(sections, out, configs=24, seed=1, workers=1)
    return out


def measure(out, files, beta=5.7):
    sections = {"lattice": LATTICE | {"beta": beta}, **METHODS, "ensemble": {"files": str(files)}}
    glueball.run(sections, out, seed=2, workers=1)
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
    assert glueball.report(tmp_path / "out").warnings == ()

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
    with pytest.raises(GlueballError, match="same field"):
        EnsembleFiles.find(["cfg*", "cfg n0"], tmp_path, 2, 2).fingerprints()
