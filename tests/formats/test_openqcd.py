import struct
from itertools import product

import numpy as np


def test_odd_sites_hold_their_eight_links(links, encoded):
    data = encoded(links, "openqcd")
    assert struct.unpack_from("<4i", data) == (8, 2, 4, 6)
    expected = [
        links[tuple(site - back * np.eye(4, dtype=int)[mu])][mu]
        for site in np.ndindex(links.shape[:4])
        if sum(site) % 2
        for mu, back in product(range(4), (0, 1))
    ]
    np.testing.assert_array_equal(np.frombuffer(data[24:], "<c16").reshape(-1, 3, 3), expected)
