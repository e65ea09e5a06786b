"""How the paper's method is cut into work units.

Top-level configurations go in groups. A unit makes a run of consecutive walks of one family on one group,
so it may cover many configurations of a small lattice, or a sliver of one slab of a large one.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from pydantic import TypeAdapter

from glueball._display.as_json import Json
from glueball._methods.ratios.sampling.family import Family
from glueball._methods.ratios.sampling.guide import Guide
from glueball._methods.ratios.sampling.multilevel import Levels
from glueball._methods.ratios.sampling.slab import WalkPlan
from glueball._sampling.sources import LANES
from glueball._sampling.thermalise import Thermalisation
from glueball._store.records import Record
from glueball._theories.protocol import Theory

_NOMINAL_UNIT_SECONDS, _LONGEST_UNIT_SECONDS = 1.0, 60.0
_MOST_CONFIGS_PER_GROUP = 256
BATCH_BYTES = 16 * 2**20


@dataclass(frozen=True)
class FamilyTuning:
    channels: tuple[str, ...]
    plan: WalkPlan
    walks_per_unit: int


@dataclass(frozen=True)
class RatioTuning:
    thermalisation: Thermalisation
    levels: Levels
    guide: Guide | None
    configs_per_group: int
    families: tuple[FamilyTuning, ...]

    @classmethod
    def from_json(cls, tuning: Json) -> "RatioTuning":
        return _ADAPTER.validate_python(tuning)

    def to_json(self) -> Json:
        return _ADAPTER.dump_python(self, mode="json")

    @property
    def slabs_per_group(self) -> int:
        return self.configs_per_group * math.prod(self.levels.shape)

    @cached_property
    def parts(self) -> list[tuple[int, slice]]:
        """The units of one group, each as a family's number and a run of its walks."""
        return [
            (number, slice(first, first + family.walks_per_unit))
            for number, family in enumerate(self.families)
            for first in range(0, self.slabs_per_group * family.plan.walks, family.walks_per_unit)
        ]


_ADAPTER = TypeAdapter(RatioTuning)


def by_group(records: Iterable[Record]) -> list[list[Record]]:
    """The records must be in order."""
    return [list(group) for _, group in groupby(records, lambda record: record.info["first_config"])]


def is_mismatched(group: list[Record]) -> bool:
    """Each unit makes its group's fields anew. Rounding on another machine grows into other fields."""
    return len({record.info["origin"] for record in group}) > 1


def walk_seconds(theory: Theory, levels: Levels, plan: WalkPlan) -> float:
    return plan.sweeps * theory.sweep_seconds(levels.thicknesses[0])


def lay_out(
    theory: Theory,
    thermalisation: Thermalisation,
    levels: Levels,
    guide: Guide | None,
    families: list[Family],
    plans: list[WalkPlan],
    *,
    single: bool,
) -> RatioTuning:
    """Sizes the units and the groups. With `single`, a group is one configuration."""
    # A unit may have to make its configurations first, so it is long against that.
    preparation = (
        LANES * (thermalisation.sweeps + (guide.sweeps if guide else 0)) * theory.sweep_seconds(levels.T)
    )
    seconds = max(_NOMINAL_UNIT_SECONDS, min(4 * preparation, _LONGEST_UNIT_SECONDS))
    most = BATCH_BYTES / theory.field_bytes(levels.thicknesses[0] + 1)
    tuned = tuple(
        FamilyTuning(
            tuple(map(str, family.channels)),
            plan,
            LANES * max(1, int(min(seconds / walk_seconds(theory, levels, plan), most) / LANES)),
        )
        for family, plan in zip(families, plans, strict=True)
    )
    return RatioTuning(
        thermalisation, levels, guide, 1 if single else _configs_per_group(levels, tuned), tuned
    )


def _configs_per_group(levels: Levels, tuned: tuple[FamilyTuning, ...]) -> int:
    """The smallest power of 2 that gives every family a full unit, and fills its lanes."""
    configs, slabs = 1, math.prod(levels.shape)

    def too_few(family: FamilyTuning) -> bool:
        walks = configs * slabs * family.plan.walks
        return walks <= family.walks_per_unit / 2 or walks % LANES > 0

    while configs < _MOST_CONFIGS_PER_GROUP and any(map(too_few, tuned)):
        configs *= 2
    return configs
