"""Top-level configurations. Each is the end of a Markov chain of its own, from a hot or a cold start."""

import numpy as np

from glueball._theories.protocol import Fields, Theory

_PILOT_CHAINS = 16
_CHECKS_PER_ROUND = 12
_SHORTEST_STRIDE = 5
_LONGEST_STRIDE = 640


def starts_hot(chains: int) -> np.ndarray:
    """Odd chains start hot and even ones cold, so that any memory of the start shows as a difference."""
    return np.arange(chains) % 2 == 1


def thermalised(theory: Theory, T: int, chains: int, sweeps: int, rng: np.random.Generator) -> Fields:
    fields = theory.start(starts_hot(chains), T, rng)
    theory.update(fields, sweeps, rng)
    return fields


def tune_thermalisation(theory: Theory, T: int, rng: np.random.Generator) -> tuple[int, Fields]:
    """Sweeps after which a chain has forgotten its start, and the pilot's own thermalised fields.

    The chains run in rounds of doubling length, until one round shows no trace of the start and is long
    against the autocorrelation time. The answer is all the sweeps up to the end of that round.
    """
    hot = starts_hot(_PILOT_CHAINS)
    stride = _SHORTEST_STRIDE
    total = stride * _CHECKS_PER_ROUND
    fields = thermalised(theory, T, _PILOT_CHAINS, total, rng)
    while True:
        history = []
        for _ in range(_CHECKS_PER_ROUND):
            theory.update(fields, stride, rng)
            history.append(list(theory.monitors(fields).values()))
        total += stride * _CHECKS_PER_ROUND
        if stride >= _LONGEST_STRIDE or all(_settled(one, hot) for one in np.swapaxes(history, 0, 1)):
            return total, fields
        stride *= 2


def _settled(history: np.ndarray, hot: np.ndarray) -> bool:
    """Judges one observable, indexed [check, chain]."""
    chain_means = history.mean(axis=0)
    # For a round of length n this share is about 2τ/n. A lasting gap between the starts raises it too.
    memory = chain_means.var() / history.var()
    gap = chain_means[hot].mean() - chain_means[~hot].mean()
    error = np.sqrt(sum(part.var(ddof=1) / len(part) for part in (chain_means[hot], chain_means[~hot])))
    return bool(memory < 0.25 and abs(gap) < 3 * error)
