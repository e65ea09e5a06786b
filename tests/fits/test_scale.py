import pytest

from glueball._fits.scale import describe_scale, lattice_scale


def test_the_papers_spacing():
    assert lattice_scale(5.7).spacing_fm == pytest.approx(0.17, abs=0.002)


def test_the_two_formulae_join():
    below, above = lattice_scale(6.57), lattice_scale(6.5701)
    assert (below.source, above.source) == ("Guagnelli-Sommer-Wittig", "Necco-Sommer")
    assert above.a_over_r0 == pytest.approx(below.a_over_r0, rel=0.025)


@pytest.mark.parametrize(
    ("beta", "colours", "reason"), [(5.5, 3, "not at 5.5"), (7, 3, "5.7 to 6.92"), (6, 2, "SU(2)")]
)
def test_no_scale_where_no_formula_holds(beta, colours, reason):
    assert lattice_scale(beta, colours) is None
    assert reason in describe_scale(beta, colours)
