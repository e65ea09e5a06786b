from copy import deepcopy

import numpy as np
import pytest

import glueball
from glueball._interface.checks import ensemble_warnings
from glueball._methods.ratios.analysis.replicas import gather_replicas
from glueball._methods.ratios.analysis.tails import _unmet_tail
from glueball._methods.ratios.samples import stored_ratios
from glueball._methods.variational.samples import run_tuning, stored_chains
from glueball._report.building import build_report
from glueball._statistics.tails import pareto_index

SCALAR = {"theory": "scalar", "mass": 1.0, "L": 2, "T": 4}


def warnings_of(run):
    return "\n".join(build_report([run]).warnings)


@pytest.mark.parametrize("index", [0.2, 0.5, 1.0])
def test_the_pareto_index(index):
    found, error = pareto_index(np.random.default_rng(1).pareto(1 / index, 200_000))
    assert found == pytest.approx(index, abs=0.15)
    assert error < 0.05


def test_a_sound_run_has_no_warning(simulate):
    assert warnings_of(simulate({"lattice": SCALAR, "ratios": {"sectors": "A1+-", "slabs": 2}}, 256)) == ""


@pytest.mark.slow
@pytest.mark.parametrize("sector", ["p=0,0,0 C=+", "p=0,0,0 e=1,0,0"])
def test_slabs_too_thin_for_the_flux_loops(simulate, sector):
    ratios = {"sectors": sector, "slabs": 2, "estimator": "annealing"}
    report = build_report([simulate({"lattice": {"beta": 5.7, "L": 2, "T": 4}, "ratios": ratios}, 32)])
    for words in "use slabs thicker than 2", "too thin for the annealing estimator":
        assert words in str(report.ratios[0].doubts)


@pytest.mark.slow
def test_a_product_that_disagrees_with_one_projected_slab(simulate):
    """The vacuum dominates so long a lattice, so only the comparison can see that the slabs are too thin."""
    lattice = SCALAR | {"mass": 0.5, "T": 24}
    run = simulate({"lattice": lattice, "ratios": {"sectors": "p=0,0,0 C=-", "slabs": 1}}, 64)
    assert "heavy tails at L = 2, T = 24" in warnings_of(run)


@pytest.mark.parametrize("subtract", [False, True])
def test_one_configuration_that_carries_a_short_run(simulate, subtract):
    """The vacuum's product need not show it, and 40 samples have no tail to fit."""
    ratios = {"sectors": "p=0,0,0 C=-", "slabs": 2, "subtract": subtract}
    run = deepcopy(simulate({"lattice": SCALAR, "ratios": ratios}, 40))
    assert warnings_of(run) == ""
    (samples,) = stored_ratios(run).values()
    products = samples.products["p=0,0,0 C=-"]
    products[7] = 10 * np.abs(products).sum()
    for expansion in samples.expansions.values():
        expansion.remainder[7] = products[7]
    assert "of the product for p=0,0,0 C=-; run for longer" in warnings_of(run)


def test_poor_thermalisation(simulate):
    lattice = {"beta": 5.7, "L": 2, "T": 2, "thermalisation": 1}
    run = simulate({"lattice": lattice, "ratios": {"sectors": "A1++", "walks": 1}}, 64)
    assert "after hot starts" in warnings_of(run)
    assert "set [lattice] thermalisation" in warnings_of(run)


def test_hasty_legs(simulate):
    run = simulate({"lattice": {"beta": 5.7, "L": 2, "T": 2}, "ratios": {"sectors": "A1++", "steps": 4}}, 32)
    assert "set [ratios] steps to" in warnings_of(run)


def test_too_few_configurations(tmp_path):
    glueball.run({"lattice": SCALAR, "ratios": {"sectors": "A1+-"}}, tmp_path, configs=3, seed=1, workers=1)
    assert glueball.report(tmp_path).ratios == ()
    assert "too few configurations" in glueball.report(tmp_path).warnings[0]
    glueball.run({"lattice": SCALAR, "ratios": {"sectors": "A1+-"}}, tmp_path, configs=9, workers=1)
    assert "too few configurations at L = 2, T = 4 (9)" in glueball.report(tmp_path).warnings[0]


def test_a_plain_product_of_many_slabs_needs_many_configurations(simulate):
    lattice = SCALAR | {"mass": 1.2, "stiffness": 0.25, "T": 12, "thermalisation": 20}
    ratios = {"sectors": "p=1,0,0 C=-", "slabs": 2, "walks": 4, "subtract": False}
    (replicas,) = [
        r
        for r in gather_replicas([simulate({"lattice": lattice, "ratios": ratios}, 32)])
        if not r.sector.holds_vacuum
    ]
    assert "6 slabs needs 3^6 configurations" in _unmet_tail(replicas, replicas.sector.channels[0])


@pytest.mark.parametrize("estimator", ["annealing", "hopping"])
def test_large_slab_ratios_whose_products_show_no_link(simulate, estimator):
    lattice = SCALAR | {"mass": 0.6, "thermalisation": 20}
    ratios = {"sectors": "p=0,0,0 C=-", "slabs": 2, "walks": 4, "subtract": False, "estimator": estimator}
    replicas = gather_replicas([simulate({"lattice": lattice, "ratios": ratios}, 256)])[0]
    (samples,), (channel,) = replicas.samples.values(), replicas.sector.channels
    slabs = samples.slabs[str(channel)].everywhere
    bottom, top = np.random.default_rng(1).normal(size=(2, len(slabs), 1, 1, 1))
    slabs[:, 0] = slabs[:, 1] = 0.4 * bottom * top
    assert _unmet_tail(replicas, channel) is None
    slabs[:, 1] = 0.4 * np.sign(bottom * top)
    assert ("no large product has been met" in str(_unmet_tail(replicas, channel))) == (
        estimator == "annealing"
    )
    slabs /= 4
    assert _unmet_tail(replicas, channel) is None


def test_both_starts_on_one_side_of_the_pilot(simulate):
    lattice = SCALAR | {"mass": 0.3, "T": 24, "thermalisation": 1}
    run = simulate(
        {"lattice": lattice, "variational": {"sectors": "A1+-", "measurements": 4, "sweeps": 1}}, 256
    )
    cold = np.zeros(64, int)  # as if all chains had started alike
    (warning,) = ensemble_warnings(run, 24, run_tuning(run).thermalisation, cold, stored_chains(run))
    assert "in the pilot's longer chains" in warning
