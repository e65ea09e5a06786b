from itertools import combinations

import numpy as np
import pytest

from glueball._errors import GlueballError
from glueball._formats.field import checked_averages


def test_plaquette_matches_a_sum_over_sites(make_field):
    links = make_field((2, 3, 1, 4))
    shape, step = links.shape[:4], np.eye(4, dtype=int)
    traces = []
    for site in np.ndindex(shape):
        for mu, nu in combinations(range(4), 2):
            one_way = links[site][mu] @ links[tuple((site + step[mu]) % shape)][nu]
            other_way = links[site][nu] @ links[tuple((site + step[nu]) % shape)][mu]
            traces.append(np.trace(one_way @ other_way.conj().T).real / 3)
    assert checked_averages(links).plaquette == pytest.approx(np.mean(traces), abs=1e-14)


@pytest.mark.parametrize(
    ("factor", "fault"),
    [(np.nan, "finite"), (1e300, "in SU"), (1.001, "in SU"), (np.exp(0.1j), "in SU"), (0, "in SU")],
)
def test_a_bad_link_is_located(links, factor, fault):
    links = links.copy()
    links[7, 1, 3, 5, 2] *= factor
    with pytest.raises(GlueballError, match=rf"y link at .* = \(1, 3, 5, 7\) is not {fault}"):
        checked_averages(links)
