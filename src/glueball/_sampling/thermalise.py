"""Top-level configurations. Each is the end of a Markov chain of its own, from a hot or a cold start."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from glueball._device import device
from glueball._store.rounds import once, rounds
from glueball._theories.protocol import Fields, Sized, Updatable

PILOT_CHAINS = 16  # enough for their scatter to give an error
_CHECKS_PER_ROUND = 12
_SHORTEST_STRIDE = 5
_MOST_SWEEPS = 15_000
_SWEEPS_PER_PERIOD, _USUAL_PERIODS = 20, 3
_STRETCH_SECONDS, _LONGEST_STRETCH_SECONDS = 1.0, 8.0  # nominal


@dataclass(frozen=True)
class Thermalisation:
    sweeps: int  # of every chain of the run
    pilot_sweeps: int
    settled: bool  # whether the pilot's chains had forgotten their starts by then
    monitors: dict[str, tuple[float, float, float]]  # in the pilot: mean, error, spread of configurations


def starts_hot(chains: int) -> np.ndarray:
    """Odd chains start hot and even ones cold, so that any memory of the start shows as a difference."""
    return np.arange(chains) % 2 == 1


def paired_chains(theory: Sized) -> int:
    """The fewest that keep the device busy, and have both a hot and a cold start."""
    return max(2, device().fewest_chains(theory.action, theory.group.L))


def advance(
    theory: Updatable, fields: Fields, sweeps: int, rng: np.random.Generator, *, slab: bool = False
) -> None:
    """`theory.update`, in stretches between which a task can stop."""
    lengths = stretches(theory, fields, sweeps)
    if len(lengths) < 2:
        theory.update(fields, sweeps, rng, slab=slab)
        return
    for n in rounds(len(lengths), fields, rng, innermost=True):
        theory.update(fields, lengths[n], rng, slab=slab)


def stretches(theory: Updatable, fields: Fields, sweeps: int, period: int = _SWEEPS_PER_PERIOD) -> list[int]:
    """Cuts the sweeps at whole periods of the updates.

    Each stretch costs about two further sweeps, so it is a single period only where sweeps are slow.
    """
    seconds = _USUAL_PERIODS * period * len(fields) * theory.sweep_seconds(fields.shape[1])
    periods = _USUAL_PERIODS * max(1, int(_STRETCH_SECONDS / seconds))
    length = period * (1 if seconds > _LONGEST_STRETCH_SECONDS else periods)
    return [min(length, sweeps - done) for done in range(0, sweeps, length)]


def thermalised(theory: Updatable, T: int, chains: int, sweeps: int, rng: np.random.Generator) -> Fields:
    def make() -> Fields:
        fields = theory.start(starts_hot(chains), T, rng)
        advance(theory, fields, sweeps, rng)
        return fields

    return once(make, rng)


def tune_thermalisation(
    theory: Updatable, T: int, rng: np.random.Generator, sweeps: int | None = None, chains: int = PILOT_CHAINS
) -> tuple[Thermalisation, Fields]:
    """How long a chain takes to forget its start, unless `sweeps` says so, and the pilot's own fields.

    The chains run in rounds of doubling length, until one round shows no trace of the start and is long
    against the autocorrelation time. The answer is all the sweeps up to the end of that round.
    """
    fields = thermalised(theory, T, chains, _SHORTEST_STRIDE * _CHECKS_PER_ROUND, rng)
    found: list[Thermalisation] = []
    for doubling in rounds(None, fields, rng, found, until=lambda: found):
        histories = _histories(theory, fields, _SHORTEST_STRIDE * 2**doubling, rng)
        found.extend(_verdict(histories, doubling, sweeps))
    return found[0], fields


def tune_in_turns(
    theory: Updatable, T: int, rng: np.random.Generator, sweeps: int | None, chains: int, at_once: int
) -> tuple[Thermalisation, Fields]:
    """The same with only `at_once` fields in memory. Each round starts afresh, for up to twice the time."""

    def histories_from(hot: np.ndarray, stride: int) -> dict[str, np.ndarray]:
        fields = once(lambda: theory.start(hot, T, rng), rng)
        advance(theory, fields, stride * _CHECKS_PER_ROUND, rng)
        return _histories(theory, fields, stride, rng)

    found: list[Thermalisation] = []
    for doubling in rounds(None, rng, found, until=lambda: found):
        turns = np.split(starts_hot(chains), chains // at_once)
        parts = [once(partial(histories_from, hot, _SHORTEST_STRIDE * 2**doubling), rng) for hot in turns]
        histories = {name: np.hstack([part[name] for part in parts]) for name in parts[0]}
        found.extend(_verdict(histories, doubling, sweeps))
    return found[0], thermalised(theory, T, at_once, found[0].pilot_sweeps, rng)


def _verdict(histories: dict[str, np.ndarray], doubling: int, sweeps: int | None) -> list[Thermalisation]:
    """It is empty if a further round is needed."""
    total = 2 * _SHORTEST_STRIDE * 2**doubling * _CHECKS_PER_ROUND
    settled = all(_settled(history, starts_hot(history.shape[1])) for history in histories.values())
    if not settled and total < max(_MOST_SWEEPS, sweeps or 0):
        return []
    means = {name: (*_mean_and_error(h.mean(axis=0)), float(h.std())) for name, h in histories.items()}
    return [Thermalisation(sweeps or total, total, settled, means)]


def _histories(
    theory: Updatable, fields: Fields, stride: int, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Of each monitor, indexed [check, chain]."""
    checks: list[dict[str, np.ndarray]] = []
    for _ in rounds(_CHECKS_PER_ROUND, fields, rng, checks):
        advance(theory, fields, stride, rng)
        checks.append(theory.monitors(fields))
    return {name: np.array([check[name] for check in checks]) for name in checks[0]}


def _mean_and_error(values: np.ndarray) -> tuple[float, float]:
    return float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values)))


def _settled(history: np.ndarray, hot: np.ndarray) -> bool:
    """Judges one observable, indexed [check, chain]."""
    chain_means = history.mean(axis=0)
    # For a round of length n this share is about 2τ/n. A lasting gap between the starts raises it too.
    memory = chain_means.var() / history.var()
    means, errors = zip(_mean_and_error(chain_means[hot]), _mean_and_error(chain_means[~hot]), strict=True)
    return bool(memory < 0.25 and abs(means[0] - means[1]) < 3 * np.hypot(*errors))
