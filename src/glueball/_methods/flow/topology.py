"""How fast the topological charge moves, and whether it has frozen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyerrors import Obs

from glueball._methods.flow.curves import Real
from glueball._methods.flow.samples import Histories, pooled
from glueball._statistics.linear import analysed

SHORTEST_HISTORY = 8
_WINDOW_OVER_TAU = 4
# After three τ, a start at Q = 0 leaves ⟨Q²⟩ short by exp(-6) of itself.
THERMALISATION_OVER_TAU = 3
_FILES_OVER_TAU = 20


@dataclass(frozen=True)
class Mobility:
    """`tau` is τ_int of Q, in sweeps or in the user's files. It is None where the histories are too short."""

    tau: Obs | None = None
    is_lower_bound: bool = False  # the autocorrelation outlasts the histories
    stuck: bool = False  # most chains never change the integer nearest to Q
    slow: bool = False  # against the thermalisation, or the number of files

    @property
    def frozen(self) -> bool:
        return self.is_lower_bound or self.stuck or self.slow


def mobility(folders: Sequence[Histories], charges: Sequence[Real]) -> Mobility:
    if min(own.shape[1] for own in folders) < SHORTEST_HISTORY:
        return Mobility()
    stuck = bool(np.concatenate([np.ptp(np.rint(q), axis=1) == 0 for q in charges]).mean() > 0.5)
    if not all(q.any() for q in charges):
        return Mobility(stuck=stuck)
    sums, closed = zip(*map(windowed_products, charges), strict=True)
    spacings = [1 if own.of_files else own.tuning.sweeps for own in folders]
    integral, _ = pooled(folders, (spacing * own for spacing, own in zip(spacings, sums, strict=True)))
    tau = analysed(integral / pooled(folders, (q**2 for q in charges))[0])
    longest = min(
        own.samples / _FILES_OVER_TAU if own.of_files else own.tuning.thermalisation / THERMALISATION_OVER_TAU
        for own in folders
    )
    # Up to one spacing, τ_int says only that neighbouring measurements are nearly independent.
    return Mobility(tau, not all(closed), stuck, slow=bool(tau.value > max(longest, *spacings)))


def windowed_products(charges: Real) -> tuple[Real, bool]:
    """Terms [chain, measurement] whose mean is τ_int ⟨Q²⟩, and whether the window reached four τ_int.

    Parity makes ⟨Q⟩ zero. Subtracting each chain's own mean would hide just the charge that is frozen in it.
    """
    chains, length = charges.shape
    terms, variance = charges**2 / 2, np.mean(charges**2)
    for lag in range(1, length if chains > 1 else length // 2):
        terms[:, :-lag] += charges[:, :-lag] * charges[:, lag:] * length / (length - lag)
        if lag >= _WINDOW_OVER_TAU * terms.mean() / variance:
            return terms, True
    return terms, False
