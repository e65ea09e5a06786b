"""Continuum spins, from which cubic irreps have the same mass."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product

from glueball._continuum.extrapolation import mixed_limits
from glueball._continuum.limits import ContinuumValue, Limit
from glueball._continuum.spacing import State
from glueball._symmetry.cubic import irreps_of_spin

# In errors of the difference of two masses.
_AGREE, _DISAGREE = 2, 3
# A mass with a larger relative error agrees with too much for that to tell anything.
_LARGEST_ERROR = 0.1
# Relative. Without it, a noisy state would take a precise and far lighter one as its partner.
_LARGEST_SPLITTING = 0.15
# The lowest spin in each irrep. T2 has no spin of its own: it goes with E, or with A2.
_LOWEST_SPIN = {"A1": 0, "T1": 1, "E": 2, "A2": 3}


@dataclass(frozen=True)
class Glueball(ContinuumValue):
    """The mean of the `partners` that make up one `spin`, or a lone state whose `spin` is None.

    `state` counts the levels of one J^PC, or of the lone state's irrep. `reason` says why the spin is
    tentative or open.
    """

    spin: int | None
    signs: str
    state: int
    partners: tuple[Limit, ...] = field(repr=False)
    reason: str | None

    @property
    def jpc(self) -> str | None:
        return None if self.spin is None else f"{self.spin}{self.signs}"

    @property
    def tentative(self) -> bool:
        return self.spin is not None and self.reason is not None


def assign_spins(limits: Mapping[State, Limit]) -> list[Glueball]:
    """By P and C, then by spin, with the open ones last."""
    found = []
    for signs in sorted({state.signs for state in limits}, key=lambda signs: signs[::-1]):
        own = _Multiplets({state: limit for state, limit in limits.items() if state.signs == signs})
        found += sorted(own.glueballs(), key=lambda one: (one.spin is None, one.spin or 0, one.value))
    return found


class _Multiplets:
    """The states of one P and C, each of which is given to one glueball."""

    def __init__(self, limits: Mapping[State, Limit]) -> None:
        self.limits = limits
        self.free = sorted(limits)
        self.anchors = [state for state in self.free if state.irrep in ("E", "A2")]
        self.distances: dict[frozenset[State], float] = {}

    def glueballs(self) -> Iterator[Glueball]:
        # The lightest chooses first, but noise alone must not make a state the lightest.
        for anchor in sorted(
            self.anchors, key=lambda s: self.limits[s].value + _AGREE * self.limits[s].error
        ):
            if multiplet := self._multiplet(anchor):
                yield multiplet
        for state in self.free:
            yield self._lone(state)

    def _multiplet(self, anchor: State) -> Glueball | None:
        spin = _LOWEST_SPIN[anchor.irrep]
        beyond = [irrep for irrep in ("T1", "T2") if spin == 3 and self._ends_below(anchor, irrep)]
        choices = [
            choice
            for choice in self._completions([anchor], set(irreps_of_spin(spin)) - set(beyond[:1]), self.free)
            if self._splitting(choice) <= _LARGEST_SPLITTING and self._spread(choice) <= _DISAGREE
        ]
        if not choices:
            return None
        members, *others = sorted(choices, key=self._demerit)
        self.free = [state for state in self.free if state not in members]
        lower = [state._replace(number=n) for state in members for n in range(state.number)]
        reason: str | None
        if self._spread(members) > _AGREE:
            reason = f"its partners differ by {self._spread(members):.1f} errors"
        elif not self._precise(members):
            reason = "the errors are too large to tell partners apart"
        elif beyond:
            reason = f"its {beyond[0]} would lie above the levels that were found"
        elif self._contested(members) or any(self._spread(other) <= _AGREE for other in others):
            reason = "other partners would agree too"
        elif any(state not in self.limits for state in lower):
            reason = "a lower state of a partner has no continuum value"
        else:
            reason = self._higher_spin(members)
        return self._glueball(members, spin, anchor.number, reason)

    def _demerit(self, members: Sequence[State]) -> tuple[bool, int, float]:
        """Of partners that agree, the lowest go first: noise alone may bring an excited one closer."""
        return (
            self._spread(members) > _AGREE,
            sum(state.number for state in members),
            self._splitting(members),
        )

    def _lone(self, state: State) -> Glueball:
        spin = _LOWEST_SPIN.get(state.irrep)
        if spin not in (0, 1):
            wanted = {"E": "T2", "A2": "T1 and T2", "T2": "E, or A2 and T1,"}[state.irrep]
            return self._glueball([state], None, state.number, f"no {wanted} of the same mass was found")
        reason = self._higher_spin([state])
        if spin == 1 and not any(self._lacks_partner(state, irrep) for irrep in ("A2", "T2")):
            reason = "A2 and T2 do not rule out spin 3"
        taken = [s for s in self.limits if s.irrep == state.irrep and s < state and s not in self.free]
        return self._glueball([state], spin, state.number - len(taken), reason)

    def _contested(self, members: Sequence[State]) -> bool:
        """Whether its T2 could as well belong to another E or A2."""
        (shared,) = (state for state in members if state.irrep == "T2")
        rivals = [state for state in self.anchors if state not in members and self._precise([state])]
        return any(self._spread([shared, rival]) <= _AGREE for rival in rivals)

    def _higher_spin(self, members: Sequence[State]) -> str | None:
        choices = self._completions(members, set(irreps_of_spin(4)), sorted(self.limits))
        if any(self._precise(choice) and self._spread(choice) <= _AGREE for choice in choices):
            return "A1, E, T1 and T2 all agree, as for spin 4"
        others = set(irreps_of_spin(4)) - {state.irrep for state in members}
        ended = [irrep for irrep in others if self._ends_below(members[0], irrep)]
        if choices and ended and not any(self._lacks_partner(members[0], irrep) for irrep in others):
            return "the other irreps' levels end too low to rule out spin 4"
        return None

    def _ends_below(self, state: State, irrep: str) -> bool:
        """Whether the irrep has levels, and all of them are clearly lighter."""
        levels, mass = [other for other in self.limits if other.irrep == irrep], self.limits[state].value
        return bool(levels) and all(
            self.limits[other].value < mass and self._spread([state, other]) > _DISAGREE for other in levels
        )

    def _lacks_partner(self, state: State, irrep: str) -> bool:
        """Whether the irrep's levels are known up to a heavier one, and none of them could be a partner."""
        other = State(irrep, state.signs, 0)
        while other in self.limits and (other not in self.free or self._spread([state, other]) > _AGREE):
            if self.limits[other].value > self.limits[state].value and self._spread([state, other]) > _AGREE:
                return True
            other = other._replace(number=other.number + 1)
        return False

    def _completions(
        self, members: Sequence[State], irreps: set[str], pool: Sequence[State]
    ) -> list[list[State]]:
        """Every way to fill those irreps."""
        if not (present := {state.irrep for state in members}) <= irreps:
            return []
        options = [[state for state in pool if state.irrep == irrep] for irrep in sorted(irreps - present)]
        return [[*members, *others] for others in product(*options)]

    def _spread(self, members: Sequence[State]) -> float:
        """The largest difference between two of them, in its own errors."""
        pairs = [frozenset(pair) for pair in combinations(members, 2)]
        for pair in pairs:
            if pair not in self.distances:
                difference = mixed_limits([1, -1], [self.limits[state]._limit for state in sorted(pair)])
                self.distances[pair] = abs(difference.full.value) / difference.error
        return max(self.distances[pair] for pair in pairs)

    def _splitting(self, members: Sequence[State]) -> float:
        values = [self.limits[state].value for state in members]
        return max(values) / min(values) - 1 if min(values) > 0 else math.inf

    def _precise(self, members: Sequence[State]) -> bool:
        return all(self.limits[s].error <= _LARGEST_ERROR * self.limits[s].value for s in members)

    def _glueball(
        self, members: Sequence[State], spin: int | None, number: int, reason: str | None
    ) -> Glueball:
        partners = tuple(self.limits[state] for state in members)
        weights = [partner.error**-2 for partner in partners]
        mean = mixed_limits([weight / sum(weights) for weight in weights], [p._limit for p in partners])
        doubts = tuple(dict.fromkeys(doubt for partner in partners for doubt in partner.doubts))
        return Glueball(mean, partners[0]._unit, doubts, spin, members[0].signs, number, partners, reason)
