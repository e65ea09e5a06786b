import gzip
import struct
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glueball._errors import GlueballError
from glueball._formats import FORMATS, gauge_dims, gauge_info, read_gauge


@pytest.mark.parametrize(
    ("name", "format", "dims", "plaquette"),
    [
        ("nersc.l8t4b3360", "nersc", (8, 8, 8, 4), 0.5038664469),
        ("qdpxx_t_nersc.cfg", "nersc", (4, 4, 4, 4), 0.0382422893),
        ("milc_l4444", "milc", (4, 4, 4, 4), 0.5948501589),
        ("milc_l4444.ildg", "ildg", (4, 4, 4, 4), 0.5948501589),
        ("openqcd_pb_L8T8_b6.0", "openqcd", (8, 8, 8, 8), 0.0050090434 / 3),
        ("julia_hb_b5.7_4444.ildg", "ildg", (4, 4, 4, 4), 0.5714781744),
    ],
)
def test_files_of_other_programs(samples, name, format, dims, plaquette):
    for found in read_gauge(samples / name), gauge_info(samples / name):
        assert (found.format, found.dims) == (format, dims)
        assert found.plaquette == pytest.approx(plaquette, abs=1e-10)
    assert gauge_dims(samples / name) == dims


@pytest.mark.parametrize("format", FORMATS)
def test_a_wrong_length_is_refused_from_the_header(links, encoded, saved, format):
    data = encoded(links, format)
    for damaged in data[:30], data[: len(data) // 2], data[:-1], data + b"\0":
        with pytest.raises(GlueballError, match=r"truncated|too long"):
            gauge_dims(saved(damaged))


@pytest.mark.parametrize("reader", [read_gauge, gauge_info])
@pytest.mark.parametrize("format", FORMATS)
def test_links_that_changed_places_are_refused(links, encoded, saved, format, reader):
    """They are still unitary, so only the checksum or the plaquette can tell."""
    data = encoded(links, format)
    size = 72 if format == "milc" else 144
    start = (data.rindex(b"\x45\x67\x89\xab") if format == "ildg" else len(data)) - 2 * size
    first, second = data[start : start + size], data[start + size : start + 2 * size]
    with pytest.raises(GlueballError, match="checksum" if format in ("milc", "ildg") else "plaquette"):
        reader(saved(data.replace(first + second, second + first)))


@pytest.mark.parametrize("size", [1000, 2**31 - 2])
@pytest.mark.parametrize("format", FORMATS)
def test_a_huge_claim_allocates_nothing_large(links, encoded, saved, format, size):
    old, new = {
        "nersc": (b"DIMENSION_4 = 8", b"DIMENSION_4 = %d" % size),
        "ildg": (b"<version>1.0</version><field>", (b"<lt>%d</lt>" % size).ljust(22) + b"<field>"),
        "openqcd": (struct.pack("<4i", 8, 2, 4, 6), struct.pack("<4i", *[size] * 4)),
        "milc": (struct.pack("<4i", 2, 4, 6, 8), struct.pack("<4i", *[size] * 4)),
    }[format]
    path = saved(encoded(links, format).replace(old, new))
    tracemalloc.start()
    try:
        with pytest.raises(GlueballError, match=f"x{size} lattice needs"):
            read_gauge(path)
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()


def test_what_is_no_configuration_is_named(links, encoded, saved, tmp_path):
    packed = gzip.compress(encoded(links, "milc"))
    for data, cause in (b"", "empty"), (b"beta = 5.7\n" * 9, "not a NERSC"), (packed, "compressed"):
        with pytest.raises(GlueballError, match=cause):
            read_gauge(saved(data))
    with pytest.raises(GlueballError, match="not a regular file"):
        read_gauge(tmp_path)
    with pytest.raises(GlueballError, match=r"cannot read .*absent"):
        read_gauge(tmp_path / "absent")


def test_given_sizes_must_agree_with_the_header(links, encoded, saved):
    path = saved(encoded(links, "nersc"))
    assert gauge_dims(path, [2, 4, 6, 8]) == (2, 4, 6, 8)
    for dims, cause in (
        ((8, 6, 4, 2), "is 2x4x6x8, not 8x6x4x2"),
        ((4, 4), "four"),
        ((0, 4, 4, 4), "positive"),
    ):
        with pytest.raises(GlueballError, match=cause):
            gauge_dims(path, dims)


@pytest.fixture(scope="module")
def originals(make_field, encoded):
    links = make_field((2, 2, 2, 8))
    files = {format: encoded(links, format) for format in FORMATS}
    start = files["ildg"].index(b"ildg-binary-data") - 16
    return links, files | {"bare": files["ildg"][start : start + 144 + links.nbytes]}


POSITIONS = st.integers(0, 40) | st.integers(-300, 800) | st.integers(0, 15_000)
PATCHES = st.binary(max_size=8) | st.sampled_from(
    [b"\xff" * 8, b"\x7f\xf0", b"\n", b"=", b"-", b"E999", b"<"]
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [*FORMATS, "bare"])
@settings(max_examples=80)
@given(edits=st.lists(st.tuples(POSITIONS, PATCHES, st.booleans()), min_size=1, max_size=3))
def test_a_fuzzed_file_is_refused_in_one_line_or_gives_the_same_field(originals, saved, kind, edits):
    links, files = originals
    data = bytearray(files[kind])
    for position, patch, inserted in edits:
        start = position % len(data)
        data[start : start + (0 if inserted else len(patch))] = patch
    try:
        found = read_gauge(saved(data))
    except GlueballError as error:
        assert str(error).isprintable()
    else:
        np.testing.assert_allclose(found.links, links, atol=1e-4)
