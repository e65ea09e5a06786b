"""Which effective energy is quoted, and the systematic error of that choice."""

import math
from collections.abc import Sequence

from pyerrors import Obs

from glueball._statistics.gevp import Real
from glueball._statistics.linear import analysed

SIGNIFICANCE = 2
_LARGEST_ERROR = 1 / 3
_WANTED_PRECISION = 0.025
# A level that lies closer than this share implies is one that the operators have projected out.
_LARGEST_REMAINING_SHARE = 2.0


def quoted_time(effective: Sequence[Obs], forecasts: Sequence[float]) -> tuple[int, bool, bool]:
    """Moves on in t while the energy still falls, and the next one is forecast to be precise enough.

    Also says whether the last step is within its errors, and whether those are small enough for a plateau.
    """
    chosen, agrees, precise = 0, False, False
    for t in range(1, len(effective)):
        wanted = _WANTED_PRECISION * effective[t - 1].value
        if agrees or forecasts[t] > (_LARGEST_ERROR if t == 1 else wanted):
            break
        fall = analysed(effective[t - 1] - effective[t])
        chosen, agrees, precise = t, abs(fall.value) < SIGNIFICANCE * fall.dvalue, fall.dvalue < wanted
    return chosen, bool(agrees), bool(agrees and precise)


def remaining_share(own: Real, above: Real | None) -> float:
    """All further falls of the effective energy over the last one, from two states' correlators [t, chain].

    The falls shrink by e^(-gap) a step. Without a state above to give the gap, they are taken to halve.
    """
    if above is None:
        return 1.0
    slow, fast = (samples[1].mean() / samples[0].mean() for samples in (own, above))
    error = above[1].std(ddof=1) / math.sqrt(above.shape[1]) / above[0].mean()
    fast = max(fast, 0) + error
    return (
        float(min(fast / (slow - fast), _LARGEST_REMAINING_SHARE))
        if slow > fast
        else _LARGEST_REMAINING_SHARE
    )


def window_error(
    effective: Sequence[Obs], forecasts: Sequence[float], t: int, remaining: float
) -> float | None:
    """How far the effective energy may still fall after t. A fall may be as large as its error, unseen."""
    if t == 0:
        return None
    fall = analysed(effective[t - 1] - effective[t])
    errors = [remaining * math.hypot(fall.value, fall.dvalue)]
    for later in range(t + 1, len(effective)):
        fall = analysed(effective[t] - effective[later])
        # A correlator that fluctuates upwards gives a low energy with too small an error.
        expected = forecasts[later] * math.exp(effective[t].value - effective[later - 1].value)
        errors.append(fall.value - SIGNIFICANCE * max(fall.dvalue, expected))
    return float(max(errors))
