"""Anisotropic and improved actions in run files, folders, scans, reports and exports."""

import csv
import json

import h5py
import numpy as np
import pytest
from pyerrors.input.json import load_json

import glueball
from glueball import GlueballError
from glueball._action import Improved, Wilson
from glueball._report.answer.cautions import joined
from glueball._report.as_json import report_json
from glueball._report.choices import read_analysis
from glueball._runs import tadpoles
from glueball._runs.parsing import load_request
from glueball._sampling.tadpole import found_tadpole
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector

METHOD = {"variational": {"sectors": ["A1+"], "smearing": [1], "blocking": False, "measurements": 4}}
BOX = {"colours": 2, "beta": 1.1, "L": 3, "T": 8, "thermalisation": 40}
IMPROVED = {"action": "improved", "xi": 3}
MIXED = {"action": ["wilson", "wilson", "improved"], "xi": [1, 3, 3]}


def sections(methods=METHOD, **lattice):
    return {"lattice": BOX | lattice, **methods}


def run(out, methods=METHOD, seed=1, configs=128, **lattice):
    glueball.run(sections(methods, **lattice), out, seed=seed, configs=configs, workers=1)
    return out


def stored_lattice(folder):
    return json.loads((folder / "run.json").read_text())["parameters"]["lattice"]


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    return run(tmp_path_factory.mktemp("actions") / "scan", **MIXED)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"action": "iwasaki"}, "action cannot be 'iwasaki'.*'wilson' or 'improved'"),
        ({"xi": 0.33}, "xi cannot be 0.33: it is the spatial spacing over the temporal one, from 1 to 10"),
        ({"xi": float("nan")}, "xi cannot be nan"),
        (IMPROVED | {"u_s": 0.421}, "u_s cannot be 0.421: it is the fourth root"),
        ({"u_s": 0.8}, 'u_s is the tadpole factor of action = "improved"'),
        (IMPROVED | {"L": 2}, "needs L >= 3"),
        (IMPROVED | {"u_s": [0.8, 0.81], "L": [3, 4]}, r"differ in u_s \(0.8 and 0.81\)"),
        ({"xi": [2, 2.0]}, r"beta = 1.1 \(xi = 2\), L = 3, T = 8 twice"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(GlueballError, match=message):
        load_request(sections(**keys))


def test_the_keys_go_with_neither_the_scalar_field_nor_another_action():
    with pytest.raises(GlueballError, match='xi does not go with theory = "scalar"'):
        load_request({"lattice": {"theory": "scalar", "mass": 1, "L": 2, "T": 4, "xi": 2}, **METHOD})
    with pytest.raises(GlueballError, match="xi describes an action of ours"):
        load_request(sections(xi=2) | {"ensemble": {"files": "x", "other_action": "anisotropic"}})
    with pytest.raises(GlueballError, match="needs the key u_s"):
        load_request(sections(**IMPROVED) | {"ensemble": {"files": "x"}})


def test_a_wilson_lattice_holds_its_place_in_a_list_of_tadpole_factors():
    runs = load_request(sections(**MIXED, u_s=[1, 1, 0.8])).runs
    assert [one.action for one in runs] == [
        Wilson(1.1, 2),
        Wilson(1.1, 2, xi=3),
        Improved(1.1, 2, xi=3, u_s=0.8),
    ]


@pytest.mark.slow
def test_the_tadpole_factor_is_the_published_one():
    assert found_tadpole(Improved(3.0, xi=3, u_s=0.9)) == pytest.approx(0.8409, abs=0.0005)


@pytest.mark.slow
def test_a_scan_names_its_lattices_and_stores_only_the_keys_that_matter(scan):
    keys = {path.name: stored_lattice(path).keys() & {*IMPROVED, "u_s"} for path in scan.glob("*-T8")}
    assert keys == {
        "beta1.1-L3-T8": set(),
        "beta1.1-xi3-L3-T8": {"xi"},  # which a release without that key refuses
        "improved-beta1.1-xi3-L3-T8": {"action", "xi", "u_s"},
    }
    run(scan / "beta1.1-L3-T8", seed=None)
    with pytest.raises(GlueballError, match=r"started with \[lattice\] xi = 3"):
        run(scan / "beta1.1-xi3-L3-T8", seed=None)


@pytest.mark.slow
def test_a_folder_keeps_its_tadpole_factor_for_later_calls_and_boxes(tmp_path, monkeypatch):
    monkeypatch.setattr(tadpoles, "found_tadpole", None)
    run(tmp_path, configs=1, **IMPROVED, L=[3], u_s=0.8312)
    run(tmp_path, configs=1, **IMPROVED, L=[3, 3], T=[8, 6])
    assert [stored_lattice(path)["u_s"] for path in tmp_path.glob("improved*")] == [0.8312] * 2
    with pytest.raises(GlueballError, match=r"started with \[lattice\] u_s = 0\.8312"):
        run(tmp_path, configs=1, **IMPROVED, L=[3, 3], T=[8, 6], u_s=0.83)


@pytest.mark.slow
def test_runs_that_find_their_factor_are_pooled_and_a_wrong_one_is_not(scan, tmp_path):
    found_tadpole.cache_clear()
    first, second = scan / "improved-beta1.1-xi3-L3-T8", run(tmp_path / "second", seed=2, **IMPROVED)
    report = glueball.report(first, second)
    (mean,) = report.mean_plaquettes
    assert len(mean.spatial.mc_names) == 1 < len(mean.spatial.names)
    assert mean.spatial.value**0.25 == pytest.approx(mean.u_s, abs=0.01)  # the box is small and hot
    assert f"u_s = {mean.u_s}" in str(report)
    assert not any("tadpole" in text for text in report.warnings)

    wrong = run(tmp_path / "wrong", seed=3, **IMPROVED, u_s=0.9)
    assert any("u_s = 0.9 is not the tadpole factor" in text for text in glueball.report(wrong).warnings)
    with pytest.raises(GlueballError, match=r"differ in u_s .* write one u_s"):
        glueball.report(first, wrong)


@pytest.mark.slow
def test_one_report_keeps_three_actions_of_one_beta_apart(scan):
    report = glueball.report(scan)
    entries = report_json(report)["mean_plaquettes"]
    assert [(one["action"], one["xi"], one["u_s"] is None) for one in entries] == [
        ("wilson", 1, True),
        ("wilson", 3, True),
        ("improved", 3, False),
    ]
    gaps = [one["temporal"]["value"] - one["spatial"]["value"] for one in entries]
    assert abs(gaps[0]) < 0.02 < 0.2 < min(gaps[1:])
    assert len({one.plaquette.mc_names[0] for one in report.mean_plaquettes}) == 3
    assert "beta = 1.1 and beta = 1.1 (xi = 3) and beta = 1.1 (improved, xi = 3)" in report.theory
    assert "improved" in report.correlation_matrix("A1+", action="improved").tag
    with pytest.raises(GlueballError, match="give xi or action"):
        report.gevp("A1+", beta=1.1)
    with pytest.raises(GlueballError, match=r"without names xi = 2.0, .* 1.1 \(xi = 3\)"):
        glueball.report(scan, without={"xi": 2})


@pytest.mark.slow
def test_exports_name_the_action(scan, tmp_path):
    for ending in ("csv", "h5", "json.gz"):
        glueball.export(scan, to=tmp_path / f"all.{ending}")
    with (tmp_path / "all.csv").open() as text, h5py.File(tmp_path / "all.h5") as file:
        sources = (
            csv.DictReader(text),
            (group.attrs for group in file.values()),
            (one.tag for one in load_json(str(tmp_path / "all.json.gz"), verbose=False)),
        )
        for rows in sources:
            found = {(row["action"], float(row["xi"])) for row in rows}
            assert found == {("wilson", 1), ("wilson", 3), ("improved", 3)}


def test_an_analysis_picks_lattices_by_action_and_anisotropy():
    at = [{"xi": 3, "window": [2, 9]}, {"beta": 2.4, "action": "improved", "window": [3, 9]}]
    analysis = read_analysis(window=[1, 4], at=at, without=[{"beta": 2.4, "xi": 1}])
    actions = Wilson(2.4), Wilson(2.4, xi=3), Improved(2.4, xi=3, u_s=0.8), Improved(2.6, xi=3, u_s=0.8)
    sector = parse_sector("A1++", group := SymmetryGroup(4, 3))
    assert [analysis.fit_choice(one, sector, group).window[0] for one in actions] == [1, 2, 3, 2]
    assert [analysis.leaves_out(one, 4) for one in actions] == [True, False, False, False]


def test_warnings_that_differ_in_their_action_stay_legible():
    texts = [f"{Improved(2.4, xi=xi, u_s=0.8).label}: too small" for xi in (3, 5)]
    assert joined(texts) == ["beta = 2.4 (improved, xi = 3), (improved, xi = 5): too small"]


@pytest.mark.slow
def test_saved_files_are_measured_again_and_a_wrong_anisotropy_shows(tmp_path):
    action = IMPROVED | {"u_s": 0.836}
    run(tmp_path / "made", {"save": {"count": 16}}, configs=None, **action)
    files = METHOD | {"ensemble": {"files": tmp_path / "made" / "configs"}}

    def complaints(name, **keys):
        report = glueball.report(run(tmp_path / name, files, configs=None, **action | keys))
        assert np.isfinite(report.mean_plaquettes[0].spatial.value)
        return [text for text in report.warnings if "the ensemble's" in text]

    assert not complaints("right")
    assert "check beta, action, xi, u_s" in complaints("wrong", xi=2)[0]
    with pytest.raises(GlueballError, match=r"is anisotropic.*action and xi in \[lattice\]"):
        run(tmp_path / "isotropic", files)
