"""The user's own choices for a report (docs/analysis.md). They need no new samples."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from glueball._errors import GlueballError
from glueball._fits.scale import HBAR_C_GEV_FM, R0_FM, R0_TIMES_SCALE
from glueball._interface.sections import Distinct, Extent, Listed, Numeric, Positive, Section
from glueball._symmetry.group import SymmetryGroup
from glueball._symmetry.sector import Sector
from glueball._symmetry.spelling import parse_sector

ALL = "all"
FIT_KEYS = ("gevp", "window", "operators")
# For each scale, the key that gives its size.
SIZE_KEYS = {"sqrt_sigma": "sqrt_sigma_gev", "r0": "r0_fm", "t0": "sqrt_t0_fm"}

Value = TypeVar("Value")


def _pair(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("it should be two times, as in [1, 2]")
    return value


def _rising(times: tuple[int, int]) -> tuple[int, int]:
    if times[0] >= times[1]:
        raise ValueError("the first time must come before the second")
    return times


def _operator(value: Any) -> Any:
    if isinstance(value, bool) or not (isinstance(value, str) or (isinstance(value, int) and value >= 0)):
        raise ValueError('an operator is its place from 0 up, or its label, in which "*" is any text')
    return value.strip() if isinstance(value, str) else value


def _term(value: Any) -> Any:
    power = re.fullmatch(r"a(?:\^|\*\*)?([246])", re.sub(r"[\s${}]", "", str(value).translate(_RAISED)))
    if not power:
        raise ValueError('a term is "a^2", "a^4" or "a^6"')
    return f"a^{power[1]}"


def _scale(value: Any) -> Any:
    name = re.sub(r"sqrt|[\s_\\(){}$√]", "", str(value).lower().replace("σ", "sigma").replace("₀", "0"))
    return {"sigma": "sqrt_sigma", "r0": "r0", "t0": "t0"}.get(name, value)


_RAISED = str.maketrans("A²⁴⁶", "a246")
_Time = Annotated[int, Field(ge=0, le=4096), Numeric]
_Times = Annotated[tuple[_Time, _Time], BeforeValidator(_pair), AfterValidator(_rising)]
_Operators = Annotated[
    tuple[Annotated[int | str, BeforeValidator(_operator)], ...], Field(min_length=1), Listed, Distinct
]
_BySector = Annotated[
    dict[str, Value], BeforeValidator(lambda value: value if isinstance(value, Mapping) else {ALL: value})
]


@dataclass(frozen=True)
class FitChoice:
    """How the states of one sector are found at one beta. None leaves the choice to us."""

    gevp: tuple[int, int] = (0, 1)
    window: tuple[int, int] | None = None  # the first and the last t
    operators: tuple[int | str, ...] | None = None  # places in, or shell patterns for, the labels


class Rule(NamedTuple):
    """One value of one key of [fits]. A beta of None stands for every beta."""

    key: str
    beta: float | None
    sector: str
    value: Any


class Fits(Section):
    gevp: _BySector[_Times] = Field(default_factory=dict)
    window: _BySector[_Times] = Field(default_factory=dict)
    operators: _BySector[_Operators] = Field(default_factory=dict)


class FitsAt(Fits):
    beta: Annotated[tuple[Positive, ...], Field(min_length=1), Listed, Distinct]


class LeftOut(Section):
    beta: Positive
    L: Extent | None = None
    T: Extent | None = None

    @model_validator(mode="before")
    @classmethod
    def _a_number_is_a_beta(cls, value: Any) -> Any:
        return value if isinstance(value, Mapping) else {"beta": value}

    def holds(self, beta: float | None, L: int, T: int | None) -> bool:
        return beta == self.beta and self.L in (None, L) and self.T in (None, T)


class Analysis(Fits):
    """Its fields are the keywords of `glueball.report`, and `model_fields_set` has those that were given."""

    at: Annotated[tuple[FitsAt, ...], Listed] = ()
    terms: Annotated[
        tuple[Annotated[str, BeforeValidator(_term)], ...],
        Listed,
        Distinct,
        AfterValidator(lambda terms: tuple(sorted(terms))),
    ] = ("a^2",)
    scale: Annotated[Literal["sqrt_sigma", "r0", "t0"], BeforeValidator(_scale)] = "sqrt_sigma"
    without: Annotated[tuple[LeftOut, ...], Listed] = ()
    # The ranges are wide, but shut out a value in MeV or in 1/GeV.
    sqrt_sigma_gev: Annotated[float, Field(ge=0.1, le=2), Numeric] | None = None
    r0_fm: Annotated[float, Field(ge=0.1, le=2), Numeric] | None = None
    sqrt_t0_fm: Annotated[float, Field(ge=0.03, le=0.6), Numeric] | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if len(given := [key for key in SIZE_KEYS.values() if getattr(self, key)]) > 1:
            raise GlueballError(f"{given[0]} and {given[1]} each set the GeV of the whole report: give one")
        return self

    def fit_choice(self, beta: float | None, sector: Sector, group: SymmetryGroup) -> FitChoice:
        return FitChoice(**{rule.key: rule.value for rule in self.rules_for(beta, sector, group)})

    @property
    def rules(self) -> list[Rule]:
        sets = [(None, self), *((beta, fits) for fits in self.at for beta in fits.beta)]
        return [
            Rule(key, beta, sector, value)
            for beta, fits in sets
            for key in FIT_KEYS
            for sector, value in getattr(fits, key).items()
        ]

    def rules_for(self, beta: float | None, sector: Sector, group: SymmetryGroup) -> Iterator[Rule]:
        """For each key the narrowest: one beta before all, and then an irrep before a spin before all."""
        ranked = [
            ((rule.beta is None, width), rule)
            for rule in self.rules
            if rule.beta in (None, beta) and (width := breadth(rule.sector, sector, group))
        ]
        for key in FIT_KEYS:
            if own := [(rank, rule) for rank, rule in ranked if rule.key == key]:
                best = min(rank for rank, _ in own)
                first, *others = (rule for rank, rule in own if rank == best)
                for other in others:
                    if other.value != first.value:
                        raise GlueballError(
                            f"[fits] {key} has two values for {sector.name}, {list(first.value)} under "
                            f"{first.sector!r} and {list(other.value)} under {other.sector!r}: give one"
                        )
                yield first

    @property
    def powers(self) -> tuple[int, ...]:
        """Of the lattice spacing in `terms`, rising. With none, the continuum fit is a constant."""
        return tuple(int(term.removeprefix("a^")) for term in self.terms)

    def leaves_out(self, beta: float | None, L: int, T: int | None = None) -> bool:
        return any(entry.holds(beta, L, T) for entry in self.without)

    @property
    def sized_by(self) -> str:
        """The scale whose size sets the GeV. The others follow by their published ratios in SU(3)."""
        return next((scale for scale, key in SIZE_KEYS.items() if getattr(self, key)), "r0")

    @property
    def sommer_fm(self) -> float:
        """r0, whichever size was given."""
        if self.sqrt_sigma_gev:
            return R0_TIMES_SCALE["sqrt_sigma"][0] * HBAR_C_GEV_FM / self.sqrt_sigma_gev
        return R0_TIMES_SCALE["t0"][0] * self.sqrt_t0_fm if self.sqrt_t0_fm else self.r0_fm or R0_FM

    @property
    def scale_gev(self) -> float:
        """√σ, 1/r0 or 1/√t0 in GeV, as `scale` says. A mass in units of the scale is multiplied by it."""
        return R0_TIMES_SCALE[self.scale][0] * HBAR_C_GEV_FM / self.sommer_fm

    @property
    def scale_gev_error(self) -> float:
        """That of the published ratios between `sized_by` and `scale`. The size itself is a convention."""
        ratios = [R0_TIMES_SCALE[scale] for scale in {self.scale} ^ {self.sized_by}]
        return self.scale_gev * sum((error / value) ** 2 for value, error in ratios) ** 0.5


def breadth(name: str, sector: Sector, group: SymmetryGroup) -> float:
    """How many channels the name covers, or 0 if the sector is not among them."""
    if name.strip().lower() == ALL:
        return float("inf")
    try:
        terms = parse_sector(name, group).terms
    except GlueballError:
        return 0  # a momentum may need a larger lattice of the same report
    return len(terms) if set(sector.terms) <= set(terms) else 0
