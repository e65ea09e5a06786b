import math
from itertools import product

import pytest

from glueball._symmetry.cubic import IRREPS, irreps_of_spin


def spins(continuum):
    return {
        " ".join(partner.label for partner in one.partners): (one.jpc, one.state, one.tentative)
        for one in continuum.glueballs
    }


def test_a_known_spectrum_is_recognised(synthetic):
    masses = {"A1++": 3.4, "A1++*": 5.9, "E++": 4.9, "T2++": 4.9, "E++*": 6.8, "T2++*": 6.8}
    masses |= {"T1+-": 6.1, "T1+-*": 7.3, "A2+-": 7.3, "T2+-": 7.3}
    assert spins(synthetic.continuum(masses, slope=-1)) == {
        "A1++": ("0++", 0, False),
        "A1++*": ("0++", 1, False),
        "E++ T2++": ("2++", 0, False),
        "E++* T2++*": ("2++", 1, False),
        "T1+-": ("1+-", 0, False),
        "A2+- T1+-* T2+-": ("3+-", 0, False),
    }


@pytest.mark.parametrize(("colours", "signs"), [(2, "+"), (4, "++")])
def test_partners_are_averaged_but_their_bias_is_not(synthetic, colours, signs):
    continuum = synthetic.continuum({f"E{signs}": 5.0, f"T2{signs}": 5.02}, colours=colours, window=0.03)
    (tensor,) = continuum.glueballs
    assert (tensor.jpc, tensor.value) == (f"2{signs}", pytest.approx(5.01))
    assert tensor.statistical == pytest.approx(continuum.limits[0].statistical / math.sqrt(2), 1e-3)
    assert tensor.window == pytest.approx(0.03)


@pytest.mark.parametrize(
    ("masses", "error", "jpc", "reason"),
    [
        ({"E++": 4.9, "T2++": 5.4}, 0.01, None, "of the same mass was found"),
        ({"E++": 4.9, "T2++": 4.94}, 0.01, "2++", "differ by 2."),
        ({"E++": 4.9, "T2++": 5.4}, 1, "2++", "too large"),
        ({"E++": 7.3, "A2++": 7.31, "T2++": 7.3}, 0.01, "2++", "other partners"),
        ({"T1+-": 6.1, "A2+-": 7.3, "T2+-": 7.3}, 1, "1+-", "spin 3"),
        ({"T1+-": 6.1}, 0.01, "1+-", "spin 3"),
        (dict.fromkeys(["A1++", "E++", "T1++", "T2++"], 7.6), 0.01, "0++", "spin 4"),
    ],
)
def test_what_the_data_cannot_tell_is_tentative_or_open(synthetic, masses, error, jpc, reason):
    first = synthetic.continuum(masses, error=error).glueballs[0]
    assert (first.jpc, first.tentative) == (jpc, jpc is not None)
    assert reason in first.reason


def test_a_noisy_excited_state_does_not_take_the_ground_states_partner(synthetic):
    masses = {"E++": 5.3, "T2++": 4.9, "T2++*": 5.4}
    assert "E++ T2++" in spins(synthetic.continuum(masses, error=0.3))


@pytest.mark.slow
def test_two_levels_of_all_twenty_irreps_give_no_firm_spin_that_is_wrong(synthetic):
    spectrum = {
        "++": [(0, 3.4), (2, 4.9), (0, 5.9), (2, 6.8), (3, 7.7), (4, 8.1), (1, 9.1), (3, 9.8)],
        "-+": [(0, 5.3), (2, 6.3), (0, 7.3), (2, 8.2), (1, 8.5), (3, 9.4), (3, 10.6)],
        "+-": [(1, 6.1), (3, 7.3), (1, 7.8), (2, 8.9), (3, 9.2), (4, 9.6), (0, 10.3)],
        "--": [(2, 8.1), (1, 8.3), (3, 8.8), (2, 9.5), (3, 10), (4, 10.5), (0, 11.5)],
    }
    masses, true = {}, {}
    for (signs, states), irrep in product(spectrum.items(), IRREPS):
        for n, (spin, mass) in enumerate([one for one in states if irrep in irreps_of_spin(one[0])][:2]):
            masses[label := irrep + signs + "*" * n], true[label] = mass, f"{spin}{signs}"
    found = synthetic.continuum(masses).glueballs
    firm = [one for one in found if one.jpc and not one.tentative]
    assert len(masses) == 40 and len({one.jpc for one in firm}) >= 10
    assert all(true[partner.label] == one.jpc for one in firm for partner in one.partners)
    (third,) = (one for one in found if one.partners[0].label == "A2++")
    assert (third.jpc, third.value, len(third.partners)) == (
        "3++",
        pytest.approx(7.7),
        2,
    ) and "T2" in third.reason
