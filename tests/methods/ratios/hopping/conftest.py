import numpy as np
import pytest


@pytest.fixture
def exact_weights():
    """f(g) of the free field for every image of the top of one slab of 2, up to a factor."""

    def weights(theory, images, slab):
        tops = theory.act(images, slab[None, 2:].repeat(len(images), axis=0))
        curvature, waves = theory.modes
        return np.exp((((slab[0] + tops).reshape(len(images), -1) @ waves) ** 2 / curvature).sum(axis=1) / 2)

    return weights
