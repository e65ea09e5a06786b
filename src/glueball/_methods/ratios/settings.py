"""The keys of `[ratios]`, and the rules that they obey (docs/reference/run-file.md)."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from glueball._errors import GlueballError
from glueball._interface.sections import Count, Folded, Listed, Positive, Section, Sectors
from glueball._methods.ratios.estimators import ESTIMATORS, Annealing, Estimator, Hopping
from glueball._methods.ratios.sampling.tuning import Choices
from glueball._symmetry.group import INDICES, SymmetryGroup
from glueball._symmetry.spelling import NO_CONJUGATION

_MOST_WALKS = 100_000


def _nested(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return [[value]]
    return value if value and all(isinstance(part, list | tuple) for part in value) else [value]


_Nested = BeforeValidator(_nested)


class Ratios(Section):
    tuned_keys = (
        "slabs",
        "tiling",
        "estimator",
        "walks",
        "steps",
        "move_steps",
        "differences",
        "inner_samples",
        "inner_sweeps",
    )

    sectors: Sectors
    slabs: Annotated[list[Count], Listed] = []
    tiling: Annotated[list[list[Count]], _Nested] | None = None  # one for each T
    subtract: bool | None = None
    estimator: Annotated[Literal["annealing", "hopping", "telescopic"], Folded] | None = None
    differences: bool | None = None
    guide: bool = True
    mirror: bool = True
    walks: Annotated[Count, Field(le=_MOST_WALKS)] | None = None
    steps: Count | None = None
    move_steps: Count | None = None
    inner_samples: Annotated[list[Count], Listed] | None = None
    inner_sweeps: Count | None = None
    indices: dict[str, Annotated[Literal["sum", "flat"], Folded] | list[Positive]] = {}

    def estimators(self) -> list[type[Estimator]]:
        """Those that the pilot may choose from. Counts mean nothing without one, so they mean annealing."""
        if self.estimator:
            return [ESTIMATORS[self.estimator]]
        is_open = self.choices() == Choices() and not self.slabs[1:] and not self.inner_sweeps
        return [Annealing, Hopping] if is_open else [Annealing]

    def needs_cpu(self) -> str | None:
        return "the telescopic estimator" if self.estimator == "telescopic" else None

    def choices(self) -> Choices:
        return Choices(
            guided=self.guide,
            mirror=self.mirror,
            differences=self.differences,
            walks=self.walks,
            steps=self.steps,
            move_steps=self.move_steps,
            rules=self.indices,
        )

    def tiling_for(self, T: int) -> tuple[int, ...] | None:
        return next((tuple(tiling) for tiling in self.tiling or () if sum(tiling) == T), None)

    def for_times(self, times: list[int]) -> Self:
        kept = self.tiling and [tiling for T in times for tiling in self.tiling if sum(tiling) == T]
        return self.model_copy(update={"tiling": kept})

    def check(self, group: SymmetryGroup, times: list[int]) -> None:
        self._check_tiling(times)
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
        if self.estimator == "hopping" and (self.differences is not None or self.indices or self.slabs[1:]):
            raise GlueballError(
                "[ratios] the hopping estimator takes no differences, indices or nested slabs"
            )
        if "C" in self.indices and not group.has_conjugation:
            raise GlueballError(f"[ratios.indices] {NO_CONJUGATION}; leave C out")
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

    def _check_tiling(self, times: list[int]) -> None:
        if self.tiling is None:
            return
        if self.slabs:
            raise GlueballError("[ratios] tiling takes the place of slabs: give one of the two")
        sums = list(map(sum, self.tiling))
        for tiling, total in zip(self.tiling, sums, strict=True):
            if total not in times:
                extents = " or ".join(map(str, times))
                raise GlueballError(f"[ratios] the tiling {tiling} sums to {total}, not to T = {extents}")
        for T in times:
            if sums.count(T) != 1:
                raise GlueballError(
                    f"[ratios] needs one tiling for each T, such as [[3, 2], [3, 3, 2]], but has "
                    f"{sums.count(T)} that sum to T = {T}"
                )
