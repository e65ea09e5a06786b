"""Gauge files of an action that is not ours, and files that give the lattice its sizes."""

import numpy as np
import pytest

import glueball
from glueball import GaugeField, GlueballError
from glueball._runs.ensemble import checked_ensemble
from glueball._runs.parsing import load_request

VARIATIONAL = {"variational": {"sectors": ["A1++", "p=0,0,0 e=1,0,0"], "smearing": [1]}}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Wilson's at beta = 5.5 stand in for another action. Smearing in space alone makes them anisotropic."""
    folder = tmp_path_factory.mktemp("ensembles")
    field = GaugeField.thermalised(beta=5.5, L=3, T=6, seed=1, sweeps=40)
    for name in ("isotropic", "anisotropic"):
        (folder / name).mkdir()
    for n in range(16):
        field.update(10)
        field.write(folder / "isotropic" / f"lat.{n}", "milc")
        field.smeared(2).write(folder / "anisotropic" / f"lat.{n}", "milc")
    return folder


def sections(files, other_action=None, methods=VARIATIONAL, **lattice):
    ensemble = {"files": files, "other_action": other_action}
    return {"lattice": {"beta": 6.4} | lattice, "ensemble": ensemble, **methods}


@pytest.fixture(scope="module")
def measured(files, tmp_path_factory):
    out = tmp_path_factory.mktemp("measured")
    glueball.run(sections(files / "isotropic", thermalisation=40), out / "wilson", seed=1, workers=1)
    for seed, name in enumerate(("isotropic", "anisotropic"), 2):
        glueball.run(sections(files / name, name), out / name, seed=seed, workers=1)
    return out


def test_the_sizes_come_from_the_files(files, tmp_path):
    (tmp_path / "run.toml").write_text(
        f"lattice.beta = 6\nflow = {{}}\nensemble.files = '{files}/iso*/lat.*'"
    )
    (run,) = load_request(tmp_path / "run.toml").runs
    assert (run.lattice.L, run.lattice.T) == (3, [6])
    assert load_request(sections(files / "isotropic", T=6)) == load_request(
        sections(files / "isotropic", L=3)
    )
    with pytest.raises(GlueballError, match="have the sizes 3x3x3x6"):
        load_request(sections(files / "isotropic", L=4))


def test_files_of_several_sizes_need_a_choice(tmp_path):
    for name, shape in {"short": (2, 2, 2, 2), "long": (4, 2, 2, 2), "box": (6, 2, 2, 4)}.items():
        (tmp_path / name).mkdir()
        glueball.write_gauge(tmp_path / name / "lat", np.broadcast_to(np.eye(3), (*shape, 4, 3, 3)), "nersc")
    with pytest.raises(GlueballError, match="2x2x2x2 and 2x2x2x4 and 2x2x4x6: give L and T"):
        load_request(sections(tmp_path))
    assert load_request(sections(tmp_path, T=4)).runs[0].lattice.L == 2
    with pytest.raises(GlueballError, match=r"2x2x4x6: a run needs L\^3 x T"):
        load_request(sections(tmp_path / "box"))


@pytest.mark.parametrize("other_action", [None, "isotropic"])
def test_anisotropic_files_are_refused_before_anything_is_written(files, tmp_path, other_action):
    mixed = [files / "isotropic" / "lat.0", files / "anisotropic" / "lat.1"]
    with pytest.raises(GlueballError, match=r'lat.1 is anisotropic.*add other_action = "anisotropic"'):
        glueball.run(sections(mixed, other_action), tmp_path / "out", workers=1)
    assert not (tmp_path / "out").exists()


def test_a_hot_lattice_is_not_taken_for_an_anisotropic_one(tmp_path):
    field = GaugeField.thermalised(beta=5.7, L=16, T=2, seed=1, sweeps=30)
    assert field.wilson_loop("+x+t-x-t") - field.wilson_loop("+x+y-x-y") > 0.03
    field.write(tmp_path / "hot", "milc")
    assert checked_ensemble(load_request(sections(tmp_path / "hot")), tmp_path / "out")[0].dims[3] == 2


@pytest.mark.parametrize(
    ("other_action", "methods", "cause"),
    [
        ("isotropic", {"ratios": {"sectors": "A1++"}}, r"\[ratios\].*would update the links"),
        ("isotropic", {"census": {"sectors": "A1++"}}, r"\[census\]"),
        ("isotropic", {"matrix_elements": {"sectors": "A1++"}}, r"\[matrix_elements\]"),
        ("isotropic", {"variational": {"sectors": "A1++", "sub_averages": 4}}, "sub_averages would update"),
        ("anisotropic", {"flow": {}}, r"\[flow\].*one lattice spacing"),
        ("anisotropic", {"variational": {"sectors": ["A1++", "p=1,0,0"]}}, "moving sector 'p=1,0,0'"),
        (True, {"flow": {}}, "'isotropic' or 'anisotropic'"),
    ],
)
def test_what_assumes_our_action_is_refused(files, other_action, methods, cause):
    with pytest.raises(GlueballError, match=cause):
        load_request(sections(files / "isotropic", other_action, methods))


def test_the_key_needs_files_and_has_no_plan(files):
    with pytest.raises(GlueballError, match="needs the key files"):
        load_request(sections([], "isotropic", L=2, T=2))
    with pytest.raises(GlueballError, match="other_action"):
        glueball.plan(sections(files / "isotropic", "isotropic"), workers=1)


def test_a_report_infers_nothing_from_beta(measured):
    wilson, other = (glueball.report(measured / name) for name in ("wilson", "isotropic"))
    first, second = (
        [one.value for level in own.levels for one in level.effective] for own in (wilson, other)
    )
    assert first and first == pytest.approx(second)
    assert wilson.scale and not other.scale
    for words in ('other_action = "isotropic"', "deconfined", " fm"):
        assert words in " ".join((*wilson.warnings, *wilson.notes))
        assert words not in " ".join((*other.warnings, *other.notes))


def test_anisotropic_files_give_energies_and_no_string_tension(measured):
    report = glueball.report(measured / "anisotropic")
    assert any(level.flux and level.energy is not None for level in report.levels)
    assert not report.string_tensions and "1/a_t" in " ".join(report.notes)


def test_folders_of_different_actions_are_not_analysed_together(measured):
    with pytest.raises(GlueballError, match=r'other_action \(unset and "anisotropic"\)'):
        glueball.report(measured / "wilson", measured / "anisotropic")
