"""Which time extent an energy is quoted from, and the systematic error of that choice."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from glueball._statistics.linear import analysed

if TYPE_CHECKING:
    from pyerrors import Obs

RESOLVED_SIGMAS = 2
QUOTED_SIGMAS = 3
_BEYOND_CHANCE_SIGMAS = 5


def is_resolved(ratio: Obs) -> bool:
    """Whether the ratio lies far enough above zero for its logarithm to have an error."""
    return bool(ratio.value > RESOLVED_SIGMAS * analysed(ratio).dvalue)


def strong_points(times: Sequence[int], ratios: Sequence[Obs], multiplicity: int, sigmas: float) -> list[int]:
    """The places of the resolved ratios that a shorter T forecasts `sigmas` errors above zero, by rising T.

    A weak ratio is resolved only when it fluctuates upwards, so its own value must not choose it.
    """
    strong: list[int] = []
    for n in sorted(range(len(times)), key=times.__getitem__):
        if not is_resolved(ratio := ratios[n]):
            continue
        if strong and ratio.value < _BEYOND_CHANCE_SIGMAS * ratio.dvalue:
            exponent = math.log(ratios[strong[-1]].value / multiplicity) * times[n] / times[strong[-1]]
            if exponent < math.log(sigmas * ratio.dvalue / multiplicity):
                continue
        strong.append(n)
    return strong


def window_systematic(energies: Mapping[int, Obs], T: int) -> float | None:
    """How far heavier states may have lowered the effective energy at T. None with no other T to tell.

    The true energy lies between an effective energy and the slope of ln(ratio) to a neighbouring T. The error
    is that distance less its own error, and at least the step to the next shorter T, or else the next longer.
    """
    shorter = max((other for other in energies if other < T), default=None)
    longer = min((other for other in energies if other > T), default=None)
    shifts = []
    for other in filter(None, (shorter, longer)):
        step = analysed(energies[other] - energies[T])
        shifts.append(max(0.0, abs(step.value) - step.dvalue) * other / abs(other - T))
        if other == (shorter or longer):
            shifts.append(abs(step.value))
    return float(max(shifts)) if shifts else None


def within_bound(systematic: float | None, energy: Obs, upper_bound: Obs | None) -> float | None:
    """Heavier states cannot have lowered an energy by more than its distance from an upper bound.

    The bound's own error is added to that distance. Where nothing else is known, it is the systematic error.
    """
    if upper_bound is None:
        return systematic
    room = float(max(0.0, upper_bound.value - energy.value) + upper_bound.dvalue)
    return room if systematic is None else min(systematic, room)


def shift(quantity: Obs, other: Obs | None) -> float | None:
    """The systematic error that the same result from another window implies."""
    return None if other is None else float(abs(quantity.value - other.value))


def mass_systematic(energy: Obs | None, mass: Obs | None, systematic: float | None) -> float | None:
    """From that of the energy, through M² = E² − p²."""
    if energy is None or mass is None or systematic is None:
        return None
    return float(systematic * energy.value / mass.value)
