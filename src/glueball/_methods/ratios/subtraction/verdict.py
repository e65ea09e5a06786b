"""Whether a subtracted ratio may stand in for the plain one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from glueball._methods.ratios.subtraction.expansion import Expansion
from glueball._methods.ratios.subtraction.known import Samples
from glueball._methods.ratios.units import RatioTuning
from glueball._statistics.notation import rounded_up, with_error
from glueball._statistics.pooling import Pool
from glueball._symmetry.channel import Channel
from glueball._symmetry.sector import Sector

_LARGEST_NEGLECTED_OVER_ERROR = 0.5
_SIGMAS = 4


class Sampled(Protocol):
    """One folder's samples on one lattice."""

    @property
    def tuning(self) -> RatioTuning: ...

    def plain(self, sector: Sector) -> Samples: ...

    def subtracted(self, sector: Sector) -> Samples: ...

    def channel_ratio(self, channel: Channel) -> Samples: ...

    def expansion(self, sector: Sector) -> Expansion | None: ...


class Subtracted(NamedTuple):
    """Samples of one quantity, with subtraction and without, and of the parts of `Expansion` in the first."""

    value: Samples
    plain: Samples
    known: Samples
    interaction: Samples


@dataclass(frozen=True)
class Verdict:
    neglected: float  # bounds the term that the subtracted Z^(sector)/Z leaves out
    objection: str | None


def judge(replicas: Sequence[Sampled], sector: Sector, work: Sequence[float] | None = None) -> Verdict | None:
    """None where no replica has the subtraction, or there are too few samples to tell.

    `work` is what one configuration of each replica cost.
    """
    costs = list(zip(replicas, work or [1.0] * len(replicas), strict=True))
    own = [(samples, cost, expansion) for samples, cost in costs if (expansion := samples.expansion(sector))]
    if sum(len(expansion.known) for _, _, expansion in own) < 2:
        return None
    pool = _pool([(samples.subtracted(sector), cost) for samples, cost, _ in own])

    def joined(quantity: Callable[[Sampled, Expansion], Samples]) -> Samples:
        return pool.evened(np.concatenate([quantity(samples, expansion) for samples, _, expansion in own]))

    vacuum = sector.vacuum
    everything = [(samples.subtracted(sector), cost) for samples, cost in costs]
    return weigh(
        Subtracted(
            value=joined(lambda samples, _: samples.subtracted(sector)),
            plain=joined(lambda samples, _: samples.plain(sector)),
            known=joined(lambda samples, expansion: expansion.known * samples.channel_ratio(vacuum)),
            interaction=joined(
                lambda samples, expansion: expansion.interaction * samples.channel_ratio(vacuum)
            ),
        ),
        max(expansion.wrapping for _, _, expansion in own),
        max(expansion.scatter for _, _, expansion in own),
        _error(_pool(everything).evened(np.concatenate([values for values, _ in everything]))),
    )


def weigh(samples: Subtracted, wrapping: float, scatter: float, error: float) -> Verdict:
    """`wrapping` and `scatter` are as in `Expansion`, and `error` is that of the subtracted result."""
    subtracted, plain, known, interaction = samples
    # The vacuum sector's lightest states are included. The heavier ones are taken to matter no more.
    neglected = abs(interaction.mean()) + _error(interaction) + wrapping * abs(known.mean())
    if neglected > _LARGEST_NEGLECTED_OVER_ERROR * error:
        bound = rounded_up(neglected)
        return Verdict(
            neglected, f"it neglects up to {bound}, which is not well under its error of {error:.2g}"
        )

    # A short run has seldom met the large |φ|² that carry the plain product, and so looks too precise.
    least_error = scatter * abs(known.mean()) / math.sqrt(len(plain))
    gap = plain - subtracted
    if abs(gap.mean()) > _SIGMAS * max(_error(gap), least_error):
        values = (with_error(samples.mean(), _error(samples)) for samples in (subtracted, plain))
        return Verdict(neglected, "it gives {}, but the plain estimate is {}".format(*values))
    return Verdict(neglected, None)


def _pool(replicas: Sequence[tuple[Samples, float]]) -> Pool:
    named = {str(number): replica for number, replica in enumerate(replicas)}
    return Pool.by_work(
        {n: samples for n, (samples, _) in named.items()}, {n: work for n, (_, work) in named.items()}
    )


def _error(samples: Samples) -> float:
    return float(samples.std(ddof=1) / math.sqrt(len(samples)))
