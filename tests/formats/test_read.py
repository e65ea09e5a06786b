import gzip
import struct
import tracemalloc

import numpy as np
import pytest

from glueball._errors import GlueballError
from glueball._formats import FORMATS, gauge_dims, read_gauge
from glueball._formats.read import gauge_averages


@pytest.mark.parametrize("format", FORMATS)
def test_a_wrong_length_is_refused_from_the_header(links, encoded, saved, format):
    data = encoded(links, format)
    for damaged in data[:30], data[: len(data) // 2], data[:-9], data + data[-200:]:
        with pytest.raises(GlueballError, match=r"truncated|too long|no LIME record"):
            gauge_dims(saved(damaged))


@pytest.mark.parametrize("reader", [read_gauge, gauge_averages])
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
    path = saved(encoded(links, format).replace(old, new).replace(b"<dims>", b"<gone>"))
    tracemalloc.start()
    try:
        with pytest.raises(GlueballError, match=f"x{size} lattice needs"):
            read_gauge(path)
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()


def test_what_is_no_configuration_is_named(links, encoded, saved, tmp_path):
    packed = gzip.compress(encoded(links, "milc"))
    for data, cause in [
        (b"", "empty"),
        (b"beta = 5.7\n" * 9, "not a NERSC"),
        (np.arange(2, 400, dtype=">i4").tobytes(), "not a NERSC"),
        (np.arange(2, 800, 2, dtype="<i4").tobytes(), "not a NERSC"),
        (packed, "compressed"),
        (b"\x89HDF\r\n\x1a\n" + 90 * b"\1", "HDF5"),
        (b"<!DOCTYPE html>\n<html>\n<title>404 Not Found</title>\n</html>\n", "web page"),
        (b"configurations/ensemble_1/".ljust(257, b"\0") + b"ustar", "tar archive"),
        (links.tobytes(), "links with no header"),
    ]:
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


@pytest.mark.parametrize("tail", [b"\n", b"\r\n", b"\x1a", bytes(4000)])
@pytest.mark.parametrize("format", FORMATS)
def test_padding_after_the_end_is_ignored(links, encoded, saved, format, tail):
    np.testing.assert_allclose(read_gauge(saved(encoded(links, format) + tail)).links, links, atol=1e-7)


def test_a_file_that_was_reserved_and_never_filled_is_not_read_through(tmp_path):
    with (tmp_path / "field").open("wb") as file:
        file.write(struct.pack("<5i64si2I", 20103, 256, 256, 256, 2, b"", 0, 1, 2))
        file.truncate(96 + 288 * 2 * 256**3)
    with pytest.raises(GlueballError, match="never filled"):
        gauge_averages(tmp_path / "field")
