"""Which states and which boxes are no glueballs."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._action import Wilson
from glueball._fits.box import box_doubts, flux_pair_warning
from glueball._fits.scale import Scale


@pytest.mark.parametrize(("colours", "threshold"), [(2, 1.86), (3, 1.50), (4, 1.86)])
def test_three_flux_loops_have_no_net_flux_only_in_su3(colours, threshold):
    def warning(mass):
        return flux_pair_warning("T1+-", mass, 0.5, measured=True, colours=colours, momentum=0.785)

    assert warning(threshold - 0.01) is None
    assert f"begin at {threshold:.2f}" in warning(threshold + 0.01)


@given(st.floats(5.5, 6.9), st.integers(2, 40), st.integers(2, 40))
def test_a_box_holds_a_glueball_unless_it_has_a_doubt(beta, L, T):
    scale = Scale(Wilson(beta))
    assert scale.holds_glueball(L, T) == (not list(box_doubts(scale, [L], [T])))
