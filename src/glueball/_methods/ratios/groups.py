"""The stored units of one group of configurations."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from glueball._interface.job import Arrays
from glueball._methods.ratios.units import RatioTuning
from glueball._store.records import Record


@dataclass(frozen=True)
class Place:
    """The info of a unit on the long lattices."""

    first_config: int  # of its group


@dataclass(frozen=True)
class Walked(Place):
    """That of any other."""

    family: int  # its place in the tuning
    first_slab: int  # counted through the run
    origin: int  # the checksum of the group's fields
    opened: int | None = None  # that of the opened lattices, where it hops


@dataclass(frozen=True)
class Group:
    tuning: RatioTuning
    number: int
    units: dict[int, Record]  # by their place in the group

    @property
    def configs(self) -> NDArray[np.int64]:
        return self.number * self.tuning.configs_per_group + np.arange(self.tuning.configs_per_group)

    @cached_property
    def walked(self) -> list[tuple[Walked, Arrays]]:
        count = len(self.tuning.parts)
        return [(unit.info_as(Walked), unit.arrays) for part, unit in self.units.items() if part < count]

    def of_family(self, family: int) -> list[tuple[int, Arrays]]:
        """The arrays of each of its units, after their first slab within the group."""
        slabs = self.tuning.slabs_per_group(self.tuning.families[family])
        return [(info.first_slab % slabs, arrays) for info, arrays in self.walked if info.family == family]

    @property
    def is_mismatched(self) -> bool:
        """Each unit makes its group's fields anew. Rounding on another machine grows into other fields.

        Hops start from other fields in each vacuum sector, since even the user's files are annealed first.
        """
        vacua = [family.channels[0] for family in self.tuning.families]
        opened = {(vacua[info.family], info.opened) for info, _ in self.walked}
        return len({info.origin for info, _ in self.walked}) > 1 or len(opened) > len(dict(opened))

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
