import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyerrors import cov_Obs

from glueball._action import Foreign, FreeScalar, Improved, Wilson
from glueball._fits.anisotropy import Anisotropy
from glueball._fits.scale import Scale
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.spelling import parse_sector


def test_the_papers_spacing():
    assert Scale(Wilson(5.7)).spacing_fm == pytest.approx(0.17, abs=0.002)


def test_the_spacing_falls_smoothly_through_both_formulae():
    scales = [Scale(Wilson(beta)) for beta in np.linspace(5.7, 6.92, 1221)]
    assert {scale.source for scale in scales} == {"Guagnelli-Sommer-Wittig", "Necco-Sommer"}
    steps = np.diff(np.log([scale.a_over_r0 for scale in scales]))
    assert steps.max() < 0 and np.abs(np.diff(steps)).max() < 1e-4


@pytest.mark.parametrize(
    ("beta", "colours", "reason"), [(5.5, 3, "not at 5.5"), (7, 3, "5.7 to 6.92"), (6, 2, "SU(2)")]
)
def test_no_gev_where_no_formula_holds(beta, colours, reason):
    scale = Scale(Wilson(beta, colours))
    assert scale.for_gev() is None and reason in scale.description


@pytest.mark.parametrize("action", [None, Foreign(6.2), FreeScalar(1.0)])
def test_without_a_known_action_any_box_will_do_and_none_gives_gev(action):
    scale = Scale(action)
    assert scale.holds_glueball(2, 2) and not scale.is_coarse
    assert scale.for_gev(16, 16) is None and scale.flux_loop_energy(16) is None
    assert [scale.blocking_grade(L) for L in (8, 10, 16, 24)] == [1, 2, 3, 4]


def test_the_grade_of_blocking_needs_both_a_fine_lattice_and_a_large_one():
    places = [(5.7, 32), (5.9, 12), (6.1, 16), (6.4, 24), (6.4, 8)]
    assert [Scale(Wilson(beta)).blocking_grade(L) for beta, L in places] == [1, 2, 3, 4, 1]


def test_momenta_lie_in_the_first_zone():
    assert Scale().momentum_squared([7, -2, 8], 8) == pytest.approx(5 * (math.pi / 4) ** 2)


@given(st.floats(5.7, 6.3), st.floats(1, 6))
def test_finer_time_slices_change_nothing_physical(beta, xi):
    measured = Anisotropy(Wilson(beta), 24, 48, "flux loop", cov_Obs(xi, 1e-6, "xi"), 0.0)
    plain, fine = Scale(Wilson(beta)), Scale(Wilson(beta), anisotropy=measured)
    sector, energy = parse_sector("p=1,0,0", SymmetryGroup(24, 3)), cov_Obs(1.0, 1e-4, "energy")
    gev = fine.to_gev(fine.mass(energy / xi, sector, 24))
    assert gev.value == pytest.approx(plain.to_gev(plain.mass(energy, sector, 24)).value)
    assert fine.flux_loop_energy(24) * fine.gev == pytest.approx(plain.flux_loop_energy(24) * plain.gev)
    assert (fine.confined_L, fine.glueball_L) == (plain.confined_L, plain.glueball_L)
    assert xi * (plain.confined_T - 1) < fine.confined_T <= xi * plain.confined_T + 1


@pytest.mark.parametrize(("beta", "bare", "true"), [(5.8, 1.6740128, 2), (5.75, 3.072, 4)])
def test_klassens_anisotropy(beta, bare, true):
    assert Scale(Wilson(beta, xi=bare)).xi == pytest.approx(true, rel=0.002)


@pytest.mark.parametrize(
    ("beta", "xi", "L", "loop", "ratio"), [(2.5, 5, 6, 0.22335, 0.964), (3, 3, 10, 0.222, 0.943)]
)
def test_the_forecast_is_near_morningstars_values_and_gives_no_gev(beta, xi, L, loop, ratio):
    scale = Scale(Improved(beta, xi=xi, u_s=0.8))
    assert scale.flux_loop_energy(L) == pytest.approx(loop, rel=0.08)
    assert scale.xi / xi == pytest.approx(ratio, abs=0.01)
    assert scale.for_gev() is None and Scale(Wilson(6, xi=2)).for_gev() is None
