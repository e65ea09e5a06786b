"""What users do with our results, and older versions of a library could not. `scripts/lowest` runs these."""

import numpy as np
import pytest
from pyerrors import Corr, pseudo_Obs


def test_a_correlation_matrix_with_unmeasured_separations_can_be_pruned():
    energies, overlaps = np.array([0.5, 1.0, 2.0]), np.array([[1, 0.5, 0.2], [0.4, 1, 0.3], [0.1, 0.6, 1]])
    weights = [pseudo_Obs(1, 0.01, "ensemble", samples=10) for _ in energies]
    matrix = Corr([(overlaps * np.exp(-energies * t) * weights) @ overlaps.T for t in range(5)] + [None])
    pruned = matrix.prune(2, tproj=2, t0proj=1)
    decays = [(pruned[3][n, n] / pruned[4][n, n]).value for n in range(2)]
    assert np.log(decays) == pytest.approx(energies[:2])
