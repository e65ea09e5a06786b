"""Every method exports in every form, and an export with nothing in it says why."""

import csv
from pathlib import Path

import h5py
import numpy as np
import pytest
from pyerrors.input.json import load_json

import glueball

STUDIES = Path(__file__).parents[2] / "studies"
ELEMENTS = Path(__file__).parents[1] / "fixtures" / "format-3-elements" / "run"
SMALL = {"beta": 5.5, "L": 2, "T": 4, "thermalisation": 10}


def exported(folder, to):
    """The tagged observables, the rows, and the names of the arrays."""
    for ending in ("json.gz", "csv", "h5"):
        glueball.export(folder, to=to / f"a.{ending}")
    names = []
    with h5py.File(to / "a.h5") as root, (to / "a.csv").open() as file:
        root.visit(names.append)
        return load_json(str(to / "a.json.gz"), verbose=False), list(csv.DictReader(file)), names


@pytest.mark.parametrize(
    ("method", "folder", "member"),
    [
        ("matrix_elements", ELEMENTS, "correlator"),
        ("correlators", STUDIES / "samples" / "correlators", "projected"),
    ],
)
def test_the_samples_of_correlators_give_the_reports_numbers(method, folder, member, tmp_path):
    observables, rows, arrays = exported(folder, tmp_path)
    result = getattr(glueball.report(folder), method)[0]
    three = result.three_point[0]
    place = {"method": method, "sector": result.sector, "operator": result.operator, "T": str(result.T)}
    for quantity, t, row in (
        ("two_point", result.slab, result.two_point[result.slab]),
        (f"three_point {three.insertion}", three.t1 + three.t2, three),
    ):
        wanted, expected = place | {"quantity": quantity, "t": str(t)}, getattr(row, member)
        values = np.array([float(row["value"]) for row in rows if wanted.items() <= row.items()])
        error = values.std(ddof=1) / np.sqrt(len(values))
        assert (values.mean(), error) == pytest.approx((expected.value, expected.dvalue))
        tagged = [obs for obs in observables if obs.tag["quantity"] == quantity.split()[0]]
        assert pytest.approx(expected.value) in [obs.value for obs in tagged]
    assert any("products" in name or "source" in name for name in arrays)


def test_a_flow_that_ends_before_t0_exports_its_end(tmp_path):
    sections = {"lattice": SMALL, "flow": {"measurements": 2}}
    glueball.run(sections, tmp_path / "run", configs=32, workers=1, seed=1)
    (result,) = glueball.report(tmp_path / "run").flow
    observables, rows, arrays = exported(tmp_path / "run", tmp_path)
    assert not result.reached and {float(row["t"]) for row in rows} == {result.time}
    mean = np.mean([float(row["value"]) for row in rows if row["sector"] == "t^2 E"])
    (last,) = (obs for obs in observables if obs.tag["t"] == result.time)
    assert last.value == pytest.approx(mean) == result.mean_energy(result.time)
    assert "run0/flow/T4/charge sign" in arrays


def test_an_empty_export_names_its_cause_and_leaves_no_file(tmp_path):
    keys = {"sectors": "e=1,1,1 A2-", "smearing": 0, "measurements": 2}
    glueball.run(
        {"lattice": SMALL | {"colours": 2}, "variational": keys},
        tmp_path / "run",
        configs=32,
        workers=1,
        seed=1,
    )
    with pytest.raises(glueball.GlueballError, match=r"no row to export.* has no operator for e=1,1,1 A2-"):
        glueball.export(tmp_path / "run", to=tmp_path / "a.csv")
    assert not (tmp_path / "a.csv").exists()
