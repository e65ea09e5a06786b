from pathlib import Path

import numpy as np
import pytest

from glueball._formats import write_gauge


def _special_unitary(shape, spread, rng):
    noise = rng.normal(size=(*shape, 3, 3)) + 1j * rng.normal(size=(*shape, 3, 3))
    left, _, right = np.linalg.svd(np.eye(3) + spread * noise)
    unitary = left @ right
    return unitary / np.linalg.det(unitary)[..., None, None] ** (1 / 3)


@pytest.fixture(scope="session")
def make_field():
    """A field with a plaquette near 0.6, in a random gauge like a thermalised one."""

    def make(dims=(2, 4, 6, 8), seed=1):
        rng = np.random.default_rng(seed)
        shape = (dims[3], *dims[:3])
        links = _special_unitary((*shape, 4), 0.2, rng)
        gauge = _special_unitary(shape, 100, rng)
        for mu in range(4):
            ahead = np.roll(gauge, -1, mu).conj().swapaxes(-1, -2)
            links[..., mu, :, :] = gauge @ links[..., mu, :, :] @ ahead
        return links

    return make


@pytest.fixture(scope="session")
def links(make_field):
    return make_field()


@pytest.fixture(scope="session")
def file_order():
    """Links as [t][z][y][x][mu = x, y, z, t], by other means than the package's."""
    return lambda links: np.einsum("txyzmrc->tzyxmrc", links)[:, :, :, :, [1, 2, 3, 0]]


@pytest.fixture(scope="session")
def encoded(tmp_path_factory):
    def encode(links, format):
        path = tmp_path_factory.mktemp("encoded") / "field"
        write_gauge(path, links, format)
        return path.read_bytes()

    return encode


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "field"

    def save(data):
        path.write_bytes(data)
        return path

    return save


@pytest.fixture(scope="session")
def samples():
    folder = Path(__file__).parents[3] / "shared" / "configs"
    if not folder.is_dir():
        pytest.skip("no files from other programs")
    return folder
