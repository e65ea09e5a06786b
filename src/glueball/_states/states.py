"""The states of one channel by the standard method: their effective energies, and their fits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean

import numpy as np
from pyerrors import Obs

from glueball._states.fitting.periodic import effective_energy, step_slope
from glueball._states.fitting.windows import Fit, fit_correlator
from glueball._states.projection import CrossValidation
from glueball._states.recipe import DEFAULT, Recipe
from glueball._statistics.gevp import Real
from glueball._statistics.linear import Quality, analysed
from glueball._statistics.pooling import Pool
from glueball._symmetry.channel import Channel

_SIGNIFICANCE = 2
_LARGEST_ERROR = 1 / 3  # of E times a step
_PLATEAU_PRECISION = 0.025
# Two close levels may share the pair between them, and neither is then a glueball.
_PAIR_SHARE = 1 / 3
# The gap to the next state that an operator still holds, over the energy (docs/theory/standard.md).
_CROWDED_GAP, _ISOLATED_GAP, _NEAR_LEVELS = 0.3, 0.6, 3
_POOR_P_VALUE = 1e-4  # a scan has a hundred fits, and their covariances come from a few chains
# Values of E·T.
_SHORTEST_WINDING, _FLAT_WINDING, _SHORTEST_VACUUM_WINDING = 1, 3, 5.6


@dataclass(frozen=True)
class State:
    """`effective[t]` is the energy between t and t + 1, while there is a signal.

    With too little of it for a `fit`, `effective[0]` is an upper bound. A state with no signal even there
    has a `floor`, which that effective energy exceeds and which does not bound the true one. `agreement` is
    the worst χ² between folders.

    `pair_share` is the part of the state's operator that pairs of flux loops make up, if there are such
    operators, and `couplings` are its correlations with those of the basis. `faults` end sentences about it.
    """

    effective: tuple[Obs, ...]
    fit: Fit | None = None
    floor: float | None = None
    agreement: Quality | None = None
    pair_share: float | None = None
    couplings: tuple[float, ...] = ()
    faults: tuple[str, ...] = ()

    @property
    def is_pair(self) -> bool:
        """Without a signal the operator is an accident of the noise, and so is its share."""
        return bool(self.effective) and (self.pair_share or 0) > _PAIR_SHARE

    @property
    def energy(self) -> Obs | None:
        return self.fit.energy if self.fit else None

    @property
    def systematic(self) -> float | None:
        return self.fit.systematic if self.fit else None

    @property
    def upper_bound(self) -> Obs | None:
        return self.effective[0] if self.effective and not self.fit else None

    @property
    def plateau(self) -> tuple[int, bool]:
        """The first t whose effective energy agrees with the fit, and whether it does so precisely."""
        if not self.fit:
            return 0, False
        energy = self.fit.energy.value
        for t, own in list(enumerate(self.effective))[1:]:
            if abs(own.value - energy) < _SIGNIFICANCE * math.hypot(own.dvalue, self.fit.systematic):
                return t, bool(own.dvalue < _PLATEAU_PRECISION * energy)
        return len(self.effective) - 1, False


def find_states(
    matrices: Real, pool: Pool, channel: Channel, T: int, glueballs: int, recipe: Recipe = DEFAULT
) -> tuple[State, ...]:
    """From C_ab(t) as [chain, t, a, b]: that many states by rising energy, and the pairs among them."""
    folds = CrossValidation(matrices, glueballs + recipe.pairs + _NEAR_LEVELS, recipe)
    correlators, couplings = folds.correlators(), folds.couplings().tolist()
    shares = folds.shares(slice(-recipe.pairs, None)).tolist() if recipe.pairs else [None] * len(couplings)
    firsts = folds.correlators(first=True).mean(axis=-1)
    lone = len(correlators) == 1 < len(firsts)
    found: list[State] = []
    for place, samples in enumerate(correlators):
        isolated = place == 0 and _is_isolated(channel)
        gap = _ISOLATED_GAP if isolated else _gap(firsts[place:, recipe.step] / firsts[place:, 0])
        state = _state(samples, pool, T, gap, recipe)
        faults = tuple(_faults(state.fit, channel, T, lone)) if state.fit else ()
        found.append(
            replace(state, pair_share=shares[place], couplings=tuple(couplings[place]), faults=faults)
        )
        # Above a state that is lost in the noise, any signal would be an accident.
        if not state.effective or _glueballs(found) >= glueballs:
            break
    return tuple(found)


def state_number(state: State, below: Sequence[State]) -> int:
    """Pairs are numbered apart. A glueball that was left out with one still takes up its number."""
    return sum(other.is_pair for other in below) if state.is_pair else _glueballs(below)


def _glueballs(states: Sequence[State]) -> int:
    """Levels that share one pair between them hold a glueball too."""
    shares = [state.pair_share or 0 for state in states if state.is_pair]
    return len(states) - math.ceil(sum(shares) - _PAIR_SHARE)


def _faults(fit: Fit, channel: Channel, T: int, lone: bool) -> Iterator[str]:
    if fit.dof and (fit.p_value or 0) < _POOR_P_VALUE:
        yield f"fits poorly: chi2/dof is {fit.chi2_dof:.1f}, so see its figure"
    # Operators of the vacuum's kind also see the states that wind round T, as a constant.
    least = _SHORTEST_VACUUM_WINDING if channel.is_vacuum else _SHORTEST_WINDING
    if (winding := fit.energy.value * T) < least:
        yield f"is too light for T = {T}: E*T = {winding:.1f} is below {least}, so use a longer lattice"
    if lone:
        yield "keeps its default operator: at the GEVP's times only one direction has a signal"


def _is_isolated(channel: Channel) -> bool:
    """Whether its lowest state is the scalar glueball or a plain flux loop, which lie far below the rest."""
    return channel.irrep in (None, "A1") and -1 not in (channel.P, channel.C)


def _gap(first_steps: Real) -> float:
    """Each near level that the basis resolves is one that the state's operator is free of."""
    near = np.sum(first_steps[1 : 1 + _NEAR_LEVELS] > abs(first_steps[0]) ** (1 + _ISOLATED_GAP))
    return _CROWDED_GAP + (_ISOLATED_GAP - _CROWDED_GAP) * int(near) / _NEAR_LEVELS


def _state(samples: Real, pool: Pool, T: int, gap: float, recipe: Recipe) -> State:
    """Samples are indexed [t, chain]."""
    window, step = recipe.window, recipe.step
    effective: list[Obs] = []
    ratios, agreements = [], []
    for t, (earlier, later) in enumerate(pairwise(samples)):
        value = later.mean() / earlier.mean()
        history = value + (later - value * earlier) / earlier.mean()
        ratios.append(ratio := pool.observable(history))
        agreements.append(pool.agreement(history))
        if not (_SIGNIFICANCE * ratio.dvalue < value < 1):
            break
        energy = effective_energy(value, t, T)
        effective.append(analysed(energy + (ratio - ratio.value) / step_slope(energy, t, T)))
    if not effective:
        largest = max(ratio.value, 0) + _SIGNIFICANCE * ratio.dvalue
        return State((), floor=-math.log(largest) if 0 < largest < 1 else None, agreement=agreements[0])
    t = max(window[0] if window else 0, step)
    # Judging by the energy before keeps a lucky fluctuation from choosing itself.
    precise = (
        t < len(effective)
        and 0 < ratios[t].dvalue / -step_slope(effective[t - 1].value, t, T) < _LARGEST_ERROR / step
    )
    # A nearly flat correlator cannot tell a near rung from the state, and the rung would take its place.
    winding = T * min(energy.value for energy in effective[: 3 * step])
    gap = max(gap, 2 * (_FLAT_WINDING / winding - 1))
    guess = fmean(energy.value for energy in effective[:step])
    fit = fit_correlator(samples, pool, T, gap, guess, window, step) if precise else None
    worst = max(filter(None, agreements[: t + 1 if fit else 1]), key=lambda one: one.chi2, default=None)
    return State(tuple(effective), fit, agreement=worst)
