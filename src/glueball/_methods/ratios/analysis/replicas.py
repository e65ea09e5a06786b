"""The samples of one sector on one lattice, from all the folders that hold it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pyerrors import Obs

from glueball._interface.stored import StoredRun
from glueball._methods.ratios.samples import RatioSamples, ratio_sectors, stored_ratios
from glueball._methods.ratios.subtraction.verdict import Verdict, judge
from glueball._statistics.linear import Quality
from glueball._statistics.pooling import Pool
from glueball._statistics.samples import FEWEST_SAMPLES
from glueball._symmetry.sector import Sector

Quantity = Callable[[RatioSamples], NDArray[np.float64]]


@dataclass(frozen=True)
class Replicas:
    """All the samples of one sector on one lattice, by the name of their replica."""

    L: int
    T: int
    sector: Sector
    samples: dict[str, RatioSamples]
    work: dict[str, float] = field(default_factory=dict)  # the nominal cost of one configuration

    @property
    def configs(self) -> int:
        return sum(len(samples.configs) for samples in self.samples.values())

    @property
    def estimator(self) -> str:
        names = {name for own in self.samples.values() for name in own.tuning.estimator.split(" and ")}
        return " and ".join(sorted(names))

    @cached_property
    def verdict(self) -> Verdict | None:
        return judge(
            list(self.samples.values()), self.sector, [self.work.get(name, 1) for name in self.samples]
        )

    @property
    def is_subtracted(self) -> bool:
        return bool(self.verdict and not self.verdict.objection)

    def best(self, samples: RatioSamples) -> NDArray[np.float64]:
        """One replica's samples of Z^(sector)/Z: subtracted, unless all replicas together object."""
        return samples.subtracted(self.sector) if self.is_subtracted else samples.plain(self.sector)

    def pool(self, quantity: Quantity) -> Pool:
        values = {name: quantity(samples) for name, samples in self.samples.items()}
        return Pool.by_work(values, {name: self.work.get(name, 1) for name in values})

    def history(self, quantity: Quantity) -> NDArray[np.float64]:
        return np.concatenate([quantity(samples) for samples in self.samples.values()])

    def evened(self, quantity: Quantity) -> NDArray[np.float64]:
        """The history, with each sample's deviation scaled by its weight."""
        return self.pool(quantity).evened(self.history(quantity))

    def observable(self, quantity: Quantity) -> Obs:
        return self.pool(quantity).observable(self.evened(quantity))

    def agreement(self, quantity: Quantity) -> Quality | None:
        return self.pool(quantity).agreement(self.evened(quantity))


def configuration_work(run: StoredRun, samples: RatioSamples) -> float:
    """From the counts of sweeps, so that it is the same on any machine."""
    return samples.tuning.group_seconds(run.parameters.theory) / samples.tuning.configs_per_group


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
                replicas.work.setdefault(run.replica_name("ratios", T), configuration_work(run, samples))
    return list(gathered.values())
