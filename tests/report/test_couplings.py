"""A report of folders at several beta."""

import csv
import json
import math
from dataclasses import replace

import pytest
from pyerrors.input.json import load_json

import glueball
from glueball._report.as_json import report_json
from glueball._report.pictures import all_plots
from glueball._runs.opening import open_runs
from glueball._runs.parsing import run_file_from
from glueball._statistics.linear import analysed

COUPLINGS = (5.7, 5.9)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """In falling order, and alike in L, T and seed."""
    root = tmp_path_factory.mktemp("couplings")
    for beta in COUPLINGS:
        sections = {
            "lattice": {"beta": beta, "L": 2, "T": 4, "thermalisation": 20},
            "variational": {"sectors": "A1++", "smearing": 0, "measurements": 16, "sweeps": 1},
        }
        glueball.run(sections, root / str(beta), configs=512, workers=1, seed=1)
    return [root / str(beta) for beta in reversed(COUPLINGS)]


@pytest.fixture(scope="module")
def whole(folders):
    return glueball.report(folders)


def test_each_part_is_the_report_of_its_beta_alone(folders, whole):
    alone = [glueball.report(folder) for folder in reversed(folders)]
    assert [part.beta for part in whole.parts] == list(COUPLINGS)
    assert [report_json(part) for part in whole.parts] == list(map(report_json, alone))
    assert alone[0].parts[0] is alone[0]
    document = json.loads(json.dumps(report_json(whole), allow_nan=False))
    for key in ("levels", "summary", "scales"):
        assert document[key] == [entry for report in alone for entry in report_json(report)[key]]
        assert {entry["beta"] for entry in document[key]} == set(COUPLINGS)
    assert whole.core_seconds == sum(report.core_seconds for report in alone)


def test_all_that_is_shown_names_its_beta(whole):
    assert [row.beta for row in whole.energies] == list(COUPLINGS)
    assert sum(warning.startswith("beta = 5.9: ") for warning in whole.warnings) == len(
        whole.parts[1].warnings
    )
    assert "beta = 5.7: Standard method" in str(whole.details)
    stems = [plot.file_stem for plot in all_plots(whole)]
    assert len(set(stems)) == len(stems) > 2
    assert len(whole.plot("spectrum", beta=5.9).axes) == 1


def test_the_ensembles_differ_between_couplings(folders, whole):
    first, second = (whole.correlation_matrix("A1++", beta=beta).content[0].flat[0] for beta in COUPLINGS)
    assert not set(first.e_names) & set(second.e_names)
    alone = glueball.report(folders[0]).correlation_matrix("A1++").content[0].flat[0]
    assert alone.e_names == second.e_names == ["variational SU(3) beta=5.9 L=2 T=4"]
    with pytest.raises(glueball.GlueballError, match="give beta"):
        whole.correlation_matrix("A1++")
    with pytest.raises(glueball.GlueballError, match=r"no folder has beta = 6\.0"):
        whole.correlation_matrix("A1++", beta=6.0)


def test_exports_tell_the_couplings_apart(folders, tmp_path):
    glueball.export(folders, to=tmp_path / "a.csv")
    with (tmp_path / "a.csv").open() as file:
        assert list(dict.fromkeys(float(row["beta"]) for row in csv.DictReader(file))) == list(COUPLINGS)
    glueball.export(folders, to=tmp_path / "a.json.gz")
    loaded = load_json(str(tmp_path / "a.json.gz"), verbose=False)
    first, second = (
        {n for obs in loaded if obs.tag["beta"] == beta for n in obs.names} for beta in COUPLINGS
    )
    assert first and second and not first & second


def test_separate_exports_have_independent_errors(folders, tmp_path):
    exports = []
    for folder in folders:
        glueball.export(folder, to=tmp_path / "a.json.gz")
        loaded = load_json(str(tmp_path / "a.json.gz"), verbose=False)
        exports.append({obs.tag["quantity"]: obs for obs in loaded if obs.tag.get("state") == 0})
    for quantity in ("energy", "energy_systematic"):
        first, second = (export[quantity] for export in exports)
        errors = [analysed(obs).dvalue for obs in (first, second, first - second)]
        assert min(errors) > 0 and errors[2] == pytest.approx(math.hypot(*errors[:2]))


def test_a_name_holds_all_that_sets_the_ensemble(folders):
    (run,) = open_runs(folders[:1])
    gauge, scalar = {"beta": 2.5, "L": 2, "T": 4}, {"theory": "scalar", "mass": 1, "L": 2, "T": 4}

    def name(lattice):
        parameters = run_file_from({"lattice": lattice, "variational": {"sectors": "p=0,0,0"}})
        return replace(run, parameters=parameters).replica_name("variational", 4)

    lattices = [gauge | change for change in ({}, {"colours": 2}, {"beta": 2.5000001}, {"L": 4})]
    lattices += [scalar | change for change in ({}, {"mass": 2}, {"stiffness": 2})]
    assert len(set(map(name, lattices))) == len(lattices)
    assert name(scalar) == name(scalar | {"mass": 1.0, "stiffness": 1})
