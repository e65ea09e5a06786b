"""Ratios of partition functions from stored samples, and the energy that each gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pyerrors import Obs

from glueball._fits.decay import effective_energy, energy_bound, is_resolved
from glueball._fits.dispersion import mass_from_energy, sector_momentum_squared
from glueball._interface.stored import StoredRun
from glueball._methods.ratios.samples import RatioSamples, ratio_sectors, stored_ratios
from glueball._statistics.linear import analysed
from glueball._statistics.samples import FEWEST_SAMPLES
from glueball._symmetry.sector import Sector


@dataclass(frozen=True)
class Replicas:
    """All the samples of one sector on one lattice, by the name of their replica."""

    L: int
    T: int
    sector: Sector
    samples: dict[str, RatioSamples]

    @property
    def configs(self) -> int:
        return sum(len(samples.configs) for samples in self.samples.values())

    def history(self, quantity: Callable[[RatioSamples], NDArray[np.float64]]) -> NDArray[np.float64]:
        return np.concatenate([quantity(samples) for samples in self.samples.values()])

    def observable(self, quantity: Callable[[RatioSamples], NDArray[np.float64]]) -> Obs:
        return analysed(Obs([quantity(samples) for samples in self.samples.values()], list(self.samples)))


@dataclass(frozen=True)
class Ratio:
    """Z^(sector)/Z on an L³×T lattice, and what follows from it.

    `over_vacuum` divides it by the ratio of the sector `vacuum`, and `energy` is
    -ln(over_vacuum/multiplicity)/T. If the ratio is compatible with zero, there is only `energy_bound`, which
    the energy exceeds. A sector that holds the vacuum has neither. With `flux`, the states wind round
    the box, and `mass` is no glueball's.
    """

    L: int
    T: int
    sector: str
    configs: int
    ratio: Obs
    vacuum: str
    multiplicity: int
    flux: bool
    over_vacuum: Obs | None = None
    energy: Obs | None = None
    energy_bound: float | None = None
    mass: Obs | None = None


def gather_replicas(runs: Sequence[StoredRun]) -> list[Replicas]:
    """A sector keeps the spelling of the first run that names it."""
    gathered: dict[tuple, Replicas] = {}
    spelled: dict[tuple, Sector] = {}
    for run in runs:
        for T, samples in stored_ratios(run).items():
            for sector in ratio_sectors(run) if len(samples.configs) >= FEWEST_SAMPLES else ():
                first = spelled.setdefault((run.L, frozenset(sector.terms)), sector)
                replicas = gathered.setdefault((run.L, T, first.terms), Replicas(run.L, T, first, {}))
                replicas.samples.setdefault(run.replica_name("ratios", T), samples)
    return list(gathered.values())


def analyse_ratio(replicas: Replicas, vacuum_name: str) -> Ratio:
    L, T, sector = replicas.L, replicas.T, replicas.sector
    ratio = replicas.observable(lambda samples: samples.ratio(sector))
    vacuum = replicas.observable(lambda samples: samples.channel_ratio(sector.vacuum))
    multiplicity = min(sector.multiplicities)
    known = (L, T, sector.name, replicas.configs, ratio, vacuum_name, multiplicity, sector.has_flux)
    if sector.holds_vacuum or not is_resolved(vacuum):
        return Ratio(*known)
    over_vacuum = analysed(ratio / vacuum)
    if over_vacuum.dvalue == 0:
        return Ratio(*known, over_vacuum)
    if not is_resolved(over_vacuum):
        return Ratio(*known, over_vacuum, energy_bound=energy_bound(over_vacuum, T, multiplicity))
    energy = effective_energy(over_vacuum, T, multiplicity)
    p_squared = sector_momentum_squared(sector, L)
    return Ratio(
        *known, over_vacuum, energy, mass=None if p_squared is None else mass_from_energy(energy, p_squared)
    )
