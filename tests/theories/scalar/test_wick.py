import numpy as np
import pytest

from glueball._action import FreeScalar
from glueball._methods.correlators.probes import Probe
from glueball._operators.basis import PLAIN
from glueball._symmetry.channel import ZERO, Channel
from glueball._theories.scalar.theory import ScalarField
from tests.oracles.wick import ExactCorrelators, mode_forms

THEORY = ScalarField(FreeScalar(0.7, 0.2), 3)
MOVING = Channel(p=(1, 0, 0), C=-1)
ENERGY = np.arccosh(1 + (0.7**2 + 0.2 * 3) / 2)
ONE = np.ones((1, 1, 1))


def forms(theory, channel):
    return mode_forms(theory, Probe(theory, channel, PLAIN).measure)


def test_without_a_projector_the_particle_runs_both_ways():
    expected = np.cosh(ENERGY * (5 / 2 - 2)) / np.sinh(ENERGY * 5 / 2) / (2 * np.sinh(ENERGY))
    assert ExactCorrelators(THEORY, 5, Channel()).two_point(forms(THEORY, MOVING), 2) == pytest.approx(
        expected
    )


def test_a_long_lattice_gives_the_matrix_elements_of_one_particle():
    exact, source = ExactCorrelators(THEORY, 60, MOVING.vacuum), forms(THEORY, MOVING)
    assert exact.two_point(source, 3) == pytest.approx(np.exp(-3 * ENERGY) / (2 * np.sinh(ENERGY)))
    element = exact.three_point(source, forms(THEORY, Channel(ZERO, C=1)), ONE, 1, 2) / exact.two_point(
        source, 3
    )
    assert element == pytest.approx(1 / np.sinh(ENERGY) / 3**1.5)


@pytest.mark.parametrize("C", [1, -1])
def test_a_short_lattice_agrees_with_the_oscillator_in_its_eigenstates(C):
    theory, T = ScalarField(FreeScalar(0.5), 1), 4
    energy, quanta = np.arccosh(1 + 0.5**2 / 2), np.arange(80)
    lower = np.diag(np.sqrt(quanta[1:] / (2 * np.sinh(energy))), 1)
    phi, step, even = lower + lower.T, np.diag(np.exp(-energy * quanta)), np.diag(quanta % 2 == 0)
    source = phi if C < 0 else phi @ phi

    def mean(first, middle, last):
        return np.trace(even @ step @ last @ step @ step @ middle @ step @ first) / np.trace(even @ step**T)

    one = np.eye(len(quanta))
    expected = mean(source, phi @ phi, source) - mean(source, one, source) * mean(one, phi @ phi, one)
    exact, form = ExactCorrelators(theory, T, Channel(C=1)), forms(theory, Channel(C=C))
    assert exact.two_point(form, 3) == pytest.approx(mean(source, one, source))
    assert exact.three_point(form, forms(theory, Channel(C=1)), ONE, 1, 2) == pytest.approx(expected)
