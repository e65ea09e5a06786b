import numpy as np
import pytest

from glueball._errors import GlueballError
from glueball._formats import read_gauge


def test_the_other_byte_order(links, encoded, saved):
    swapped = np.frombuffer(encoded(links, "milc"), np.uint32).byteswap().tobytes()
    np.testing.assert_array_equal(read_gauge(saved(swapped)).links, links.astype(np.complex64))


def test_checksums_follow_their_definition(links, encoded):
    sum29, sum31, *words = np.frombuffer(encoded(links, "milc")[88:], "<u4").tolist()
    for period, stored in (29, sum29), (31, sum31):
        total = 0
        for i, word in enumerate(words):
            bits = f"{word:032b}"
            total ^= int(bits[i % period :] + bits[: i % period], 2)
        assert total == stored


def test_a_site_list_is_refused(links, encoded, saved):
    data = bytearray(encoded(links, "milc"))
    data[84] = 1
    with pytest.raises(GlueballError, match="natural order"):
        read_gauge(saved(data))
