import struct

import numpy as np
import pytest

from glueball._errors import GlueballError
from glueball._formats import read_gauge


def test_the_other_byte_order(links, encoded, saved):
    swapped = np.frombuffer(encoded(links, "milc"), np.uint32).byteswap().tobytes()
    np.testing.assert_array_equal(read_gauge(saved(swapped)).links, links.astype(np.complex64))


def sums_by_definition(words):
    sums = {29: 0, 31: 0}
    for period in sums:
        for i, word in enumerate(words):
            bits = f"{word:032b}"
            sums[period] ^= int(bits[i % period :] + bits[: i % period], 2)
    return list(sums.values())


def test_checksums_follow_their_definition(links, encoded):
    sum29, sum31, *words = np.frombuffer(encoded(links, "milc")[88:], "<u4").tolist()
    assert sums_by_definition(words) == [sum29, sum31]


@pytest.mark.parametrize("order", "<>")
def test_double_precision_as_glu_writes_it(make_field, file_order, saved, order):
    links = make_field((2, 2, 2, 3))
    numbers = np.ascontiguousarray(file_order(links))
    sums = sums_by_definition(
        [sum(divmod(bits, 2**32)) % 2**32 for bits in numbers.view("u8").ravel().tolist()]
    )
    header = struct.pack(f"{order}5i64si2I", 20104, 2, 2, 2, 3, b"", 0, *sums)
    data = bytearray(header + numbers.astype(f"{order}c16").tobytes())
    np.testing.assert_array_equal(read_gauge(saved(data)).links, links)
    data[1003] ^= 1
    with pytest.raises(GlueballError, match="checksum"):
        read_gauge(saved(data))


def test_a_site_list_is_refused(links, encoded, saved):
    data = bytearray(encoded(links, "milc"))
    data[84] = 1
    with pytest.raises(GlueballError, match="natural order"):
        read_gauge(saved(data))
