"""Whether a subtracted ratio may stand in for the plain one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from glueball._methods.ratios.subtraction.expansion import Expansion, Samples
from glueball._methods.ratios.units import RatioTuning
from glueball._statistics.notation import with_error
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


@dataclass(frozen=True)
class Verdict:
    neglected: float  # bounds the term that the subtracted Z^(sector)/Z leaves out
    objection: str | None


def judge(replicas: Sequence[Sampled], sector: Sector) -> Verdict | None:
    """None where no replica has the subtraction, or there are too few samples to tell."""
    own = [(samples, expansion) for samples in replicas if (expansion := samples.expansion(sector))]
    if not own:
        return None
    subtracted = np.concatenate([samples.subtracted(sector) for samples, _ in own])
    if len(subtracted) < 2:
        return None
    vacuum = np.concatenate([samples.channel_ratio(sector.vacuum) for samples, _ in own])
    known = np.concatenate([expansion.known for _, expansion in own]) * vacuum
    interaction = np.concatenate([expansion.interaction for _, expansion in own]) * vacuum
    # The vacuum sector's lightest states are included. The heavier ones are taken to matter no more.
    neglected = abs(interaction.mean()) + _error(interaction)
    neglected += max(expansion.wrapping for _, expansion in own) * abs(known.mean())
    error = _error(np.concatenate([samples.subtracted(sector) for samples in replicas]))
    if neglected > _LARGEST_NEGLECTED_OVER_ERROR * error:
        return Verdict(
            neglected, f"it neglects up to {neglected:.2g}, which is not well under its error of {error:.2g}"
        )

    plain = np.concatenate([samples.plain(sector) for samples, _ in own])
    # A short run has seldom met the large |φ|² that carry the plain product, and so looks too precise.
    least_error = abs(known.mean()) / math.sqrt(len(plain))
    gap = plain - subtracted
    if abs(gap.mean()) > _SIGMAS * max(_error(gap), least_error):
        values = (with_error(samples.mean(), _error(samples)) for samples in (subtracted, plain))
        return Verdict(neglected, "it gives {}, but the plain estimate is {}".format(*values))
    return Verdict(neglected, None)


def _error(samples: Samples) -> float:
    return float(samples.std(ddof=1) / math.sqrt(len(samples)))
