import struct
from pathlib import Path

import numpy as np
import pytest

from glueball._formats import write_gauge


def _special_unitary(shape, N, spread, rng):
    noise = rng.normal(size=(*shape, N, N)) + 1j * rng.normal(size=(*shape, N, N))
    left, _, right = np.linalg.svd(np.eye(N) + spread * noise)
    unitary = left @ right
    return unitary / np.linalg.det(unitary)[..., None, None] ** (1 / N)


@pytest.fixture(scope="session")
def make_field():
    """A field with a plaquette near 0.6, in a random gauge like a thermalised one."""

    def make(dims=(2, 4, 6, 8), seed=1, colours=3):
        rng = np.random.default_rng(seed)
        shape = (dims[3], *dims[:3])
        links = _special_unitary((*shape, 4), colours, {2: 0.3, 3: 0.2, 4: 0.15}[colours], rng)
        gauge = _special_unitary(shape, colours, 100, rng)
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
def cases():
    return Path(__file__).parents[1] / "fixtures" / "gauge"


@pytest.fixture(scope="session")
def record():
    def encode(record_type, payload, padded=True):
        payload = payload.encode() if isinstance(payload, str) else payload
        header = struct.pack(">IHHQ128s", 0x456789AB, 1, 0xC000, len(payload), record_type.encode())
        return header + payload + bytes(-len(payload) % 8 * padded)

    return encode


@pytest.fixture(scope="session")
def data_record(record, file_order):
    def encode(links, dtype=">c16", rows=3, kind="ildg"):
        return record(f"{kind}-binary-data", file_order(links)[..., :rows, :].astype(dtype).tobytes())

    return encode


@pytest.fixture(scope="session")
def xml_record(record):
    def encode(record_type, padded=True, **elements):
        body = "".join(f"<{tag}>{value}</{tag}>" for tag, value in elements.items())
        return record(record_type, f'<?xml version="1.0"?><root>{body}</root>\0', padded)

    return encode
