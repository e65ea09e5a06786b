import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import glueball
from glueball._action import Wilson
from glueball._methods.ratios.samples import stored_ratios
from glueball._methods.ratios.sampling.tiling import choose_tiling, even_tilings
from glueball._report.building import build_report
from glueball._runs.parsing import run_file_from
from glueball._sampling.light_states import LightState
from glueball._sampling.slabs import tiles
from glueball._symmetry.spelling import parse_sector
from glueball._theories.gauge.theory import YangMills


@given(st.integers(2, 40))
def test_even_tilings_fill_the_lattice(T):
    tilings = even_tilings(T)
    assert [len(tiling) for tiling in tilings] == list(range(1, T // 2 + 1))
    assert all(sum(tiling) == T and max(tiling) - min(tiling) <= 1 for tiling in tilings)


@given(st.lists(st.integers(1, 4), min_size=2, max_size=5))
def test_tiles_share_their_boundaries_round_the_lattice(tiling):
    T = sum(tiling)
    slabs = sorted(slab.tolist() for d in set(tiling) for slab in tiles(np.arange(T)[None], tiling, d))
    assert [len(slab) - 1 for slab in slabs] == tiling
    assert [t for slab in slabs for t in slab[1:]] == [*range(1, T), 0]


@pytest.mark.parametrize(("T", "expected"), [(4, (4,)), (6, (3, 3)), (12, (3, 3, 3, 3))])
def test_the_choice_on_the_lattice_of_the_paper(T, expected):
    """A lattice of four slices is deconfined at this β, so no two slabs together may be as thin."""
    theory = YangMills(Wilson(5.7), 8)
    target = parse_sector("p=1,0,0 C=+", theory.group).lone_channel
    energies = {channel: 1.13 if any(channel.e or ()) else 0.97 for channel in theory.light_channels}
    energies |= {c: energy + 0.3 * np.count_nonzero(c.p or ()) for c, energy in energies.items()}
    states = {c: LightState(c, energy, (1.0,), 0.0) for c, energy in (energies | {target: 1.25}).items()}
    assert choose_tiling(theory, T, states, [target]) == expected


@pytest.mark.slow
def test_the_pilot_cuts_a_lattice_that_the_run_file_leaves_whole(simulate):
    lattice = {"theory": "scalar", "mass": 1.5, "L": 2, "T": 7}
    levels = stored_ratios(simulate({"lattice": lattice, "ratios": {"sectors": "A1+-"}}, 8))[7].tuning.levels
    assert levels.outermost == (3, 2, 2)


@pytest.mark.slow
def test_unequal_slabs_that_are_too_thin_are_named(simulate):
    ratios = {"sectors": "p=0,0,0 e=1,0,0", "tiling": [2, 1], "walks": 2, "steps": 32, "subtract": False}
    report = build_report([simulate({"lattice": {"beta": 5.7, "L": 2, "T": 3}, "ratios": ratios}, 32)])
    assert any("use slabs thicker than 1" in warning for warning in report.warnings)


@pytest.mark.parametrize(
    ("T", "ratios", "message"),
    [
        (8, {"tiling": [3, 3, 3]}, r"the tiling \[3, 3, 3\] sums to 9, not to T = 8"),
        ([5, 8], {"tiling": [3, 2]}, "needs one tiling for each T"),
        (4, {"tiling": [2, 2], "slabs": [2]}, "tiling takes the place of slabs"),
        (4, {"tiling": [4, 0]}, "tiling"),
    ],
)
def test_a_wrong_tiling_is_refused(T, ratios, message):
    with pytest.raises(glueball.GlueballError, match=message):
        run_file_from({"lattice": {"beta": 5.7, "L": 4, "T": T}, "ratios": {"sectors": "E++"} | ratios})
