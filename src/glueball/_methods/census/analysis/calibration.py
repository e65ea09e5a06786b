"""The constant c, from sectors whose lowest level is known to be a single multiplet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from pyerrors import Obs

from glueball._statistics.doubts import Doubtful
from glueball._statistics.linear import Quality, analysed
from glueball._symmetry.channel import Channel, shortest
from glueball._symmetry.group import SymmetryGroup

# Flux loops are too much alike to show how far c differs between unlike states (docs/theory/census.md).
LEAST_GAUGE_SCATTER = 0.15


@dataclass(frozen=True)
class Calibrator(Doubtful):
    """`c` is None without a standard energy, whose systematic error gives it the relative error `window`."""

    sector: str
    force_squared: Obs
    standard_energy: Obs | None
    c: Obs | None
    standard_energy_systematic: float | None = None
    window: float = 0.0
    agreement: Quality | None = None
    _json = "sector force_squared standard_energy standard_energy_systematic c doubts"


@dataclass(frozen=True)
class Calibration:
    """`scatter` and `window` are relative."""

    c: Obs
    scatter: float
    window: float


def calibrate(
    constants: Sequence[Obs], least_scatter: float, windows: Sequence[float] | None = None
) -> Calibration | None:
    """The weighted mean, or None unless it is two errors above zero."""
    if not constants:
        return None
    variances = np.array([constant.dvalue for constant in constants]) ** 2
    shares = 1 / variances / (1 / variances).sum()
    c = analysed(sum(share * constant for share, constant in zip(shares, constants, strict=True)))
    if c.value <= 2 * c.dvalue:
        return None
    deviations = np.array([constant.value for constant in constants]) - c.value
    # What the statistical errors account for is already in the error of c.
    expected = shares * (1 - shares) @ variances
    excess = max(0.0, shares @ deviations**2 - expected) / max(1 - shares @ shares, 1e-12)
    # The same priors enter every standard energy, so their errors do not average away.
    window = float(shares @ windows) if windows else 0.0
    return Calibration(c, max(least_scatter, math.sqrt(excess) / c.value), window)


def same_states(first: Channel, second: Channel, group: SymmetryGroup) -> bool:
    """Whether a symmetry turns one channel into the other."""
    p = first.p and shortest((-k for k in first.p), group.L)
    e = first.e and shortest((-k for k in first.e), group.centre)
    return not {first, replace(first, p=p, e=e)}.isdisjoint(second.orientations(group))
