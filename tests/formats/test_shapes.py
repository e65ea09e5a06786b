import struct

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from glueball import GlueballError, read_gauge

SHAPES = st.tuples(*[st.integers(2, 5)] * 4)


def spell(dims):
    return "x".join(map(str, dims))


@pytest.fixture(scope="module")
def described(xml_record):
    return lambda dims: xml_record("ildg-format", **dict(zip(("lx", "ly", "lz", "lt"), dims, strict=True)))


@settings(max_examples=15)
@given(dims=SHAPES, order=st.permutations(range(4)), stated=st.booleans())
def test_exchanged_sizes_are_refused_with_the_true_ones(
    make_field, described, data_record, saved, dims, order, stated
):
    wrong = tuple(dims[n] for n in order)
    assume(wrong != dims)
    path = saved(stated * described(wrong) + data_record(make_field(dims)))
    with pytest.raises(GlueballError, match=f"do not fit the sizes {spell(wrong)}.* {spell(dims)} lattice"):
        read_gauge(path, wrong)


def test_exchanged_sizes_under_a_right_checksum(links, encoded, saved):
    milc = encoded(links, "milc").replace(struct.pack("<4i", 2, 4, 6, 8), struct.pack("<4i", 8, 2, 4, 6))
    nersc = encoded(links, "nersc").replace(b"_1 = 2", b"_1 = 4").replace(b"_2 = 4", b"_2 = 2")
    for data in milc, nersc:
        with pytest.raises(GlueballError, match="2x4x6x8 lattice"):
            read_gauge(saved(data))


def test_links_in_another_order_are_refused(links, described, record, file_order, saved):
    standard = file_order(links)
    for stored in standard.swapaxes(-1, -2), np.roll(standard, 1, axis=4), links:
        data = described((2, 4, 6, 8)) + record("ildg-binary-data", stored.astype(">c16").tobytes())
        with pytest.raises(GlueballError, match="not in the order"):
            read_gauge(saved(data))


def test_a_random_field_cannot_confirm_given_sizes(links, described, data_record, saved, caplog):
    hot = np.random.default_rng(1).permutation(links.reshape(-1, 3, 3)).reshape(links.shape)
    read_gauge(saved(described((2, 4, 6, 8)) + data_record(hot)))
    assert not caplog.text
    read_gauge(saved(data_record(hot)), (8, 6, 4, 2))
    assert "too random to show that they fit 8x6x4x2" in caplog.text


def test_a_smooth_field_built_by_hand_is_still_read(links, encoded, saved):
    field = np.broadcast_to(np.eye(3, dtype=complex), links.shape).copy()
    field[:, :, :, :, 0] = links[0, 0, 0, :, 0]
    np.testing.assert_array_equal(read_gauge(saved(encoded(field, "ildg"))).links, field)


def test_the_sizes_of_a_bare_record_are_suggested(links, data_record, saved):
    with pytest.raises(GlueballError, match="suggest 2x4x6x8; give --dims"):
        read_gauge(saved(data_record(links)))
