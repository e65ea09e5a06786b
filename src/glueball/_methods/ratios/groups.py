"""The stored units of one group of configurations. A unit's index says what it holds."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from glueball._interface.job import Arrays
from glueball._methods.ratios.names import ORIGIN
from glueball._methods.ratios.units import RatioTuning
from glueball._store.records import Record


@dataclass(frozen=True)
class Group:
    tuning: RatioTuning
    number: int
    units: dict[int, Record]  # by their place in the group

    @property
    def configs(self) -> NDArray[np.int64]:
        return self.number * self.tuning.configs_per_group + np.arange(self.tuning.configs_per_group)

    def walked(self, family: int) -> list[tuple[int, Arrays]]:
        """The first slab and the arrays of each unit of that place in the tuning's families."""
        walks = self.tuning.families[family].plan.walks
        return [
            (rows.start // walks, self.units[part].arrays)
            for part, (own, rows) in enumerate(self.tuning.parts)
            if own == family and part in self.units
        ]

    @property
    def is_mismatched(self) -> bool:
        """Each unit makes its group's fields anew. Rounding on another machine grows into other fields.

        Hops start from other fields in each vacuum sector, since even the user's files are annealed first.
        """
        origins = {
            pair
            for number, family in enumerate(self.tuning.families)
            for _, arrays in self.walked(number)
            for pair in zip((None, family.channels[0]), arrays[ORIGIN].tolist(), strict=True)
        }
        return len(origins) > len(dict(origins))

    @property
    def complete(self) -> NDArray[np.bool_]:
        """Which configurations, even of an unfinished group, have all that their sample needs."""
        tuning = self.tuning
        shared = {0, *range(len(tuning.parts), tuning.units_per_group)}
        complete = np.full(tuning.configs_per_group, shared <= self.units.keys())
        for part in set(range(len(tuning.parts))) - self.units.keys():
            number, rows = tuning.parts[part]
            family = tuning.families[number]
            walks = family.plan.walks * len(tuning.levels.places(family.thickness))
            complete[rows.start // walks : math.ceil(rows.stop / walks)] = False
        return complete


def groups_of(tuning: RatioTuning, units: dict[int, Record]) -> list[Group]:
    """The units must be in order."""
    size = tuning.units_per_group
    return [
        Group(tuning, number, {unit % size: units[unit] for unit in own})
        for number, own in groupby(units, lambda unit: unit // size)
    ]
