from itertools import product

import numpy as np
import pytest

from glueball._errors import GlueballError
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.clebsch_gordan import clebsch_gordan, coupling
from glueball._symmetry.cubic import IRREPS
from glueball._symmetry.group import SymmetryGroup

GROUP = SymmetryGroup(4, 3)


@pytest.mark.parametrize(("first", "second"), list(product(IRREPS, repeat=2)))
def test_coefficients_are_unitary_and_intertwine(first, second):
    blocks = {total: c for total in IRREPS if (c := clebsch_gordan(first, second, total)) is not None}
    matrix = np.hstack([c.reshape(-1, c.shape[-1]) for c in blocks.values()])
    assert np.allclose(matrix @ matrix.T, np.eye(len(matrix)))
    assert np.allclose(matrix.T @ matrix, np.eye(len(matrix)))
    for total, c in blocks.items():
        turned = np.einsum("gaj,gbk,jkl->gabl", IRREPS[first], IRREPS[second], c)
        assert np.allclose(turned, np.einsum("abm,gml->gabl", c, IRREPS[total]))


def test_vectors_couple_by_the_dot_and_cross_products():
    assert np.allclose(clebsch_gordan("T1", "T1", "A1")[..., 0], np.eye(3) / np.sqrt(3))
    assert np.allclose(clebsch_gordan("T1", "T1", "T1"), np.cross(np.eye(3)[:, None], np.eye(3)) / np.sqrt(2))
    assert np.allclose(clebsch_gordan("E", "A1", "E")[:, 0], np.eye(2))


def test_one_number_gives_every_element_of_a_tensor_operator():
    x, y, z = (np.diag(row) for row in np.eye(3))
    quadrupole = np.stack([(x - y) / np.sqrt(2), (2 * z - x - y) / np.sqrt(6)], axis=1)
    coefficients = coupling(Channel(irrep="T1"), "E", GROUP)
    assert np.vdot(quadrupole, coefficients) / 3 == pytest.approx(np.sqrt(2 / 3))
    assert np.allclose(np.sqrt(2 / 3) * coefficients, quadrupole)


@pytest.mark.parametrize("state", [Channel(p=(1, 0, 0)), Channel(p=ZERO, e=(1, 0, 0))])
def test_a_state_along_x_sees_the_component_along_x(state):
    assert np.allclose(coupling(state, "E", GROUP).ravel(), [np.sqrt(3) / 2, -1 / 2])


@pytest.mark.parametrize(
    ("state", "insertion", "reason"),
    [
        (Channel(irrep="E"), "T2", "does not hold"),
        (Channel(irrep="T1"), "T1", "time reversal"),
        (Channel(p=(1, 0, 0)), "T2", "no component"),
        (Channel(p=(2, 1, 0)), "E", "several components"),
    ],
)
def test_what_has_no_single_matrix_element_is_refused(state, insertion, reason):
    with pytest.raises(GlueballError, match=reason):
        coupling(state, insertion, GROUP)
