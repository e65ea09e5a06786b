"""The public functions take NumPy's numbers, and refuse all else before they write."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import glueball
from glueball import GaugeField, GlueballError
from glueball._arguments import plain
from glueball._runs.parsing import load_request

FIXTURES = Path(__file__).parent / "fixtures"
RUN = {"lattice": {"beta": 5.7, "L": 2, "T": 2}, "variational": {"sectors": ["A1++"], "measurements": 2}}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("table") / "ratios.csv"
    path.write_text("L,n,T,ratio,error\n8,1,4,1.7e-2,1e-3\n8,1,6,1.6e-3,1e-4\n8,1,8,1.4e-4,1e-5\n")
    return path


def test_a_run_from_numpy_is_the_run_from_python(tmp_path, stored_bits):
    glueball.run(RUN, tmp_path / "plain", configs=32, seed=3, workers=1)
    sections = {
        "lattice": {"beta": np.float32(5.7), "L": np.array(2), "T": np.array([2.0])},
        "variational": {"sectors": np.array(["A1++"]), "measurements": np.uint8(2)},
    }
    out = tmp_path / "numpy"
    glueball.run(sections, out, configs=32.0, seed=np.int64(3), workers=np.int32(1), minutes=np.float32(9))
    glueball.run(RUN, out, configs=np.int64(32), seed=3.0, workers=1.0)
    assert stored_bits(out) == stored_bits(tmp_path / "plain")
    first, second = (json.loads((path / "run.json").read_text()) for path in (out, tmp_path / "plain"))
    assert repr((first["seed"], first["parameters"])) == repr((second["seed"], second["parameters"]))


def test_a_scan_from_arrays():
    sections = {
        "lattice": {"beta": np.array([5.7, 5.9], np.float32), "L": range(4, 8, 2), "T": np.int16(4)},
        "ratios": {
            "sectors": "A1++",
            "guide": np.False_,
            "slabs": [np.int8(2)],
            "indices": {"C": np.ones(2)},
        },
        "variational": {"sectors": "A1++", "blocking": np.True_, "sweeps": (np.float64(5), 10)},
    }
    written = {
        "lattice": {"beta": [5.7, 5.9], "L": [4, 6], "T": 4},
        "ratios": {"sectors": "A1++", "guide": False, "slabs": [2], "indices": {"C": [1, 1]}},
        "variational": {"sectors": "A1++", "blocking": True, "sweeps": [5, 10]},
    }
    assert load_request(sections) == load_request(written)
    assert load_request(RUN | {"ensemble": {"files": Path("cfg")}}).runs[0].ensemble.files == ["cfg"]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"seed": 1.5}, "seed must be a whole number, not 1.5"),
        ({"seed": True}, "seed must be a whole number"),
        ({"seed": np.arange(2)}, "seed must be a whole number"),
        ({"seed": np.int64(-1)}, "between 0 and"),
        ({"configs": np.inf}, "configs must be a whole number"),
        ({"configs": "16"}, "configs must be a whole number"),
        ({"workers": 0.5}, "workers must be a whole number"),
        ({"workers": 10**7}, "use at most"),
        ({"minutes": "5"}, "minutes must be a number"),
        ({"core_hours": np.float32("nan")}, "more than 0"),
        ({"mpi": "no"}, "True or False"),
        ({"run_file": None}, "by its path"),
        (
            {"run_file": RUN | {"lattice": {"beta": 5.7, "L": 2, "T": 2, "thermalisation": np.True_}}},
            "a number",
        ),
    ],
)
def test_nothing_is_written_for_a_bad_argument(tmp_path, keywords, cause):
    with pytest.raises(GlueballError, match=cause):
        glueball.run(**{"run_file": RUN, "out": tmp_path / "out", "configs": 1, "workers": 1} | keywords)
    assert not list(tmp_path.iterdir())


def test_a_fit_from_numpy(table):
    wanted = glueball.fit(table, tmin=6, beta=5.7, multiplicities=[1, 2])
    found = glueball.fit(
        table, tmin=6.0, beta=np.float32(5.7), multiplicities=np.arange(1.0, 3), colours=np.float64(3)
    )
    assert (str(found), found.scale) == (str(wanted), wanted.scale)
    assert glueball.fit(table, multiplicities=np.int64(2)).main.multiplicity == 2
    for keywords in {"multiplicities": [1.5]}, {"multiplicities": []}, {"tmin": "6"}:
        with pytest.raises(GlueballError, match="whole number"):
            glueball.fit(table, **keywords)


def test_a_report_from_numpy():
    report = glueball.report(np.array([str(FIXTURES / "format-1" / "run")]), tmin=np.float32(2))
    assert repr(report.tmin) == "2"


def test_a_field_from_numpy(tmp_path):
    wanted = GaugeField.thermalised(beta=5.7, L=2, T=4, seed=1, sweeps=3, colours=2)
    found = GaugeField.thermalised(
        beta=np.float32(5.7), L=2.0, T=np.array(4), seed=np.float64(1), sweeps=np.int8(3), colours=2.0
    )
    np.testing.assert_array_equal(found.links, wanted.links)
    found.write(tmp_path / "field", np.str_("ildg"))
    assert glueball.read_gauge(tmp_path / "field", np.array([2.0, 2, 2, 4])).dims == (2, 2, 2, 4)
    with pytest.raises(GlueballError, match="array of numbers, not this GaugeField"):
        glueball.write_gauge(tmp_path / "field", found, "ildg")


@given(st.decimals("0.01", "99.99", places=4))
def test_a_number_in_single_precision_is_the_one_that_was_typed(typed):
    assert plain(np.array([[float(typed)]], np.float32)) == [[float(typed)]]
