import math

import pytest

import glueball
from glueball._action import Improved, Wilson
from glueball._methods.variational.method import METHOD
from glueball._methods.variational.settings import Variational
from glueball._methods.variational.tuning import VariationalTuning
from glueball._operators.basis import OperatorBasis
from glueball._runs.parsing import run_file_from
from glueball._sampling.correlators import slice_pairs, slices_per_step
from glueball._symmetry.group import SymmetryGroup
from glueball._theories.gauge.grades import FIRST_LONG_GRADE, chosen_grade, stages_of

LOOPS = ["p=0,0,0 e=1,0,0", "p=0,1,0 e=1,0,0", "p=0,1,1 e=1,0,0"]
IMPROVED = {"action": "improved", "beta": 2.4, "xi": 3, "u_s": 0.421**0.25, "L": 6, "T": 18}


def measured(lattice, sectors):
    parameters = run_file_from({"lattice": lattice, "variational": {"sectors": sectors}})
    settings = parameters.required(Variational)
    return [one.name for one in settings.measured_sectors(parameters, settings.grade(parameters))]


@pytest.mark.parametrize("lattice", [IMPROVED, IMPROVED | {"xi": 1}, {"beta": 5.7, "xi": 2, "L": 6, "T": 18}])
def test_a_lattice_that_is_not_isotropic_measures_moving_flux_loops(lattice):
    assert measured(lattice, ["A1++"]) == ["A1++", *LOOPS]
    assert measured(lattice, LOOPS[:1]) == LOOPS
    assert measured({"beta": 5.7, "L": 6, "T": 18}, ["A1++"]) == ["A1++"]


@pytest.mark.parametrize("action", [Wilson(5.5), Wilson(6.4), Wilson(2.5, 2), Improved(3.0, u_s=0.85)])
def test_a_step_is_one_slice_without_an_anisotropy(action):
    assert slices_per_step(action) == 1


def test_a_step_is_a_spatial_spacing_on_fine_lattices_and_shorter_on_coarse_ones():
    coarse, middle, fine = (slices_per_step(Improved(beta, xi=5, u_s=0.8)) for beta in (2.0, 2.6, 3.4))
    assert 1 < coarse < middle < 3 and fine == pytest.approx(4.77, abs=0.1)
    tuning = VariationalTuning(0, 10, 64, 1, step=fine)
    pairs = slice_pairs(80, tuning.separation(16), 4, fine)
    assert tuning.separation(16) == 29 and pairs.tiling[0] == 20


@pytest.mark.parametrize("colours", [2, 3, 4])
def test_the_links_grow_with_the_coupling_as_far_as_the_box_allows(colours):
    def spans(beta, L):
        action = Improved(beta * colours**2 / 9, colours, xi=3, u_s=0.8)
        grade = chosen_grade(action, SymmetryGroup(L, colours), None, own_smearing=False)
        assert grade >= FIRST_LONG_GRADE
        return [stage.span for stage in stages_of(OperatorBasis(blocking=grade), L)]

    assert [spans(beta, 24) for beta in (2.4, 2.9, 3.4, 3.8)] == [[1, 2], [2], [2, 4], [2, 4, 8]]
    assert [spans(3.8, L) for L in (4, 8, 11, 12)] == [[1], [1, 2], [1, 2], [2]]


def test_a_lattice_must_be_long_in_physical_units():
    def advice(T):
        lattice = IMPROVED | {"beta": 3.4, "xi": 5, "L": 16, "T": T}
        parameters = run_file_from({"lattice": lattice, "variational": {"sectors": ["A1++"]}})
        return "".join(METHOD.hopeless(parameters))

    assert "only upper bounds at T = 12" in advice(12) and not advice(40)


@pytest.mark.slow
def test_a_run_with_several_slices_to_a_step_finds_the_dispersion_of_its_flux_loop(tmp_path):
    lattice = {"colours": 2, "beta": 2.3, "xi": 3, "L": 6, "T": 16, "thermalisation": 100}
    keys = {"sectors": ["A1-"], "sweeps": 10, "measurements": 30}
    glueball.run({"lattice": lattice, "variational": keys}, tmp_path, configs=720, seed=1, workers=1)
    report = glueball.report(tmp_path)
    rest, _, moving = (level for level in report.levels if level.flux and level.state == 0)
    assert [window.first % 2 for window in rest.fit.windows] == [0] * len(rest.fit.windows)
    lengths = [
        sum(one is not None for one in report.correlation_matrix(s).content) for s in ("A1-", LOOPS[0])
    ]
    assert lengths == [8, 9]
    # Wilson's action makes the true anisotropy about a fifth larger than the bare one.
    xi = (2 * (2 * math.pi / 6) ** 2 / (moving.energy**2 - rest.energy**2)) ** 0.5
    assert 3.2 < xi.value < 4.3
