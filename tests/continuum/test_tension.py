import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._action import Wilson
from glueball._continuum.analysis import analyse_continuum
from glueball._continuum.spacing import Spacing
from glueball._fits.scale import Scale
from glueball._interface.analysis import Analysis


@given(st.floats(0.08, 0.5), st.floats(1.6, 8), st.sampled_from([2, 3, 4]))
def test_the_tension_inverts_the_energy_of_a_string(synthetic, spacing, length, colours):
    L = int(length / spacing) + 1
    energy = synthetic.number(synthetic.loop_energy(L, spacing), 0.01, "loop")
    row = synthetic.measured(synthetic.LOOP, L, energy, window=0.02, colours=colours)
    (tension,) = Spacing(Scale(Wilson(6, colours)), [row]).tensions
    assert tension.sqrt_sigma.value == pytest.approx(spacing)
    slope = (synthetic.loop_energy(L, spacing + 1e-7) - energy.value) / 1e-7
    assert (tension.sqrt_sigma.dvalue, tension.systematic) == pytest.approx(
        (0.01 / slope, 0.02 / slope), 1e-4
    )
    assert bool(tension.doubts) == (L * spacing < 2.5) or L * spacing == pytest.approx(2.5)


def test_finer_time_slices_give_the_same_tension_and_masses(synthetic):
    def scaled(xi):
        energies = {synthetic.LOOP: synthetic.loop_energy(12, 0.3), "A1++": 1.0}
        numbers = {name: synthetic.number(value / xi, 0.01 / xi, name) for name, value in energies.items()}
        rows = [synthetic.measured(name, 12, energy, window=0.02 / xi) for name, energy in numbers.items()]
        (mass,) = Spacing(synthetic.scale(Wilson(5.8), xi), rows).masses(Analysis())
        return mass.tension.sqrt_sigma.value, mass.scaled.value, mass.scaled.dvalue, mass.systematic

    assert scaled(3) == pytest.approx(scaled(1))


def test_a_moving_loop_gives_no_tension(synthetic):
    row = synthetic.measured("p=1,0,0 e=1,0,0", 8, synthetic.number(1, 0.01, "other"))
    assert Spacing(Scale(Wilson(6)), [row]).tensions == ()


def test_the_largest_box_and_the_standard_method_count(synthetic):
    def loop(L, spacing, **options):
        energy = synthetic.number(synthetic.loop_energy(L, spacing), 0.01, f"loop {spacing}")
        return synthetic.measured(synthetic.LOOP, L, energy, **options)

    rows = [loop(12, 0.4), loop(12, 0.41, method="ratio", T=20), loop(12, 0.7, state=1), loop(8, 0.39)]
    rows += [synthetic.measured("A1++", L, synthetic.number(L / 10, 0.01, f"mass {L}")) for L in (12, 8)]
    spacing = Spacing(Scale(Wilson(5.7)), rows)
    assert [one.sqrt_sigma.value for one in spacing.tensions] == pytest.approx([0.39, 0.4])
    masses = analyse_continuum([spacing]).masses
    assert [one.over_sqrt_sigma.value for one in masses] == pytest.approx([3, 2])
    for without, L in (([], 12), ([{"beta": 5.7, "L": 12}], 8)):
        (rung,) = spacing.ladder(("A1", "++"), Analysis(without=without)).rungs
        assert (rung.mass.L, rung.mass.tension.L) == (L, L)
