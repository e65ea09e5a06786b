import numpy as np
import pytest

from glueball._symmetry import cubic

CHARACTERS = {
    "A1": [1, 1, 1, 1, 1],
    "A2": [1, 1, 1, -1, -1],
    "E": [2, -1, 2, 0, 0],
    "T1": [3, 0, -1, 1, -1],
    "T2": [3, 0, -1, -1, 1],
}


def test_the_rotations_are_24_distinct_proper_ones():
    assert len({matrix.tobytes() for matrix in cubic.ROTATIONS}) == 24
    assert np.allclose(np.linalg.det(cubic.ROTATIONS), 1)
    assert not cubic.PRODUCT[range(24), cubic.INVERSE].any()


@pytest.mark.parametrize("name", cubic.IRREPS)
def test_each_irrep_follows_the_group_law_and_the_character_table(name):
    matrices = cubic.IRREPS[name]
    assert np.allclose(matrices[:, None] @ matrices, matrices[cubic.PRODUCT])
    for members, character in zip(cubic.CLASSES.values(), CHARACTERS[name], strict=True):
        assert np.allclose(np.einsum("gii->g", matrices[members]), character)


def test_the_conventions_are_the_papers():
    assert cubic.ROTATIONS[1].tolist() == [[0, 1, 0], [0, 0, -1], [-1, 0, 0]]
    assert cubic.ROTATIONS[23].tolist() == [[-1, 0, 0], [0, 0, -1], [0, -1, 0]]
    cos, sin = np.cos(np.pi / 3), np.sin(np.pi / 3)
    sigma1, i_sigma2, sigma3 = np.array([[[0, 1], [1, 0]], [[0, 1], [-1, 0]], [[1, 0], [0, -1]]])
    for numbers, matrix in [
        ((2, 3, 4, 5), -cos * np.eye(2) - sin * i_sigma2),
        ((6, 7, 8, 9), -cos * np.eye(2) + sin * i_sigma2),
        ((13, 16, 23, 24), cos * sigma3 - sin * sigma1),
        ((14, 17, 21, 22), cos * sigma3 + sin * sigma1),
        ((15, 18, 19, 20), -sigma3),
    ]:
        assert np.allclose(cubic.IRREPS["E"][np.array(numbers) - 1], matrix)
