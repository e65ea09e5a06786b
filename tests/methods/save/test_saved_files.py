"""`[save]` writes just the files that were asked for, however the run is cut up."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

import glueball
from glueball import GaugeField, GlueballError
from glueball._methods.save.job import SaveTuning
from glueball._methods.save.reporter import _topology_warnings
from glueball._methods.variational.samples import stored_chains
from glueball._runs.opening import open_runs
from glueball._sampling.thermalise import Thermalisation
from glueball._store.reader import read_folder

PAGE = (Path(__file__).parents[3] / "docs" / "how-to" / "ensembles.md").read_text()
EXAMPLE = tomllib.loads(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
TINY = {"beta": 5.0, "L": 2, "T": 2, "thermalisation": 10}


def files(out):
    return {path.name: path.read_bytes() for path in sorted(out.glob("configs/*/*"))}


def save(out, count, **options):
    glueball.run({"lattice": TINY, "save": {"count": count}}, out, **{"seed": 1, "workers": 1} | options)
    return files(out)


@pytest.mark.slow
def test_the_manuals_example_is_read_back_as_an_ensemble(tmp_path):
    glueball.run(EXAMPLE, tmp_path / "made", seed=1, workers=1)
    assert list(files(tmp_path / "made")) == [f"{n:06d}.ildg" for n in range(20)]
    report = glueball.report(tmp_path / "made")
    (saved,) = report.saved
    assert saved.count == 20 and saved.sweeps >= 120
    assert not [text for text in report.warnings if "starts" in text]
    assert "20 independent configurations" in str(report)
    assert abs(saved.plaquette.value - 0.400) < 4 * saved.plaquette.dvalue < 0.02

    again = {"ensemble": {"files": str(tmp_path / "made" / "configs")}, "variational": {"sectors": "A1++"}}
    glueball.run({"lattice": {"beta": 5.0}} | again, tmp_path / "read", workers=1)
    plaquettes = stored_chains(*open_runs([tmp_path / "read"]))["monitor plaquette"]
    assert len(set(plaquettes)) == 20 and plaquettes.mean() == pytest.approx(saved.plaquette.value, abs=1e-6)

    glueball.export(tmp_path / "made", to=tmp_path / "made.csv")
    *_, number, name, time, charge = (tmp_path / "made.csv").read_text().splitlines()[-1].split(",")
    field = GaugeField.read(saved.path / "000019.ildg").flowed(float(time))
    assert (number, name, float(charge)) == ("19", "Q", pytest.approx(field.topological_charge(), abs=1e-5))


@pytest.mark.slow
def test_a_count_that_grows_gives_the_same_files_and_replaces_none(tmp_path):
    whole, out = save(tmp_path / "whole", 35, workers=2), tmp_path / "grown"
    assert len(set(whole.values())) == 35
    assert len(save(out, 3)) == 3
    first = out / "configs" / "save-T2" / "000000.ildg"
    inode = first.stat().st_ino
    assert len(save(out, 35, configs=16)) == 16
    assert save(out, 35) == save(out, 2) == whole
    assert first.stat().st_ino == inode and glueball.report(out).saved[0].count == 35


def test_a_file_from_another_machine_stays_and_is_the_one_that_is_measured(tmp_path):
    save(tmp_path, 2)
    other = GaugeField.thermalised(beta=5.0, L=2, T=2, sweeps=5, seed=1)
    other.write(tmp_path / "configs" / "save-T2" / "000001.ildg", "ildg")
    before = files(tmp_path)
    assert before.items() < save(tmp_path, 3).items()
    plaquettes = read_folder(tmp_path).records["save-T2"][0].arrays["monitor plaquette"]
    assert plaquettes[1] == pytest.approx(other.plaquette(), abs=1e-6)


def test_it_is_added_to_a_scan_and_leaves_the_other_samples_alone(tmp_path, stored_bits):
    scan = {"lattice": TINY | {"beta": [5.0, 5.1]}, "flow": {"measurements": 1}}
    glueball.run(scan, tmp_path, configs=1, seed=1, workers=1)
    before = {path: stored_bits(path) for path in tmp_path.glob("beta*")}
    glueball.run(scan | {"save": {"count": [2, 17], "format": "milc"}}, tmp_path, configs=1, workers=1)
    assert [len(files(path)) for path in sorted(before)] == [2, 17]
    for path, bits in before.items():
        assert {key: own for key, own in stored_bits(path).items() if key[0] != "save-T2"} == bits


def test_a_charge_that_remembers_its_start_is_a_warning():
    rng, tuning = np.random.default_rng(1), SaveTuning(Thermalisation(100, 100, True, {}), 1.0, 16)
    moving = {"config": np.arange(60), "charge": np.rint(rng.normal(0, 1.3, 60)) + rng.normal(0, 0.02, 60)}
    frozen = moving | {"charge": np.where(moving["config"] % 2, moving["charge"], rng.normal(0, 0.02, 60))}
    assert not list(_topology_warnings("here", tuning, moving))
    assert "thermalisation = 400" in next(_topology_warnings("here", tuning, frozen))


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ({"save": {}}, "needs the key count"),
        ({"save": {"count": 10**8, "T": 512}}, "lower count"),
        ({"save": {"count": 1, "format": "openqcd", "T": 3}}, "to be even"),
        ({"lattice": TINY | {"colours": 2}, "save": {"count": 1, "format": "milc"}}, "only SU"),
        ({"lattice": {"theory": "scalar", "mass": 1, "L": 2, "T": 2}}, "scalar theory"),
        ({"ensemble": {"files": "given"}}, "gauge convert"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_is_written(sections, cause, tmp_path):
    with pytest.raises(GlueballError, match=cause):
        glueball.run({"lattice": TINY, "save": {"count": 1}} | sections, tmp_path / "run", workers=1)
    assert not (tmp_path / "run").exists()
