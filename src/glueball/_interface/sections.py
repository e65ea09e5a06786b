"""The sections of a run file: their keys, and the rules that each obeys (docs/run-file.md)."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from glueball._errors import GlueballError
from glueball._methods.ratios.sampling.tuning import Choices
from glueball._operators.basis import OperatorBasis
from glueball._symmetry.group import INDICES, SymmetryGroup
from glueball._theories.gauge.theory import YangMills
from glueball._theories.protocol import Theory
from glueball._theories.scalar.theory import ScalarField

_MOST_WALKS = 100_000


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed")
    return value


def _distinct(values: list[Any]) -> list[Any]:
    if repeated := [value for value in values if values.count(value) > 1]:
        raise ValueError(f"{repeated[0]!r} is listed twice")
    return values


_Listed = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
_Folded = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
_Number = BeforeValidator(_no_boolean)
Count = Annotated[int, Field(ge=1, le=10**8), _Number]
Extent = Annotated[int, Field(ge=2, le=4096), _Number]
Positive = Annotated[float, Field(gt=0, le=1e4, allow_inf_nan=False), _Number]
Sectors = Annotated[list[str], Field(min_length=1), _Listed, AfterValidator(_distinct)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Lattice(Section):
    L: Extent
    T: Annotated[list[Extent], Field(min_length=1), _Listed, AfterValidator(_distinct)]
    beta: Positive | None = None
    precision: Annotated[Literal["single", "double"], _Folded] = "single"
    thermalisation: Count | None = None
    theory: Annotated[Literal["su3", "scalar"], _Folded] = "su3"
    mass: Positive | None = None
    stiffness: Positive | None = None

    @model_validator(mode="after")
    def _parameters_fit_the_theory(self) -> Self:
        needed, foreign = ("mass", ["beta"]) if self.theory == "scalar" else ("beta", ["mass", "stiffness"])
        if getattr(self, needed) is None:
            raise GlueballError(f"[lattice] needs the key {needed}")
        for key in foreign:
            if getattr(self, key) is not None:
                raise GlueballError(f'[lattice] {key} does not go with theory = "{self.theory}"')
        return self

    def build(self) -> Theory:
        if self.mass is not None:
            return ScalarField(self.mass, self.L, self.stiffness or 1.0)
        assert self.beta is not None
        return YangMills(self.beta, self.L, self.precision)


class Ratios(Section):
    sectors: Sectors
    slabs: Annotated[list[Count], _Listed] = []
    estimator: Annotated[Literal["annealing", "telescopic"], _Folded] = "annealing"
    differences: bool | None = None
    guide: bool = True
    mirror: bool = True
    walks: Annotated[Count, Field(le=_MOST_WALKS)] | None = None
    steps: Count | None = None
    move_steps: Count | None = None
    inner_samples: Annotated[list[Count], _Listed] | None = None
    inner_sweeps: Count | None = None
    indices: dict[str, Annotated[Literal["sum", "flat"], _Folded] | list[Positive]] = {}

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


class Variational(Section):
    sectors: Sectors
    T: Extent | None = None
    smearing: Annotated[list[Annotated[int, Field(ge=0, le=1000), _Number]], _Listed] | None = None
    alpha: Positive = OperatorBasis.alpha
    loops: Annotated[list[str], _Listed] = []
    sweeps: Count | None = None
    measurements: Count | None = None
    sub_averages: Count | None = None
    share: Annotated[float, Field(gt=0, lt=1), _Number] = 0.04

    def basis(self) -> OperatorBasis:
        levels = None if self.smearing is None else tuple(self.smearing)
        return OperatorBasis(levels, self.alpha, shapes=tuple(self.loops))


class Correlators(Section):
    sub_averages: Annotated[int, Field(ge=1, le=1000), _Number] = 16
    sectors: Sectors | None = None
    smearing: Annotated[list[Annotated[int, Field(ge=0, le=1000), _Number]], _Listed] | None = None
    loops: Annotated[list[str], _Listed] = []
    insertions: Annotated[list[str], _Listed, AfterValidator(_distinct)] | None = None


class Ensemble(Section):
    files: Annotated[list[str], _Listed] = []
    save: Annotated[Literal["nersc", "ildg", "openqcd", "milc"], _Folded] | None = None
