import errno
import os
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glueball._errors import GlueballError
from glueball._formats import FORMATS, read_gauge, write_gauge


@pytest.mark.parametrize(("first", "second"), list(product(FORMATS, repeat=2)))
def test_every_pair_of_formats_round_trips_exactly(links, tmp_path, first, second):
    path, current = tmp_path / "réseau 1", links
    for format in first, second, first:
        write_gauge(path, current, format)
        found = read_gauge(path)
        assert (found.format, found.dims, found.links.dtype) == (format, (2, 4, 6, 8), np.complex128)
        current = found.links
    np.testing.assert_array_equal(current, links.astype(np.complex64) if "milc" in (first, second) else links)


@given(dims=st.tuples(*[st.integers(1, 3)] * 4), format=st.sampled_from(FORMATS))
def test_single_precision_fields_of_any_shape(make_field, encoded, saved, dims, format):
    dims = tuple(2 * size for size in dims) if format == "openqcd" else dims
    links = np.asfortranarray(make_field(dims), np.complex64)
    np.testing.assert_array_equal(read_gauge(saved(encoded(links, format))).links, links)


def test_a_full_disk_keeps_the_old_file(links, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "field"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(GlueballError, match="No space left"):
        write_gauge(path, links, "nersc")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_refusals_leave_nothing_behind(links, make_field, tmp_path):
    for name, field, format, cause in [
        ("absent/field", links, "nersc", "no folder"),
        (".", links, "nersc", "not a regular file"),
        ("field", links, "hdf5", "none of nersc"),
        ("field", links[0], "nersc", "shape"),
        ("field", 2 * links, "nersc", "not in SU"),
        ("field", make_field((2, 2, 2, 3)), "openqcd", "even sizes"),
    ]:
        with pytest.raises(GlueballError, match=cause):
            write_gauge(tmp_path / name, field, format)
    assert not list(tmp_path.iterdir())
