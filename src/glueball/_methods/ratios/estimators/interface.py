"""All that the pilot, the work units and the forecasts know of an estimator."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from glueball._interface.job import Arrays
from glueball._methods.ratios.sampling.draws import IndexRules
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._methods.ratios.sampling.tuning import WalkTuner
from glueball._methods.ratios.subtraction.plan import Source
from glueball._sampling.light_states import LightState, LightStates
from glueball._sampling.streams import Stream
from glueball._symmetry.group import Elements
from glueball._theories.protocol import Annealable, Fields

_WILDEST_LEG_VARIANCE = 1.5

# The checksums of a group's fields, and of the lattices that were opened from them, if any.
Origins = tuple[int, int | None]


@dataclass(frozen=True)
class Work:
    """One unit: a run of the walks of one family, on the slabs of one thickness in a group of lattices."""

    theory: Annealable
    family: Family
    levels: Levels
    thickness: int
    fields: Fields
    rows: slice
    sources: Sequence[Source]  # the family's subtracted operators
    rules: IndexRules
    group_stream: Stream  # all the units of the group share it
    stream: Stream
    on_opened: Callable[[Fields, Elements], Arrays] | None = None  # what else to measure on opened lattices


class Estimator(ABC):
    """An instance holds the counts for one family on the slabs of one thickness, and is stored as it is."""

    estimator: str
    walks: int  # estimates of each slab
    walk_name: ClassVar[str]  # in the plural
    published: ClassVar[bool] = False  # then it has one orientation, and subtracts only if asked to
    sequential: ClassVar[bool] = False  # whether a slab's walks follow one another

    @classmethod
    @abstractmethod
    def objection(
        cls, theory: Annealable, tiling: Sequence[int], states: LightStates, families: Sequence[Family]
    ) -> str | None:
        """Why it is not safe on those slabs. More light states can only add a reason."""

    @classmethod
    @abstractmethod
    def tune(cls, tuner: WalkTuner, family: Family) -> dict[int, Self]:
        """By thickness."""

    @classmethod
    def orbit_states(cls, tuner: WalkTuner) -> tuple[LightState, ...]:
        """Those of the model behind the weights over the orbit, if it uses them."""
        return ()

    @abstractmethod
    def measure(self, work: Work) -> tuple[Arrays, Origins]:
        """The sums begin at the slab of the first walk."""

    @abstractmethod
    def walk_seconds(self, theory: Annealable, thickness: int) -> float:
        """The nominal cost of one estimate of a slab."""

    @abstractmethod
    def rehearse(self, theory: Annealable, slabs: Fields, seconds: float, rng: np.random.Generator) -> float:
        """Does about that much of its usual work, to be timed, and returns the nominal seconds."""

    def opening_seconds(self, theory: Annealable, T: int) -> float:
        """The nominal cost of what a configuration needs before its slabs."""
        return 0.0

    @property
    @abstractmethod
    def vacuum_walks(self) -> WalkPlan:
        """The annealing that gives the vacuum sector's share of Z."""

    def haste(self, lattice: str) -> Iterator[str]:
        """Warnings that the run file's counts of sweeps are too low."""
        plan = self.vacuum_walks
        for key, leg in zip(("steps", "move_steps"), plan.legs, strict=False):
            if plan.zeta > _WILDEST_LEG_VARIANCE * leg.sweeps:
                yield (
                    f"heavy-tailed weights at {lattice}: with {leg.sweeps} sweeps a leg, their "
                    f"logarithm has a variance near {plan.zeta / leg.sweeps:.1f}; "
                    f"set [ratios] {key} to {int(2 * plan.zeta)} or more"
                )

    @abstractmethod
    def vacuum_variance(self, levels: Levels) -> float:
        """Of one configuration's estimate of that share, over its square, on a cold lattice."""

    @abstractmethod
    def noise(self, thickness: int, T: int) -> float:
        """The variance of a slab's estimate, in units of the vacuum sector's."""

    def weight_variance(self) -> float:
        """The relative variance of a weight that multiplies the whole product."""
        return 0.0

    @property
    def mirrored(self) -> bool:
        return False
