import math
from itertools import permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from glueball._action import FreeScalar
from glueball._methods.ratios.sampling.multilevel import Levels, ascend, chain, descend, mirrored_ratio
from glueball._theories.scalar.theory import ScalarField


@given(st.lists(st.integers(2, 3), min_size=1, max_size=3), st.integers(1, 2), st.integers(1, 3))
def test_down_and_up_again_multiplies_the_slices_in_order(factors, thinnest, samples):
    """Each slice holds its own time, and each slab's "ratio" is a matrix that depends on where it is."""
    *thicknesses, T = np.cumprod([thinnest, *factors]).tolist()
    levels = Levels(T, tuple(thicknesses), (samples,) * (len(thicknesses) - 1), sweeps=0)
    fields = np.zeros((2, T, 2, 2, 2)) + np.arange(T).reshape(-1, 1, 1, 1)
    times = (
        descend(ScalarField(FreeScalar(1.0), 2), fields, levels, np.random.default_rng(0))[:, :, 0, 0, 0]
        .round()
        .astype(int)
    )
    assert len(times) == 2 * math.prod(levels.shape)
    assert (times == (times[:, :1] + np.arange(thinnest + 1)) % T).all()

    matrices = np.random.default_rng(1).normal(size=(T, 1, 2, 2))
    ratios = ascend(matrices[times[:, 0]].reshape(2, *levels.shape, 1, 2, 2))
    assert np.allclose(chain(ratios.everywhere[1]), chain(matrices[::thinnest]))
    assert np.allclose(ratios.once[1].mean(axis=0), matrices[::thinnest].mean(axis=0))


@given(st.integers(1, 4), st.integers(1, 3), st.integers(0, 2**32))
def test_two_mirrored_slabs_give_the_mean_over_all_pairs_of_different_walks(walks, n, seed):
    estimates = np.random.default_rng(seed).normal(size=(2, walks, n, 2 * n)).view(complex)
    upright = [*estimates[0], *estimates[1].conj().swapaxes(-1, -2)]
    expected = np.mean([n * np.trace(a @ b.conj().T).real for a, b in permutations(upright, 2)])
    squares = (np.abs(estimates) ** 2).sum(axis=(2, 3)).mean(axis=1)
    assert np.allclose(
        mirrored_ratio(estimates.mean(axis=1)[None, :, None], squares[None, :, None], walks), expected
    )
