"""A quick look at each channel's lightest state by the standard method, for tuning and for the guide."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from glueball._operators.basis import OperatorBasis
from glueball._operators.irreducible import Operators
from glueball._statistics.gevp import best_operators
from glueball._store.rounds import rounds
from glueball._symmetry.channel import ZERO, Channel
from glueball._symmetry.group import SymmetryGroup
from glueball._theories.protocol import Fields, Measurable

SWEEPS_BETWEEN_LOOKS = 10
# The cost of measuring the light states on a time slice, in sweeps of it.
MEASUREMENT_IN_SWEEPS = 20
_MOST_SLICES, _MOST_SITES = 4096, 1_000_000
SURE_SIGMAS = 3
_FEWEST_LOOKS, _MOST_SEARCHES = 4, 8
_SIGNIFICANCE = 3.5
_WANTED_DECAY = 1.2  # E·t


@dataclass(frozen=True)
class LightState:
    """The operator φ = vector·O - offset has the mean 0 and the mean square 1 in each component."""

    channel: Channel
    energy: float  # from C(t)/C(0) at the `separation`, so a little too high
    vector: tuple[float, ...]
    offset: float
    error: float = 0.0  # of the energy


LightStates = Mapping[Channel, LightState]


def is_complex(channel: Channel, group: SymmetryGroup) -> bool:
    """Whether the states have conjugate partners, with -p and -e, which the orientations leave out."""
    p, e = np.array([channel.p or ZERO, channel.e or ZERO])
    return bool(np.any(2 * p % group.L) or np.any(2 * e % group.centre))


def held_share(energy: float, thickness: int) -> float:
    """The part of an operator's variance, in the middle of a slab, that the boundaries fix."""
    return math.exp(-2 * energy * (thickness // 2)) + math.exp(-2 * energy * ((thickness + 1) // 2))


def separation(energy: float, xi: float) -> int:
    """Far enough for the heavier states to fade, but no further than one spatial spacing."""
    return max(1, round(min(_WANTED_DECAY / max(energy, 1e-3), xi)))


def light_operators(theory: Measurable, channels: Sequence[Channel]) -> Operators:
    levels = OperatorBasis().levels_for(theory.group.L)[:2]
    return theory.operators(channels, OperatorBasis(levels, built_in="light"), all_orientations=True)


def find_light_states(
    theory: Measurable, fields: Fields, channels: Sequence[Channel], rng: np.random.Generator, effort: int = 1
) -> dict[Channel, LightState]:
    """Leaves out channels without a signal. The chains continue from a copy of the periodic `fields`."""
    operators = light_operators(theory, channels)
    slices = effort * min(_MOST_SLICES, _MOST_SITES // theory.group.L**3)
    fields, looks = fields.copy(), max(_FEWEST_LOOKS, slices // math.prod(fields.shape[:2]))
    history: list[dict[Channel, NDArray[np.complex128]]] = []
    for _ in rounds(looks, fields, rng, history, innermost=True):
        theory.update(fields, SWEEPS_BETWEEN_LOOKS, rng)
        history.append(operators.measure(fields))
    states = [_state(c, np.stack([look[c] for look in history], axis=1), theory.xi) for c in channels]
    return {state.channel: state for state in states if state}


def look_until_sure(
    theory: Measurable,
    fields: Fields,
    channels: Sequence[Channel],
    rng: np.random.Generator,
    decide: Callable[[LightStates], object],
    effort: int = 1,
) -> dict[Channel, LightState]:
    """Repeats `find_light_states` while the errors of the energies could change what `decide` gives."""

    def decision(sigmas: float) -> object:
        states = _pooled(searches).items()
        return decide(
            {c: replace(s, energy=max(s.energy + sigmas * s.error, s.energy / 2)) for c, s in states}
        )

    def is_sure() -> bool:
        return bool(searches) and decision(-SURE_SIGMAS) == decision(SURE_SIGMAS)

    searches: list[LightStates] = []
    for _ in rounds(_MOST_SEARCHES, rng, searches, until=is_sure):
        searches.append(find_light_states(theory, fields, channels, rng, effort))
    return _pooled(searches)


def _pooled(searches: Sequence[LightStates]) -> dict[Channel, LightState]:
    """The first operator that was found in each channel, with the mean of the energies."""
    found: dict[Channel, list[LightState]] = {}
    for channel, state in (item for search in searches for item in search.items()):
        found.setdefault(channel, []).append(state)
    return {
        channel: replace(
            states[0],
            energy=fmean(state.energy for state in states),
            error=math.hypot(*(state.error for state in states)) / len(states),
        )
        for channel, states in found.items()
    }


def _state(channel: Channel, values: NDArray[np.complex128], xi: float) -> LightState | None:
    """Values are indexed [chain, look, t, operator, component]."""
    chains, _, T, operators, _ = values.shape
    if not operators:
        return None
    means = values.real.mean(axis=(0, 1, 2, 4)) * channel.is_vacuum
    values = np.moveaxis(values - means[:, None], 3, 1)
    first, times = values.reshape(chains, operators, -1), range(min(separation(0, xi), T // 2) + 1)
    rows = (np.roll(values, t, axis=3).reshape(first.shape) for t in times)
    matrices = np.array([(first @ row.conj().swapaxes(1, 2)).real / row.shape[-1] for row in rows])
    matrices = (matrices + matrices.swapaxes(-1, -2)) / 2

    def best(included: NDArray[np.bool_]) -> NDArray[np.float64]:
        return best_operators(*matrices[:2, included].mean(axis=1))[:, 0]

    # Each chain is judged by the others' vector: its own would find a signal in any noise.
    others = [best(np.arange(chains) != chain) for chain in range(chains)]
    correlator = np.einsum("ca,tcab,cb->tc", others, matrices, others)
    if not (found := _energy(correlator, 1, T)):
        return None
    energy, error = _energy(correlator, min(separation(found[0], xi), times[-1]), T) or found
    vector = best(np.ones(chains, dtype=bool))
    return LightState(channel, energy, tuple(vector.tolist()), float(vector @ means), error)


def _energy(correlator: NDArray[np.float64], t: int, T: int) -> tuple[float, float] | None:
    """With its error, from C(t)/C(0) of a correlator [t, chain]. None without a signal."""
    equal, later = correlator[0], correlator[t]
    ratio = later.mean() / equal.mean()
    error = (later - ratio * equal).std(ddof=1) / equal.mean() / math.sqrt(len(equal))
    if ratio < _SIGNIFICANCE * error:
        return None
    # Solves ratio = (x^t + x^(T-t)) / (1 + x^T) for x = exp(-energy); the right side rises with x.
    x = np.linspace(0, 1, 4097)
    return -math.log(np.interp(ratio, (x**t + x ** (T - t)) / (1 + x**T), x)), float(error / ratio / t)
