"""Long Markov chains, from which one configuration after another is taken."""

from dataclasses import dataclass

import numpy as np

from glueball._device import device
from glueball._device.protocol import Chains
from glueball._sampling.thermalise import advance, stretches
from glueball._store.rounds import rounds
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Fields, Updatable


@dataclass(frozen=True)
class _InPlace:
    theory: Updatable
    fields: Fields

    def update(self, sweeps: int, rng: np.random.Generator) -> None:
        advance(self.theory, self.fields, sweeps, rng)

    def store(self, out: Fields) -> None:
        out[...] = self.fields


def chains_from(theory: Updatable, fields: Fields, done: int, *, resident: bool = True) -> Chains:
    """They go on from `fields`, which have made `done` sweeps.

    `resident` links stay in the device's own layout. Any other fields advance in place by `theory.update`.
    """
    if resident and isinstance(theory, YangMills):
        return device().chains(theory.action, fields, done)
    return _InPlace(theory, fields)


def chain_starts(theory: Updatable, T: int, hot: np.ndarray, sweeps: int, rng: np.random.Generator) -> Fields:
    """Thermalised fields, one for each flag."""
    fields, chains = theory.start(hot, T, rng), None
    lengths = stretches(theory, fields, sweeps)
    for n in rounds(len(lengths), fields, rng, innermost=True):
        chains = chains or chains_from(theory, fields, sum(lengths[:n]))
        chains.update(lengths[n], rng)
        chains.store(fields)
    return fields
