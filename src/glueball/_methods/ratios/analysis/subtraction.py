"""What subtraction says of a sector besides its ratio: the remainder, and bounds on its energies."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from pyerrors import Obs

from glueball._fits.decay import effective_energy, energy_bound
from glueball._fits.window import is_resolved
from glueball._methods.ratios.analysis.replicas import Replicas


@dataclass(frozen=True)
class Subtraction:
    """`ratio` and `remainder` are parts of Z^(sector)/Z, and `neglected` bounds what `ratio` leaves out.

    `used` is false where the report has fallen back to the plain estimate. The sector's lowest energy lies
    between `energy_above` and `energy_below`, and at two errors every other level is above `others_above`.
    A bound is None where the data do not give it.
    """

    used: bool
    ratio: Obs
    remainder: Obs
    neglected: float
    energy_above: Obs | None
    energy_below: Obs | None
    others_above: float | None
    _json = "used ratio neglected energy_above energy_below others_above"


def analyse_subtraction(replicas: Replicas) -> Subtraction | None:
    """From the replicas that have the subtraction."""
    sector, T, verdict = replicas.sector, replicas.T, replicas.verdict
    expansions = {name: e for name, samples in replicas.samples.items() if (e := samples.expansion(sector))}
    if not verdict:
        return None
    own = replace(replicas, samples={name: replicas.samples[name] for name in expansions})

    def part(name: str) -> Obs:
        return own.observable(lambda samples: getattr(samples.expansion(sector), name))

    ratio = own.observable(lambda samples: samples.subtracted(sector))
    vacuum = own.observable(lambda samples: samples.channel_ratio(sector.vacuum))
    above = below = others = None
    thicknesses = {samples.tuning.levels.annealed[0] for samples in own.samples.values()}
    if len(thicknesses) == 1 and is_resolved(correlator := part("correlator")):
        below = effective_energy(correlator, thicknesses.pop())
    if is_resolved(vacuum):
        # In units of the vacuum's own weight, each state adds e^(-E T).
        weight = (
            own.observable(replicas.best) / vacuum * np.mean([e.vacuum_weight for e in expansions.values()])
        )
        n = sector.channels[0].dimension
        above = effective_energy(weight, T, n) if is_resolved(weight) else None
        others = energy_bound(weight - part("least_share"), T, n) if below is not None else None
    return Subtraction(
        not verdict.objection, ratio, part("remainder"), verdict.neglected, above, below, others
    )


def subtraction_warnings(replicas: Replicas) -> Iterator[str]:
    if replicas.verdict and (objection := replicas.verdict.objection):
        yield (
            f"subtraction is not used for {replicas.sector.name} at L = {replicas.L}, T = {replicas.T}: "
            f"{objection}; the plain estimate is given, but at such slabs it can be too low with too "
            "small an error; use thicker slabs"
        )
