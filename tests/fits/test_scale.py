import numpy as np
import pytest

from glueball._fits.scale import describe_scale, lattice_scale


def test_the_papers_spacing():
    assert lattice_scale(5.7).spacing_fm == pytest.approx(0.17, abs=0.002)


def test_the_spacing_falls_smoothly_through_both_formulae():
    scales = [lattice_scale(beta) for beta in np.linspace(5.7, 6.92, 1221)]
    assert {scale.source for scale in scales} == {"Guagnelli-Sommer-Wittig", "Necco-Sommer"}
    steps = np.diff(np.log([scale.a_over_r0 for scale in scales]))
    assert steps.max() < 0 and np.abs(np.diff(steps)).max() < 1e-4


@pytest.mark.parametrize(
    ("beta", "colours", "reason"), [(5.5, 3, "not at 5.5"), (7, 3, "5.7 to 6.92"), (6, 2, "SU(2)")]
)
def test_no_scale_where_no_formula_holds(beta, colours, reason):
    assert lattice_scale(beta, colours) is None
    assert reason in describe_scale(beta, colours)
