"""How far a measured multiplicity is from each integer, in the error that the integer would have."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from glueball._fits.window import RESOLVED_SIGMAS


@dataclass(frozen=True)
class IntegerTest:
    """`distance` is in errors, the systematic one included. `statistical_distance` leaves that out."""

    multiplicity: int
    distance: float
    statistical_distance: float
    _json = "multiplicity distance statistical_distance p_value"

    @property
    def p_value(self) -> float:
        """The chance of a larger distance, on either side, if this is the multiplicity."""
        return math.erfc(self.distance / math.sqrt(2))


def integer_tests(
    value: float, error: float, log_systematic: float | None, integers: Iterable[int]
) -> tuple[IntegerTest, ...]:
    """The error of a product grows with its value, so a larger integer is tested in the logarithm.

    The noise of a ratio does not shrink with its signal, so a smaller integer keeps the measured error, and
    the error starts to grow only where the value is resolved.
    """
    knee = max(value, RESOLVED_SIGMAS * error)

    def distance(n: int, systematic: float) -> float:
        if n <= knee:
            return abs(n - value) / math.hypot(error, n * systematic)
        return (knee - value + knee * math.log(n / knee)) / math.hypot(error, knee * systematic)

    return tuple(IntegerTest(n, distance(n, log_systematic or 0), distance(n, 0)) for n in integers if error)
