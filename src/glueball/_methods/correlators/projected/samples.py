"""One folder's samples of the projected correlators of a sector, with subtraction where it has that."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from glueball._methods.correlators.projected.control import Control
from glueball._methods.correlators.projected.placements import Placement
from glueball._methods.correlators.projected.plan import CorrelatorPlan, Insertion
from glueball._methods.correlators.projected.products import Products, vacuum_insertion
from glueball._methods.ratios.names import opening_name
from glueball._methods.ratios.samples import RatioSamples
from glueball._methods.ratios.subtraction.known import known_parts
from glueball._methods.ratios.subtraction.measure import moments_name
from glueball._methods.ratios.subtraction.verdict import Subtracted
from glueball._symmetry.clebsch_gordan import Real


class CorrelatorSamples:
    """All are traces over Z, with the configurations along their first axis."""

    def __init__(self, plan: CorrelatorPlan, ratios: RatioSamples) -> None:
        self._plan, self._ratios, channel = plan, ratios, plan.channel
        self.vacuum, self._weights, closing = ratios.channel_ratio(channel.vacuum), np.ones(()), None
        if ratios.is_hopped(channel):
            self._weights, closing = ratios.measured[opening_name(channel.vacuum)], self.measured("closing")
        self._products = Products(self.measured("source"), ratios.slabs[str(channel)].everywhere, closing)
        self._source = plan.subtracted(ratios.tuning)

    def measured(self, kind: str | Insertion) -> np.ndarray:
        return self._ratios.measured[self._plan.array_name(kind)]

    def background(self, insertion: Insertion) -> Real:
        """Of a scalar insertion in the vacuum sector, as [configuration, with subtraction or without]."""
        slabs, levels = self._ratios.slabs[str(self._plan.channel.vacuum)].once, self._ratios.tuning.levels
        plain = self._weights * vacuum_insertion(self.measured(insertion), slabs, levels.outermost)
        best = self.vacuum * self._control.background(self._number(insertion)) if self._control else plain
        return np.stack([best, plain], axis=1)

    def wrapping(self) -> float:
        """About the relative error of a known part, from the length of the long lattices."""
        tuning = self._ratios.tuning
        if not (tuning.subtraction and self._source):
            return 0.0
        return len(tuning.levels.innermost) * tuning.subtraction.wrapping(self._source)

    def scatter(self, places: Mapping[Placement, float]) -> float:
        """The least relative one of an unsubtracted sample."""
        boundaries = 1 + min(sum(map(len, place.projected)) for place in places)
        copies = len(places) * self._products.slabs.shape[2]
        return self._control.parts[0].scatter(boundaries, copies) if self._control else 1.0

    def function(self, places: Mapping[Placement, float], insertion: Insertion | None = None) -> Real:
        """Indexed [configuration, field of `Subtracted`, operator]. It is linear in the insertion."""
        matrices = insertion.matrices(self.measured(insertion).astype(float)) if insertion else None
        number = self._number(insertion) if insertion else 0
        products, control = self._products, self._control
        total = np.zeros((len(self.vacuum), len(Subtracted._fields), len(self._plan.source.labels)))
        for place, share in places.items():
            ends = products.ends(place)
            rest = plain = products.sample(place, ends, matrices)
            known = interaction = np.zeros_like(plain)
            if control and all(slab is None for slab in place.holding[1:-1]):
                multiples = control.multiples(ends, place)
                rest = products.sample(place, control.steadied(products, place), matrices)
                rest -= multiples * control.sample(place, matrices)
                known, interaction = (
                    multiples * self.vacuum[:, None] * p for p in control.known(place, number)
                )
            weights = self._weights.reshape(-1, 1)
            total += share * np.stack(
                Subtracted(weights * rest + known, weights * plain, known, interaction), 1
            )
        return total

    def _number(self, insertion: Insertion) -> int:
        return 1 + [one.probe.channel for one in self._plan.insertions].index(insertion.probe.channel)

    @cached_property
    def _control(self) -> Control | None:
        if not self._source:
            return None
        ratios, plan = self._ratios, self._plan
        subjects = str(plan.channel), *map(plan.array_name, plan.insertions)
        moments = {
            d: np.concatenate(
                [ratios.measured[moments_name(one, d)] for one in subjects], axis=1, dtype=np.float64
            )
            for d in ratios.tuning.levels.annealed
        }
        ordered, parts = ratios.ordered[plan.channel], known_parts(self._source, moments)
        return Control(ratios.tuning.levels, self.measured("subtracted"), ordered, parts)
