"""The keys of `[ratios]`, and the rules that they obey (docs/run-file.md)."""

import math
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from glueball._errors import GlueballError
from glueball._interface.sections import Count, Folded, Listed, Positive, Section, Sectors
from glueball._methods.ratios.sampling.tuning import Choices
from glueball._symmetry.group import INDICES, SymmetryGroup

_MOST_WALKS = 100_000


class Ratios(Section):
    sectors: Sectors
    slabs: Annotated[list[Count], Listed] = []
    estimator: Annotated[Literal["annealing", "telescopic"], Folded] = "annealing"
    differences: bool | None = None
    guide: bool = True
    mirror: bool = True
    walks: Annotated[Count, Field(le=_MOST_WALKS)] | None = None
    steps: Count | None = None
    move_steps: Count | None = None
    inner_samples: Annotated[list[Count], Listed] | None = None
    inner_sweeps: Count | None = None
    indices: dict[str, Annotated[Literal["sum", "flat"], Folded] | list[Positive]] = {}

    def choices(self) -> Choices:
        published = self.estimator == "telescopic"
        return Choices(
            published=published,
            guided=self.guide and not published,
            mirror=self.mirror,
            differences=self.differences,
            walks=self.walks,
            steps=self.steps,
            move_steps=self.move_steps,
            rules=self.indices,
        )

    def check(self, group: SymmetryGroup, times: list[int]) -> None:
        for thin, thick in pairwise(self.slabs):
            if thick % thin or thick == thin:
                raise GlueballError(
                    f"[ratios] slabs go innermost first, each a fraction of the next: not {thin}, {thick}"
                )
        for T in times:
            if self.slabs and T % self.slabs[-1]:
                raise GlueballError(f"[ratios] a slab of thickness {self.slabs[-1]} does not divide T = {T}")
        if self.inner_samples is not None and len(self.inner_samples) != len(self.slabs[1:]):
            raise GlueballError("[ratios] inner_samples needs one number for each of the slabs but the first")
        if self.estimator == "telescopic" and (self.differences or self.move_steps):
            raise GlueballError("[ratios] the telescopic estimator takes no differences and no move_steps")
        terms = math.prod(
            int(group.orders[INDICES.index(name)]) for name, rule in self.indices.items() if rule == "sum"
        )
        if terms > _MOST_WALKS:
            raise GlueballError(
                f"[ratios.indices] sums {terms:,} terms for each slab: draw some indices at random"
            )
        for name, rule in self.indices.items():
            order = group.orders[INDICES.index(name)]
            if isinstance(rule, list) and len(rule) != order:
                raise GlueballError(
                    f"[ratios.indices] {name} takes {order} values, but has {len(rule)} weights"
                )
