"""The methods on the improved action, with a time step of about a third of the spatial spacing."""

import pytest

from glueball._action import Improved, Wilson
from glueball._methods.correlators.two_level.settings import MatrixElements
from glueball._methods.ratios.sampling import pilot
from glueball._methods.ratios.sampling.tiling import choose_tiling
from glueball._report.building import build_report
from glueball._runs.parsing import run_file_from
from glueball._sampling import light_states, t0
from glueball._statistics.linear import analysed
from glueball._theories.gauge.theory import YangMills

SU2 = {"colours": 2, "action": "improved", "beta": 0.8, "xi": 3, "u_s": 0.78, "L": 3, "thermalisation": 60}
LOOP = "p=0,0,0 e=1,0,0"
FLUXES = {"e=0,0,0": 1, "e=1,0,0": 3, "e=1,1,0": 3, "e=1,1,1": 1}
ANNEALING = {"estimator": "annealing", "walks": 8, "steps": 160, "differences": False}
HOPPING = {"estimator": "hopping", "walks": 24}


@pytest.fixture(autouse=True)
def _brief_pilot(monkeypatch):
    monkeypatch.setattr(light_states, "_MOST_SLICES", 256)
    monkeypatch.setattr(light_states, "_MOST_SEARCHES", 1)
    monkeypatch.setattr(pilot, "_NOMINAL_SECONDS", 0.2)


def agree(value, other, within):
    gap = analysed(value - other)
    return abs(gap.value) < 3 * gap.dvalue < within


@pytest.mark.slow
def test_the_sectors_sum_to_one(simulate):
    """The vacuum's share comes from one slab, and the others, about a quarter in all, from both."""
    keys = ANNEALING | {"sectors": list(FLUXES), "slabs": [3], "subtract": False}
    ratios = build_report([simulate({"lattice": SU2 | {"T": 6}, "ratios": keys}, 128)]).ratios
    assert agree(sum(FLUXES[one.sector] * one.ratio for one in ratios), 1, 0.24)


@pytest.mark.slow
def test_annealing_hopping_and_the_standard_method_give_one_energy(simulate):
    run = simulate({"lattice": SU2 | {"T": 12}, "variational": {"sectors": LOOP, "measurements": 32}}, 1024)
    standard = build_report([run]).levels[0].energy
    for keys in (ANNEALING, HOPPING):
        run = simulate({"lattice": SU2 | {"T": 6}, "ratios": keys | {"sectors": LOOP, "slabs": [3]}}, 64)
        assert agree(build_report([run]).ratios[0].energy, standard, 0.15)


@pytest.mark.slow
def test_the_flow_finds_the_anisotropy_from_a_poor_forecast(simulate, monkeypatch):
    """Morningstar and Peardon's true anisotropy is about 5% below the bare one."""
    monkeypatch.setattr(YangMills, "xi", 4.0)
    lattice = SU2 | {"colours": 3, "beta": 2.4, "u_s": 0.8055, "L": 6, "T": 18, "thermalisation": 100}
    monkeypatch.setattr(t0, "THERMALISATION_PER_T0", 30)
    (result,) = build_report([simulate({"lattice": lattice, "flow": {"measurements": 2}}, 24)]).flow
    assert result.folders[0].tuning.xi < 3.6
    assert agree(result.anisotropy, 2.85, 0.5)


@pytest.mark.parametrize("action", [Wilson(5.7, xi=3), Improved(2.4, xi=3, u_s=0.8)])
def test_slabs_are_cold_by_their_physical_thickness(action):
    """Even where no state shows. Counted in sites, two slabs of 3 would be cold."""
    theory = YangMills(action, 8)
    assert min(choose_tiling(theory, 30, {}, theory.light_channels)) >= 5


@pytest.mark.parametrize(("xi", "T", "slab"), [(1, 16, 4), (3, 48, 12), (3, 30, 10), (3, 18, 6)])
def test_the_matrix_elements_slab_follows_the_anisotropy(xi, T, slab):
    parameters = run_file_from({"lattice": SU2 | {"xi": xi, "T": T}, "matrix_elements": {"sectors": "A1+"}})
    assert parameters.required(MatrixElements).thickness(parameters) == slab
