"""The time series hold what the correlators were made from, and what a `GaugeField` measures."""

import h5py
import numpy as np
import pytest

import glueball
from glueball import GaugeField, GlueballError
from glueball._execution.memory import machine_memory
from glueball._methods.variational.samples import stored_chains
from glueball._methods.variational.series import size
from glueball._methods.variational.series.stored import time_series
from glueball._methods.variational.tuning import VariationalTuning
from glueball._runs.parsing import run_file_from
from glueball._runs.runfile import jobs_of
from glueball._sampling.thermalise import Thermalisation

SECTORS = ["A1++", "E++", "p=1,0,0 C=+"]
TINY = {"beta": 5.0, "L": 2, "T": 4, "thermalisation": 5}
KEYS = {"sectors": SECTORS, "measurements": 3, "sweeps": 2, "series": True}
# Blocked links, and with them the draw of a sublattice, begin at L = 6.
RUNS = {
    "plain": {"lattice": TINY | {"L": 3}, "variational": KEYS | {"smearing": [0, 2]}},
    "blocking": {
        "lattice": TINY | {"L": 6, "T": 2, "beta": 3.0},
        "variational": KEYS | {"blocking": True, "flow_time": 0.3},
    },
}


@pytest.fixture(scope="module", params=RUNS)
def made(request, tmp_path_factory):
    sections, out = RUNS[request.param], tmp_path_factory.mktemp(request.param)
    glueball.run(sections | {"ensemble": {"save": "ildg"}}, out, configs=1, seed=1, workers=1)
    return sections, out, glueball.report(out)


@pytest.mark.slow
def test_the_series_rebuild_the_correlation_matrix(made):
    *_, report = made
    for sector in SECTORS:
        (series,), matrix = report.time_series(sector), report.correlation_matrix(sector)
        assert series.labels == matrix.labels
        assert series.values.shape[:4] == (16, 3, series.T, len(series.labels))
        values = series.values.astype(complex)
        means = values.real.mean(axis=(1, 2, 4)) * (sector == "A1++")
        values -= means.mean(axis=0)[:, None]
        norms = np.sqrt(np.mean(abs(values) ** 2, axis=(0, 1, 2, 4)))
        for t in (0, 1):
            products = np.einsum("cnsaj,cnsbj->ab", np.roll(values, -t, axis=2), values.conj()).real
            # The last term makes up for the noise of the subtracted mean.
            rebuilt = (products + products.T) / 2 / values[..., 0, :].size + np.cov(means.T) / 16
            stored = np.vectorize(lambda entry: entry.value)(matrix[t])
            assert np.all(abs(rebuilt - stored) <= 1e-4 * np.outer(norms, norms))


@pytest.mark.slow
def test_a_saved_configuration_gives_the_same_operators_and_charge(made):
    sections, out, report = made
    keys = {key: value for key, value in sections["variational"].items() if key in ("blocking", "smearing")}
    (path,) = out.glob("configs/*/000011.ildg")
    field = GaugeField.read(path, beta=report.beta)
    for sector in SECTORS:
        (series,), (labels, values) = report.time_series(sector), field.operators(sector, **keys)
        assert labels == series.labels
        np.testing.assert_allclose(series.values[11, 0], values, rtol=1e-5, atol=1e-5)
    assert series.charge.std() > 0.01
    assert series.charge[11, 0] == pytest.approx(
        field.flowed(series.flow_time).topological_charge(), abs=1e-4
    )


@pytest.mark.slow
def test_files_make_one_chain_and_the_export_holds_it(made, tmp_path):
    sections, out, report = made
    (own,) = report.time_series("E++")
    files = {
        "variational": sections["variational"] | {"flow_time": own.flow_time},
        "ensemble": {"files": str(out / "configs" / "*" / "00000[0-4].ildg"), "other_action": "isotropic"},
    }
    glueball.run(sections | files, tmp_path / "run", workers=1)
    (series,) = glueball.report(tmp_path / "run").time_series("e++")
    np.testing.assert_allclose(series.values, own.values[None, :5, 0], atol=1e-5)
    np.testing.assert_allclose(series.charge, own.charge[None, :5, 0], atol=1e-5)

    glueball.export(tmp_path / "run", to=tmp_path / "series.h5")
    with h5py.File(tmp_path / "series.h5") as file:
        group = file[f"run0/variational/T{own.T}"]
        (name,) = (key.removesuffix("series") for key in group if "E++" in key and key.endswith("series"))
        assert np.array_equal(group[name + "series"][:, 0], series.values[0])
        assert np.array_equal(group["charge"][:, 0], series.charge[0])
        assert list(group[name + "labels"].asstr()) == series.labels
        assert (group["flow time"][()], list(group["numbers"])) == (own.flow_time, [0, 1, 2, 3, 4])


@pytest.mark.parametrize("blocking", [False, True])
def test_each_charge_is_that_of_its_own_configuration(blocking):
    """A chain that is cut short leaves its fields at the configuration that it measured last."""
    keys = KEYS | {"sectors": "A1++", "blocking": blocking}
    (job,) = jobs_of(run_file_from({"lattice": TINY, "variational": keys}), 1)
    tuning = VariationalTuning(int(blocking), 2, 3, 16, Thermalisation(5, 5, True, {}), flow_time=0.1)
    fields = job.starts(tuning, 0)
    charges = job.sample(tuning, fields, np.random.default_rng(0))["charge"]
    last = [GaugeField(links).flowed(0.1).topological_charge() for links in fields]
    assert charges[:, -1] == pytest.approx(last, abs=1e-6)
    assert charges[:, 0] != pytest.approx(last, abs=1e-4)


def test_the_other_samples_stay_as_they_are_and_a_scalar_field_has_no_charge(simulate):
    lattice, keys = {"theory": "scalar", "mass": 1.0, "L": 2, "T": 4}, KEYS | {"sectors": "A1+-"}
    kept, plain = (
        simulate({"lattice": lattice, "variational": keys | {"series": on}}, 1) for on in (True, False)
    )
    assert plain.parameters.variational.series is None
    assert len(stored_chains(kept)) == len(stored_chains(plain)) + 1
    assert all(np.array_equal(stored_chains(kept)[name], own) for name, own in stored_chains(plain).items())
    assert time_series([kept], "A1+-")[0].charge is None
    with pytest.raises(GlueballError, match="no time series of 'E\\+\\+'; the folders hold A1"):
        time_series([kept], "E++")
    with pytest.raises(GlueballError, match="need series = true"):
        time_series([plain], "A1+-")


@pytest.mark.parametrize(
    ("keys", "configs", "cause"),
    [
        ({"sub_averages": 2}, 1, "series does not go with sub_averages"),
        ({"series": False, "flow_time": 1}, 1, "add series = true"),
        ({"measurements": 10**6}, 1, "of each work unit.* write measurements = "),
        ({}, machine_memory(), "ask for at most"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_is_written(keys, configs, cause, tmp_path):
    with pytest.raises(GlueballError, match=cause):
        glueball.run(
            {"lattice": TINY, "variational": KEYS | keys}, tmp_path / "run", configs=configs, workers=1
        )
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_the_size_is_forecast_and_a_timed_run_that_would_not_fit_is_refused(made, tmp_path, monkeypatch):
    _, out, report = made
    sectors = SECTORS + ["p=0,0,0 e=1,0,0"] * report.levels[0].blocking
    each = sum(report.time_series(sector)[0].values[0, 0].nbytes for sector in sectors)
    assert f"at {each / 1e3:.1f} kB a configuration" in (out / "run.log").read_text()
    monkeypatch.setattr(size, "machine_memory", lambda: 10**5)
    with pytest.raises(GlueballError, match="ask for at most"):
        glueball.run(made[0], out, minutes=1, workers=1)
