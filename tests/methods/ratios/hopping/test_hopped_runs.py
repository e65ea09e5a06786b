"""Whole runs of the hopping estimator."""

import itertools

import numpy as np
import pytest

import glueball
from glueball import GlueballError
from glueball._methods.ratios import forecast
from glueball._methods.ratios.estimators import hopping as unit
from glueball._methods.ratios.hopping.chain import Hopped
from glueball._methods.ratios.samples import ratio_sectors, stored_ratios
from glueball._methods.ratios.sampling.multilevel import sector_ratio
from glueball._runs.parsing import run_file_from
from tests.oracles.scalar import exact_ratio

SCALAR = {"theory": "scalar", "mass": 0.8, "stiffness": 0.2, "L": 2, "T": 4, "thermalisation": 20}


def hopping(lattice, sectors, **keys):
    return {"lattice": lattice, "ratios": {"sectors": sectors, "estimator": "hopping", **keys}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lattice", "sectors", "keys", "configs"),
    [
        ({}, ["p=1,0,0 C=-", "A1 | A2 except A1++"], {"slabs": [2], "subtract": False}, 1024),
        ({"L": 3, "mass": 1.0, "stiffness": 0.1}, ["T1-- p=any", "A1++"], {"slabs": [2]}, 1536),
        ({"T": 5, "mass": 0.6}, ["p=0,0,0 C=-"], {"tiling": [3, 2]}, 512),
        ({"L": 3, "T": 3, "mass": 1.0, "stiffness": 0.1}, ["p=1,0,0 C=-"], {"slabs": [3]}, 1024),
    ],
)
def test_the_free_field_has_its_exact_ratios(simulate, lattice, sectors, keys, configs):
    run = simulate(hopping(SCALAR | lattice, sectors, walks=16, **keys), configs)
    ((T, samples),) = stored_ratios(run).items()
    for sector in ratio_sectors(run):
        values, exact = samples.ratio(sector), exact_ratio(run.parameters.theory, T, sector)
        error = values.std() / np.sqrt(len(values))
        assert abs(values.mean() - exact) < 4 * error, sector.name
        assert error < 0.12 * exact, sector.name
        plain = samples.plain(sector)  # subtraction would hide a product that is too small
        assert abs(plain.mean() - exact) < 4 * plain.std() / np.sqrt(len(plain)) < 0.55 * exact, sector.name


def test_the_closing_element_takes_the_last_slab_back_to_the_first_slice(
    simulate, monkeypatch, exact_weights
):
    """With exact ratios for the slabs, a sample is that of the ring whose last slice is its first."""
    open_lattices, opened = unit.open_lattices, []

    def recording(theory, family, *others):
        opened.append((family, open_lattices(theory, family, *others)))
        return opened[-1][1]

    def exact_hops(theory, family, slabs, *_):
        images = theory.group.subgroup(family.indices)
        f = np.array([exact_weights(theory, images, slab) for slab in slabs])
        f /= f.sum(axis=1, keepdims=True)
        ratios = {
            channel: np.tensordot(f, family.matrices(channel, images), 1) for channel in family.channels
        }
        return Hopped(ratios, np.ones(len(slabs)))

    monkeypatch.setattr(unit, "open_lattices", recording)
    monkeypatch.setattr(unit, "hop_slabs", exact_hops)
    run = simulate(hopping(SCALAR | {"L": 3}, ["T1-- p=any"], slabs=[2], subtract=False), 8)
    ((family, lattices),), sector = opened, ratio_sectors(run)[0]
    first, second = (
        exact_hops(run.parameters.theory, family, lattices.lattices[:, slices]).ratios
        for slices in ([0, 1, 2], [2, 3, 0])
    )
    expected = lattices.weights * sector_ratio(first[sector.channels[0]] @ second[sector.channels[0]])
    assert np.allclose(stored_ratios(run)[4].plain(sector), expected, rtol=1e-4)


@pytest.mark.slow
def test_a_flux_loop_agrees_with_annealing_on_a_single_slab(simulate):
    lattice, sectors = {"colours": 2, "beta": 2.0, "L": 2, "T": 4}, ["e=1,0,0"]
    runs = (
        simulate(hopping(lattice, sectors, slabs=[2], walks=12), 512),
        simulate({"lattice": lattice, "ratios": {"sectors": sectors, "slabs": [4]}}, 128),
    )
    for sector in ratio_sectors(runs[0]):
        hopped, annealed = (stored_ratios(run)[4].plain(sector) for run in runs)
        error = np.sqrt(hopped.var() / len(hopped) + annealed.var() / len(annealed))
        assert abs(hopped.mean() - annealed.mean()) < 4 * error < 0.5 * annealed.mean()


@pytest.mark.slow
@pytest.mark.parametrize(("steps", "warns"), [(2, True), (100, False)])
def test_chains_that_hardly_move_are_reported(tmp_path, steps, warns):
    lattice = {"beta": 4.5, "L": 2, "T": 4, "thermalisation": 20}
    file = hopping(lattice, ["e=1,0,0"], slabs=[2], walks=4, move_steps=steps, subtract=False)
    glueball.run(file, tmp_path, configs=32, workers=1, seed=1)
    assert any("few hops are accepted" in line for line in glueball.report(tmp_path).warnings) == warns


@pytest.mark.parametrize("keys", [{"slabs": [2, 4]}, {"differences": False}, {"indices": {"C": "sum"}}])
def test_what_only_annealing_has_is_refused(keys):
    with pytest.raises(GlueballError, match="hopping"):
        run_file_from(hopping(SCALAR, ["p=1,0,0 C=-"], **keys))


@pytest.mark.slow
def test_units_that_opened_different_lattices_from_the_same_fields_are_not_multiplied(simulate, monkeypatch):
    """As when machines that round differently read the same files."""
    file = hopping(SCALAR | {"T": 5}, ["p=1,0,0 C=-", "A1+-"], tiling=[3, 2], walks=2, subtract=False)
    assert stored_ratios(simulate(file, 8))
    open_lattices, calls = unit.open_lattices, itertools.count()

    def rounding_differently(theory, family, plan, fields, *others):
        return open_lattices(theory, family, plan, fields * (1 + 1e-15 * next(calls)), *others)

    monkeypatch.setattr(unit, "open_lattices", rounding_differently)
    assert not stored_ratios(simulate(file, 8))


@pytest.mark.slow
def test_a_plan_times_the_hops(monkeypatch):
    monkeypatch.setattr(forecast, "_SAMPLING_SECONDS", 0)
    file = hopping(SCALAR, ["p=0,0,0 C=-"], slabs=[2], walks=20)
    loose, tight = (glueball.plan(file, error=error, compare=False, workers=1) for error in (0.02, 0.002))
    assert tight.configs == pytest.approx(100 * loose.configs, rel=0.05)
    assert tight.core_hours > 0
