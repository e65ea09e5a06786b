"""The samples of one sector on one lattice, from all the folders that hold it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pyerrors import Obs

from glueball._interface.stored import StoredRun
from glueball._methods.ratios.samples import RatioSamples, ratio_sectors, stored_ratios
from glueball._methods.ratios.subtraction.verdict import Verdict, judge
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

    @cached_property
    def verdict(self) -> Verdict | None:
        return judge(list(self.samples.values()), self.sector)

    def best(self, samples: RatioSamples) -> NDArray[np.float64]:
        """One replica's samples of Z^(sector)/Z: subtracted, unless all replicas together object."""
        usable = self.verdict and not self.verdict.objection
        return samples.subtracted(self.sector) if usable else samples.plain(self.sector)

    def history(self, quantity: Callable[[RatioSamples], NDArray[np.float64]]) -> NDArray[np.float64]:
        return np.concatenate([quantity(samples) for samples in self.samples.values()])

    def observable(self, quantity: Callable[[RatioSamples], NDArray[np.float64]]) -> Obs:
        return analysed(Obs([quantity(samples) for samples in self.samples.values()], list(self.samples)))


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
