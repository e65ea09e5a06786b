"""Synthetic levels that cross, mix and pass a pair of flux loops, with other operators on each lattice."""

import math

import numpy as np
import pytest

from glueball._continuum.analysis import analyse_continuum
from glueball._operators.flux_pairs import PAIR
from glueball._operators.irreducible import Label

# For each lattice, the lengths of the links with their steps of smearing.
BASES = [[(1, 2), (2, 0), (2, 3)], *[[(2, 0), (2, 2), (2, 6), (4, 0)]] * 2, [(2, 0), (2, 3), (4, 1), (4, 4)]]


def overlaps(shape, size):
    """With a ground state, one with a node, one that tells the shapes apart, and a pair. All are alike."""
    if shape == PAIR:
        return [0.3, 0.1, 0, 0.9]
    u = math.log(size)
    return [0.9 * math.exp(-(u**2) / 2), 0.1 - 0.6 * u, 0.35 if shape == "chair" else -0.15, 0.1]


@pytest.fixture
def scan(synthetic):
    def analysed(masses, angles=(0, 0, 0, 0), mixing=(1, 2), pair=True):
        """`masses` has the four states' M/√σ on each lattice, and two of them mix by the `angles`."""
        rng, spacings = np.random.default_rng(1), []
        for lattice, basis, own, angle in zip(synthetic.LATTICES[3], BASES, masses, angles, strict=True):
            (beta, L, a), shapes = lattice, ["plaquette", "chair", *[PAIR] * pair]
            labels = [Label(shape, steps, 0, span) for shape in shapes for span, steps in basis]
            rows = np.transpose([overlaps(x.shape, a * x.span * math.sqrt(1 + x.level / 3)) for x in labels])
            c, s = math.cos(angle), math.sin(angle)
            rows[list(mixing)] = np.array([[c, s], [-s, c]]) @ rows[list(mixing)]
            rows = rng.choice([-1, 1], (4, 1)) * (rows + 0.03 * rng.standard_normal(rows.shape))
            spacings.append(synthetic.spacing(lattice, {}))
            for n, mass in enumerate(own[: 3 + pair]):
                energy = mass and synthetic.number(mass * a, 0.01 * a, f"state {n} at {beta}")
                number = 0 if n == 3 else sum((other or math.inf) < (mass or math.inf) for other in own[:3])
                couplings = dict(zip(map(str, labels), rows[n], strict=True))
                one = synthetic.measured("A1++", L, energy, state=number)
                spacings[-1].measured.append(one._replace(couplings=couplings, pair=n == 3))
        return analyse_continuum(spacings)

    return analysed


def lengths(continuum):
    return [len(limit.points) for limit in continuum.limits]


def test_glueballs_that_cross_keep_their_own_lines(synthetic, scan):
    whole = scan([[3.4, 6 + 10 * a**2, 7 - 2 * a**2, 9] for *_, a in synthetic.LATTICES[3]])
    assert [limit.value for limit in whole.limits] == pytest.approx([3.4, 6, 7])
    assert [point.state for point in whole.limits[1].points] == [2, 2, 1, 1]
    assert whole.notes == whole.warnings == ()


@pytest.mark.parametrize(("degrees", "points"), [(20, [4, 4, 4]), (45, [4])])
def test_glueballs_that_mix_strongly_are_not_extrapolated(scan, degrees, points):
    whole = scan([[3.4, 6, 7, 9]] * 4, [0, math.radians(degrees), 0, 0], pair=False)
    assert lengths(whole) == points
    assert any("cannot be followed to beta = 5.8, where no state" in note for note in whole.notes) == (
        degrees == 45
    )


def test_a_state_that_is_lost_on_the_coarsest_lattice_is_fitted_without_it(scan):
    whole = scan([[3.4, 5, 8, 9], *[[3.4, 6, 7, 9]] * 3], [math.pi / 4, 0, 0, 0])
    assert lengths(whole) == [4, 3, 3] and whole.limits[1].value == pytest.approx(6)
    assert "state 1 has only the finer lattices in A1++" in whole.notes[0] and "beta = 5.7" in whole.notes[0]


@pytest.mark.parametrize(
    ("pairs", "angles"),
    [([6.4, 6.2, 5.8, 5.6], [0] * 4), ([6.2] * 4, [0, math.radians(60), 0, 0])],
    ids=["passing", "mixing"],
)
def test_a_pair_of_flux_loops_ends_a_state_and_those_above(scan, pairs, angles):
    whole = scan([[3.4, 6, 7, pair] for pair in pairs], angles, mixing=(1, 3))
    assert lengths(whole) == [4] and [one.jpc for one in whole.glueballs] == ["0++"]
    (note,) = whole.notes
    assert "from state 1 up in A1++" in note and "beta = 5.8, where it mixes with or passes a pair" in note


def test_a_pair_that_stays_on_one_side_and_a_missing_energy_do_no_harm(scan):
    whole = scan([[3.4, 6, 7, 5], [3.4, 6, None, 5.5], [3.4, 6, 7, 4.8], [3.4, 6, 7, 5]])
    assert [limit.value for limit in whole.limits] == pytest.approx([3.4, 6, 7])
    assert lengths(whole) == [4, 4, 3] and len(whole.masses) == 11


def test_a_state_that_is_taken_for_a_pair_on_the_finest_lattice_has_no_limit(synthetic):
    spacings = [synthetic.spacing(a, {"A1++": 3.4, "A1++*": 6, "A1++**": 7}) for a in synthetic.LATTICES[3]]
    spacings[-1].measured[2] = spacings[-1].measured[2]._replace(pair=True, state=0)
    whole = analyse_continuum(spacings)
    assert lengths(whole) == [4] and "beta = 6.05, where it mixes" in whole.notes[0]
