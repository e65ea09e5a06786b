"""How the paper's method is cut into work units.

Top-level configurations go in groups. A unit makes a run of consecutive walks of one family on one group,
so it may cover many configurations of a small lattice, or a sliver of one slab of a large one. With
subtraction, each group also has units that measure correlators on long lattices of their own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from glueball._device import device
from glueball._methods.ratios.estimators import Estimator, Hopping, StoredEstimator
from glueball._methods.ratios.names import rest_name
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.subtraction.plan import SubtractionPlan
from glueball._sampling.light_states import LightState
from glueball._sampling.thermalise import Thermalisation
from glueball._symmetry.channel import Channel
from glueball._theories.protocol import Annealable

_NOMINAL_UNIT_SECONDS, _LONGEST_UNIT_SECONDS = 1.0, 60.0
_MOST_CONFIGS_PER_GROUP = 256
_IDLE_SHARE = 0.03
BATCH_BYTES = 16 * 2**20


@dataclass(frozen=True)
class FamilyTuning:
    """The walks of one family on the slabs of one thickness."""

    channels: tuple[str, ...]
    plan: StoredEstimator
    walks_per_unit: int
    thickness: int


@dataclass(frozen=True)
class Expectation:
    """What the pilot foresees for a sector, in units of its vacuum sector's Z."""

    signal: float  # 0 where it saw none
    variance: float | None  # of one configuration. None where the model does not hold


@dataclass(frozen=True)
class PassengerTuning:
    sub_averages: int
    subtracted: bool  # whether it measures what it needs to share the subtraction


@dataclass(frozen=True)
class RatioTuning:
    thermalisation: Thermalisation
    levels: Levels
    configs_per_group: int
    families: tuple[FamilyTuning, ...]
    batch: int  # the chains that are made together
    orbit_states: tuple[LightState, ...] = ()  # of the model behind the weights over the orbit
    subtraction: SubtractionPlan | None = None
    objection: str | None = None  # why the estimator that the run file asks for is not safe on these slabs
    expectations: tuple[Expectation, ...] = ()  # for each sector of the run file
    # Whether configurations were drawn by importance. Each sample then has a weight, and an offset.
    reweighted: bool = False
    passenger: PassengerTuning | None = None

    @property
    def estimator(self) -> str:
        return " and ".join(sorted({family.plan.estimator for family in self.families}))

    def plans_of(self, channel: Channel) -> dict[int, Estimator]:
        """By thickness."""
        return {family.thickness: family.plan for family in self.families if str(channel) in family.channels}

    def is_hopped(self, channel: Channel) -> bool:
        return any(isinstance(plan, Hopping) for plan in self.plans_of(channel.vacuum).values())

    def estimates(self, family: FamilyTuning) -> list[str]:
        """The names of what the family's walks estimate."""
        sources = self.subtraction.sources if self.subtraction else ()
        return [
            *family.channels,
            *(rest_name(s.channel) for s in sources if str(s.channel) in family.channels),
        ]

    def slabs_per_group(self, family: FamilyTuning) -> int:
        return self.configs_per_group * len(self.levels.places(family.thickness))

    @cached_property
    def parts(self) -> list[tuple[int, slice]]:
        """The annealing units of one group, each as a place in `families` and a run of its walks."""
        return [
            (number, slice(first, first + family.walks_per_unit))
            for number, family in enumerate(self.families)
            for first in range(0, self.slabs_per_group(family) * family.plan.walks, family.walks_per_unit)
        ]

    @property
    def long_chains(self) -> int:
        """Of a unit on the long lattices."""
        return max(self.configs_per_group, self.batch)

    @property
    def units_per_group(self) -> int:
        """Those on the long lattices come last."""
        return len(self.parts) + (self.subtraction.units if self.subtraction else 0)

    def unit_seconds(self, theory: Annealable) -> list[float]:
        """The nominal cost of each unit of a group."""
        seconds = [self._part_seconds(theory, self.families[number], rows) for number, rows in self.parts]
        if plan := self.subtraction:
            each = plan.unit_seconds(theory, self.thermalisation.sweeps, self.long_chains)
            seconds += [each] * plan.units
        return seconds

    def group_seconds(self, theory: Annealable) -> float:
        return sum(self.unit_seconds(theory))

    def config_seconds(self, theory: Annealable) -> float:
        return self.group_seconds(theory) / self.configs_per_group

    def _part_seconds(self, theory: Annealable, family: FamilyTuning, rows: slice) -> float:
        plan = family.plan
        walks = len(range(self.slabs_per_group(family) * plan.walks)[rows])
        opening = self.configs_per_group * plan.opening_seconds(theory, self.levels.T)
        return opening + walks * plan.walk_seconds(theory, family.thickness)


def lay_out(
    theory: Annealable,
    thermalisation: Thermalisation,
    levels: Levels,
    plans: Mapping[tuple[Family, int], Estimator],
    *,
    single: bool,
) -> RatioTuning:
    """Sizes the units and the groups. Plans go by family and thickness; `single` groups hold one field."""
    batch = device().batch(theory.group.L)
    # A unit may have to make its configurations first, so it is long against that.
    preparation = batch * thermalisation.sweeps * theory.sweep_seconds(levels.T)
    seconds = max(_NOMINAL_UNIT_SECONDS, min(4 * preparation, _LONGEST_UNIT_SECONDS))
    tuned, configs = [], 1
    for (family, thickness), plan in plans.items():
        walk_seconds, slab_bytes = plan.walk_seconds(theory, thickness), theory.field_bytes(thickness + 1)
        if plan.sequential:
            # Only further slabs can fill the device, and the seconds of a unit.
            places = len(levels.places(thickness))
            slab_seconds = plan.walks * walk_seconds + plan.opening_seconds(theory, levels.T) / places
            filling = device().fewest_slabs(theory.action, theory.group.L, slab_bytes)
            slabs = max(filling, min(seconds / slab_seconds, BATCH_BYTES / slab_bytes))
            configs, walks = max(configs, math.ceil(slabs / places)), 0
        else:
            walks = batch * max(1, int(min(seconds / walk_seconds, BATCH_BYTES / slab_bytes) / batch))
        tuned.append(
            FamilyTuning(tuple(map(str, family.channels)), cast(StoredEstimator, plan), walks, thickness)
        )
    independent = [family for family in tuned if not family.plan.sequential]
    configs = _configs_per_group(levels, independent, configs, batch)
    tuning = RatioTuning(thermalisation, levels, 1 if single else configs, tuple(tuned), batch)
    return replace(tuning, families=tuple(_whole_chains(tuning, family) for family in tuned))


def _whole_chains(tuning: RatioTuning, family: FamilyTuning) -> FamilyTuning:
    """All the hops of a group go in one unit."""
    walks = tuning.slabs_per_group(family) * family.plan.walks
    return replace(family, walks_per_unit=walks) if family.plan.sequential else family


def _configs_per_group(levels: Levels, tuned: Sequence[FamilyTuning], fewest: int, batch: int) -> int:
    """The smallest power of 2 from `fewest` up that gives every family a full unit, and fills its batches."""
    configs = 1

    def too_few(family: FamilyTuning) -> bool:
        walks = configs * len(levels.places(family.thickness)) * family.plan.walks
        # The last unit of a long row of them may leave its batch partly empty.
        return walks <= family.walks_per_unit / 2 or -walks % batch > _IDLE_SHARE * walks

    while configs < _MOST_CONFIGS_PER_GROUP and (configs < fewest or any(map(too_few, tuned))):
        configs *= 2
    return configs
